cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from clutopss.kernels.routing.routes cimport Routes

cdef double MOST_WEIGHT

@cython.final
cdef class Timing:
    cdef const int32_t[::1] earlier, later
    cdef const int64_t[::1] gap
    cdef int64_t tolerance
    cdef public int64_t base_charge, flat_from
    cdef readonly int64_t[::1] start
    cdef int64_t[::1] early, idle
    cdef public bint charges_waits
    cdef readonly int64_t earliness
    cdef int64_t highest_charge
    cdef int last_early
    cdef readonly int early_nodes
    cdef readonly double[::1] weight
    cdef int32_t[::1] watched
    cdef uint8_t[::1] is_watched
    cdef int watched_count
    # How to take a drive back.
    cdef int32_t[::1] walked, recharged
    cdef int64_t[::1] old_start, old_charge
    cdef int walked_count, recharged_count
    cdef int64_t old_earliness

    @cython.locals(found=int64_t)
    cdef bint drive(self, Routes routes, double most) noexcept nogil
    cdef void take_back(self) noexcept nogil
    @cython.locals(heaviest=double, kept=int)
    cpdef bint reweigh(self, double rise, double decay) noexcept nogil
    @cython.locals(count=Py_ssize_t, clock=int64_t)
    cdef inline int _walk(self, Routes routes) noexcept nogil
    cdef inline int64_t _ticks_early(self, int node) noexcept nogil
    cdef inline bint _may_be_charged(self, int node) noexcept nogil
    cdef inline int64_t _settle(self, int node) noexcept nogil
    cdef inline void _recharge(self, int node, int64_t charge) noexcept nogil
    cdef inline void watch(self, int node) noexcept nogil
    cdef inline int64_t charge(self, int64_t ticks, int node) noexcept nogil
