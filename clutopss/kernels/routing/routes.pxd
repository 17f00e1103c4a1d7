cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t
from clutopss.kernels.ruler cimport Ruler


@cython.final
cdef class Routes:
    cdef readonly int size, vehicles, heads, tails, width
    cdef public int64_t horizon
    cdef readonly bint symmetric
    cdef const int64_t[:, ::1] table
    cdef Ruler ruler
    cdef const int32_t[:, ::1] near
    cdef const uint8_t[:, ::1] can
    cdef const int32_t[::1] site
    cdef const int64_t[::1] duration
    cdef int32_t[::1] next, prev, owner
    cdef int64_t[::1] rank, clock, onward
    cdef int64_t last_rank
    cdef uint8_t[::1] clock_is_stale
    cdef readonly int64_t[::1] length, committed_length
    # The open change: where it begins in each route, and how to take it back.
    cdef uint8_t[::1] moved
    cdef int32_t[::1] anchor, dirty, edit_node, edit_prev
    cdef int64_t[::1] edit_coming, edit_going
    cdef int dirty_count, edits

    # These two have their bodies here, so that other modules can inline them.
    cdef inline int64_t way(self, int origin, int destination) noexcept nogil:
        if self.ruler is None:
            return self.table[origin, destination]
        return self.ruler.measure(origin, destination)

    cdef inline int64_t leg(self, int origin, int destination) noexcept nogil:
        return self.way(self.site[origin], self.site[destination])

    cdef inline void _link(self, int node, int before) noexcept nogil
    cdef inline void _unlink(self, int node) noexcept nogil
    cdef inline void _log(self, int node, int old_prev, int before) noexcept nogil
    cdef void touch(self, int before) noexcept nogil
    cpdef void insert(self, int node, int before) noexcept nogil
    cpdef void remove(self, int node) noexcept nogil
    cpdef void undo(self) noexcept nogil
    cpdef void commit(self) noexcept nogil
    cdef int64_t time_from(self, int node) noexcept nogil
    @cython.locals(count=int)
    cdef void _rank_around(self, int node) noexcept nogil
    cdef int copy_to(self, int32_t[::1] stops) noexcept nogil
