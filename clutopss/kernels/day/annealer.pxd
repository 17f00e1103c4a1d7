cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from clutopss.kernels.day.insertion cimport Inserter
from clutopss.kernels.day.plan cimport Plan, Visit
from clutopss.kernels.day.ruin cimport Ruin
from clutopss.kernels.rng cimport RandomNumberGenerator

cdef double URGENT, ROUNDING, NOISE
cdef int THOROUGH_EVERY

@cython.final
cdef class DayAnnealer:
    cdef RandomNumberGenerator rng
    cdef readonly Plan plan
    cdef readonly Inserter inserter
    cdef readonly Ruin ruin
    cdef const int32_t[::1] first, offsets, members, cluster_of
    cdef const double[::1] work, profit_of
    cdef const uint8_t[::1] required
    cdef int32_t[::1] pool, stale, is_stale
    cdef double[::1] priority
    cdef int64_t[::1] listed
    cdef Visit[::1] best
    cdef object best_visits
    cdef int64_t stamp
    cdef int clusters, pooled, stale_count
    cdef double noise_now, time_weight, more_work
    cdef public double waiting_weight, work_price, room_share
    cdef bint ruins_regions
    cdef public int reach
    cdef readonly double profit, new_profit, best_profit
    cdef readonly int64_t best_length
    cdef readonly int missing, new_missing, best_missing, best_stayed, best_punctual

    cpdef void keep_as_best(self) noexcept nogil
    cpdef void anneal(self, int steps, double temperature, double length_price)
    @cython.locals(favourite=int)
    cdef void _step(self, double threshold, double length_price) noexcept nogil
    cdef void _recreate(self, int centre, int favourite) noexcept nogil
    cdef void _consider_around(self, int node) noexcept nogil
    @cython.locals(pays=bint, time=double, priority=double, k=int)
    cdef void _consider(self, int cluster, bint anywhere) noexcept nogil
    @cython.locals(gain=double, entered=int)
    cdef void _measure(self) noexcept nogil
    cdef void _accept(self) noexcept nogil
    cdef bint _beats_best(self) noexcept nogil
