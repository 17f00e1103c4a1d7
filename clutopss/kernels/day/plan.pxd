cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

cdef int WORK_A_NODE

@cython.final
cdef class Plan:
    cdef readonly int vehicles, heads, tails
    cdef const int64_t[:, ::1] travel
    cdef const int32_t[::1] site
    cdef const int64_t[::1] duration, opens, closes, least_gap, most_gap
    cdef const uint8_t[::1] tied
    cdef readonly int64_t[::1] next, prev, vehicle, earliest, latest, step
    cdef readonly int64_t length
    cdef int64_t[::1] earlier
    cdef int32_t[::1] queue, trail
    cdef uint8_t[::1] queued, on_trail
    cdef int front, back, trail_count
    # The open move, and how to take it back.
    cdef int64_t[:, ::1] kept
    cdef int64_t kept_length
    cdef int32_t[::1] changed, cuts
    cdef uint8_t[::1] is_changed
    cdef int changes, cut_count
    # The times that a removal may loosen.
    cdef int32_t[::1] early, late
    cdef int64_t[::1] marked
    cdef int64_t mark

    cpdef void keep(self) noexcept nogil
    cpdef void restore(self) noexcept nogil
    cdef inline bint was_routed(self, int node) noexcept nogil
    cdef inline int64_t leg(self, int origin, int destination) noexcept nogil
    cpdef void remove(self, int node) noexcept nogil
    cpdef void unplace(self, int node) noexcept nogil
    cpdef bint retime(self) noexcept nogil
    cpdef bint place(self, int node, int slot) noexcept nogil
    cpdef void settle(self, int first, int count) noexcept nogil
    cdef void accept_delays(self) noexcept nogil
    cpdef void undo_delays(self) noexcept nogil
    @cython.locals(is_unused=bint, step=int64_t)
    cdef inline void _join(self, int node, int after) noexcept nogil
    cdef inline void _save(self, int node) noexcept nogil
    @cython.locals(count=int, k=int, node=int)
    cdef int _loosen_starts(self) noexcept nogil
    @cython.locals(rests=bint)
    cdef inline int _list_early(self, int node, int64_t time, int count) noexcept nogil
    @cython.locals(count=int, k=int, node=int)
    cdef int _loosen_deadlines(self) noexcept nogil
    @cython.locals(rests=bint)
    cdef inline int _list_late(self, int node, int64_t time, int count) noexcept nogil
    cdef inline void _enqueue_with_ties(self, int node) noexcept nogil
    @cython.locals(node=int64_t, work=int64_t)
    cdef bint _spread_delays(self, int origin) noexcept nogil
    cdef inline bint _delay(self, int node, int64_t time) noexcept nogil
    @cython.locals(node=int64_t)
    cdef void _spread_deadlines(self) noexcept nogil
    cdef inline bint _hasten(self, int node, int64_t time) noexcept nogil
    cdef inline void _enqueue(self, int node) noexcept nogil
    cdef inline int _dequeue(self) noexcept nogil
    cdef bint _give_up(self) noexcept nogil
