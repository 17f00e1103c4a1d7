cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from clutopss.kernels.day.plan cimport Plan
from clutopss.kernels.rng cimport RandomNumberGenerator

cdef int ATTEMPTS, MOST_VEHICLES
cdef double IMPOSSIBLE

@cython.final
cdef class Inserter:
    cdef Plan plan
    cdef RandomNumberGenerator rng
    cdef const uint8_t[:, ::1] can
    cdef int64_t[:, ::1] slot, low, high
    cdef double[:, ::1] cost
    cdef int64_t[::1] banned, precedes, follows, marked, fleet, listed
    cdef const int32_t[:, ::1] related
    cdef int64_t stamp, mark
    cdef int best_slot, room
    cdef readonly double impossible
    cdef public double blink_share, waiting_weight

    cpdef double estimate(self, int first) noexcept nogil
    @cython.locals(placed=int, fits=bint)
    cpdef bint insert(self, int first, int count) noexcept nogil
    @cython.locals(opens=int64_t, closes=int64_t, least=double, cost=double, following=int)
    cdef double _choose(self, int node) noexcept nogil
    @cython.locals(slot=int64_t, end=int64_t, count=int)
    cdef int _list_slots(self, int row, int node, int64_t opens, int64_t closes) noexcept nogil
    @cython.locals(slot=int64_t)
    cdef bint insert_at(self, int first, int count, int64_t[::1] vehicles, int64_t[::1] starts) noexcept nogil
    cdef inline bint _is_before(self, int other, int node, int64_t start) noexcept nogil
    cdef void _take_back(self, int first, int placed) noexcept nogil
    @cython.locals(count=int, vehicle=int)
    cdef int _list_vehicles(self, int node) noexcept nogil
    @cython.locals(is_new=int)
    cdef inline int _list_vehicle(self, int node, int vehicle, int count) noexcept nogil
    @cython.locals(least=int64_t, most=int64_t)
    cdef inline void _mark_own_visits(self, int node) noexcept nogil
    @cython.locals(slot=int64_t, node=int64_t, blocked=bint)
    cdef int64_t _first_slot(self, int vehicle) noexcept nogil
    @cython.locals(node=int64_t)
    cdef int64_t _end_of_slots(self, int vehicle) noexcept nogil
    cdef inline bint _is_open(self, int slot) noexcept nogil
    @cython.locals(least=double, overlap=bint)
    cdef double _next_elsewhere(self, int node, int k, int following) noexcept nogil
    cdef double _next_behind(self, int node, int k) noexcept nogil
