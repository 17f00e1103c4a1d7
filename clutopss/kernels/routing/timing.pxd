cimport cython
from libc.stdint cimport int32_t, int64_t

from clutopss.kernels.routing.routes cimport Routes

cdef double MOST_WEIGHT
cdef int LAGS

@cython.final
cdef class Timing:
    cdef const int32_t[::1] earlier, later
    cdef readonly int64_t[::1] start, trial
    cdef readonly double[::1] weight
    cdef int64_t[::1] early, seen
    cdef int32_t[::1] cursor
    cdef readonly int64_t earliness, trial_earliness
    cdef int64_t stamp, tolerance
    cdef public int64_t base_charge, knee
    cdef int last_early, lag_count
    cdef readonly int early_nodes
    cdef const int64_t[::1] gap
    cdef const int64_t[:, ::1] lags
    cdef int64_t lag_charge, trial_lag_charge

    cdef inline int64_t _charge(self, int64_t ticks, int node) noexcept nogil
    cdef inline bint _stands(self, Routes routes, int node) noexcept nogil
    cdef inline int64_t _time(self, int64_t node) noexcept nogil
    cdef inline int64_t _known(self, Routes routes, int node) noexcept nogil
    @cython.locals(clock=int64_t, found=int64_t, replaced=int64_t)
    cpdef bint drive(self, Routes routes, double most) noexcept nogil
    cdef void _spread(self, Routes routes) noexcept nogil
    @cython.locals(clock=int64_t)
    cpdef bint wait(self, Routes routes) noexcept nogil
    cdef inline void _settle_pair(self, Routes routes, int node) noexcept nogil
    cpdef void commit(self, Routes routes) noexcept nogil
    @cython.locals(heaviest=double)
    cpdef bint reweigh(self, Routes routes, double rise, double decay) noexcept nogil
    @cython.locals(total=int64_t)
    cdef inline int64_t _charge_lags(self) noexcept nogil
