cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from clutopss.kernels.rng cimport RandomNumberGenerator
from clutopss.kernels.routing.routes cimport Routes
from clutopss.kernels.routing.timing cimport Timing
from clutopss.kernels.routing.waiting cimport Waiting

@cython.final
cdef class State:
    cdef readonly Routes routes
    cdef readonly Timing timing
    cdef Waiting waits
    cdef readonly bint ordered, waiting, one_of, must_drive
    cdef readonly int clusters, served_count
    cdef const int32_t[::1] first, members, cluster_of
    cdef const double[::1] profit_of
    cdef uint8_t[::1] served
    cdef int32_t[::1] need, order, place, toggled
    cdef int toggles
    cdef readonly double profit, committed_profit
    cdef public double length_price, earliness_penalty, focus, base_relief
    cdef double most_relief
    cdef public int64_t reserve
    cdef readonly double[::1] overtime_penalty, reserve_price
    cdef readonly double timing_cost
    cdef double accepted_timing_cost

    @cython.locals(used=double)
    cdef inline double cost(self, int vehicle, int64_t length) noexcept nogil
    cdef double extra(self, int vehicle, int64_t longer) noexcept nogil
    cdef inline void _flip(self, int cluster) noexcept nogil
    @cython.locals(found=int, paid=bint)
    cdef void _choose(self, uint8_t[::1] visited) noexcept nogil
    cpdef void toggle(self, int cluster) noexcept nogil
    cpdef void drop(self, int cluster) noexcept nogil
    cdef inline double relief(self) noexcept nogil
    cpdef double optimistic_gain(self) noexcept nogil
    @cython.locals(retimed=bint)
    cdef double _waiting_cost(self, bint trial) noexcept nogil
    cpdef bint try_commit(self, double threshold) noexcept nogil
    @cython.locals(kept=bint, timing_cost=double)
    cdef bint accepts(self, double threshold) noexcept nogil
    cdef double accepted_gain(self) noexcept nogil
    cdef void retract(self) noexcept nogil
    cdef void commit(self) noexcept nogil
    cpdef void undo(self) noexcept nogil
    cpdef void reprice(self) noexcept nogil
    cpdef int64_t overtime(self, int vehicle) noexcept nogil
    cpdef bint feasible(self) noexcept nogil
    cpdef int64_t length(self) noexcept nogil
    cdef int pick_served(self, RandomNumberGenerator rng) noexcept nogil
