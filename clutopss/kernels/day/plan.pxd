cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from clutopss.kernels.ruler cimport Ruler

cdef int WORK_A_NODE

ctypedef struct Task:
    int64_t duration, least_gap, most_gap, promised_start
    double load
    int32_t site, before, behind, first_window, last_window
    int32_t promised_vehicle, keeps_vehicle, comes_first

ctypedef struct Visit:
    int64_t earliest, latest, step, way, opens, closes
    int32_t next, prev, vehicle, phase

ctypedef struct Span:
    int64_t opens, closes

ctypedef struct Phase:
    int64_t opens, closes, rested


@cython.final
cdef class Plan:
    cdef readonly int vehicles, heads, tails, stayed, punctual
    cdef readonly bint has_promised_starts
    cdef int64_t same_start
    cdef int32_t[::1] punctual_on
    cdef readonly int64_t length
    cdef readonly object problem, visits
    cdef const int64_t[:, ::1] table
    cdef Ruler ruler
    cdef Task[::1] task
    cdef Span[::1] window
    cdef Phase[::1] phase
    cdef Visit[::1] at
    cdef const int64_t[::1] way_home
    cdef readonly int64_t[::1] most_spare
    cdef readonly double[::1] carried

    cdef int64_t[::1] earlier
    cdef int32_t[::1] queue, trail
    cdef uint8_t[::1] queued, on_trail
    cdef int front, back, trail_count

    # The open move, and how to take it back.
    cdef Visit[::1] kept
    cdef double[::1] kept_carried
    cdef int64_t kept_length
    cdef int32_t[::1] changed, cuts, touched
    cdef uint8_t[::1] is_changed, is_touched
    cdef int kept_stayed, changes, cut_count, touches

    # The times that a removal may loosen.
    cdef int32_t[::1] early, late
    cdef int64_t[::1] marked
    cdef int64_t mark

    # It has its body here, so that other modules can inline it.
    cdef inline int64_t leg(self, int origin, int destination) noexcept nogil:
        if self.ruler is None:
            return self.table[self.task[origin].site, self.task[destination].site]
        return self.ruler.measure(self.task[origin].site, self.task[destination].site)

    cpdef void keep(self) noexcept nogil
    cpdef void restore(self) noexcept nogil
    cpdef void remove(self, int node) noexcept nogil
    cpdef void unplace(self, int node) noexcept nogil
    cpdef bint retime(self) noexcept nogil
    cpdef bint place(self, int node, int slot, int phase, int window) noexcept nogil
    cpdef void settle(self, int first) noexcept nogil
    cdef void accept_delays(self) noexcept nogil
    cpdef void undo_delays(self) noexcept nogil
    @cython.locals(gain=int)
    cdef int punctual_gain(self) noexcept nogil

    cdef void _close_move(self) noexcept nogil
    @cython.locals(node=int, spare=int64_t, carried=double)
    cdef void _sum_up(self, int vehicle) noexcept nogil
    @cython.locals(node=int, count=int, start=int64_t, promised=int64_t)
    cdef int _count_punctual(self, int vehicle) noexcept nogil
    cdef inline void _enter(self, int node, int vehicle, int phase, int window) noexcept nogil
    @cython.locals(way=int64_t, step=int64_t)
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
    @cython.locals(node=int, work=int64_t)
    cdef bint _spread_delays(self, int origin) noexcept nogil
    cdef inline bint _delay(self, int node, int64_t time) noexcept nogil
    @cython.locals(node=int)
    cdef void _spread_deadlines(self) noexcept nogil
    cdef inline bint _hasten(self, int node, int64_t time) noexcept nogil
    cdef inline void _enqueue(self, int node) noexcept nogil
    cdef inline int _dequeue(self) noexcept nogil
    cdef bint _give_up(self) noexcept nogil
