cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t

from clutopss.kernels.day.plan cimport Plan
from clutopss.kernels.rng cimport RandomNumberGenerator

cdef int ROWS, MOST_VEHICLES, NEAR_VEHICLES, STRANGERS
cdef int64_t NOTHING

ctypedef struct Placement:
    int64_t low, high
    double cost
    int32_t slot, phase, window, vehicle


@cython.final
cdef class Placements:
    cdef Plan plan
    cdef RandomNumberGenerator rng
    cdef const uint8_t[:, ::1] can
    cdef const double[::1] capacity
    cdef const int32_t[:, ::1] related
    cdef const int32_t[::1] first_able
    cdef const int16_t[::1] able
    cdef Placement[:, ::1] row
    cdef int32_t[::1] count
    cdef int64_t[::1] banned, precedes, follows, marked, listed
    cdef int64_t stamp, mark, needed
    cdef bint in_teams, symmetric
    cdef public bint is_thorough, at_random
    cdef public double blink_share, waiting_weight, move_price, shift_price

    cpdef int find(self, int row, int node, int64_t opens, int64_t closes, bint anywhere) noexcept nogil
    cdef int find_at(self, int node, int slot) noexcept nogil
    @cython.locals(vehicle=int, left=int, near=int)
    cdef void _find_in_large_fleet(self, int row, int node, int64_t opens, int64_t closes) noexcept nogil
    cdef inline void _find_once(self, int row, int node, int vehicle, int64_t opens, int64_t closes) noexcept nogil
    @cython.locals(may_have_time=bint)
    cdef inline void _find_on(self, int row, int node, int vehicle, int64_t opens, int64_t closes) noexcept nogil
    @cython.locals(slot=int, end=int, measured=int, coming=int64_t, going=int64_t)
    cdef void _walk(self, int row, int node, int vehicle, int64_t opens, int64_t closes) noexcept nogil
    @cython.locals(phase=int, window=int, cost=double)
    cdef void _list(self, int row, int node, int slot, int64_t opens, int64_t closes, int64_t coming, int64_t going) noexcept nogil
    @cython.locals(broken=int, promised=int64_t)
    cdef inline int _broken_starts(self, int node, int slot, int64_t low, int64_t high, int64_t coming, int64_t going) noexcept nogil
    cdef inline bint _may_serve(self, int node, int vehicle) noexcept nogil
    @cython.locals(least=int64_t, most=int64_t, other=int)
    cdef inline void _mark_earlier_visits(self, int node) noexcept nogil
    @cython.locals(slot=int, node=int, blocked=bint)
    cdef int _first_slot(self, int vehicle) noexcept nogil
    @cython.locals(node=int)
    cdef int _end_of_slots(self, int vehicle) noexcept nogil
