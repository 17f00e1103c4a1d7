cimport cython
from libc.stdint cimport int32_t, int64_t

from clutopss.kernels.rng cimport RandomNumberGenerator
from clutopss.kernels.synchronised.schedule cimport SynchronisedSchedule

@cython.final
cdef class RuinAndRecreate:
    cdef readonly SynchronisedSchedule schedule, best
    cdef RandomNumberGenerator rng
    cdef const int32_t[:, ::1] related
    cdef const double[:, ::1] factors
    cdef int32_t[::1] waiting
    cdef double[::1] urgency
    cdef public int most_removed
    cdef public double best_profit
    cdef int64_t best_length

    cpdef void anneal(self, int steps, double temperature, double length_price)
    cdef void _ruin_and_recreate(self, double least, double length_price) noexcept nogil
    cpdef void remove_random(self, int count) noexcept nogil
    cpdef void fill(self, double alpha, double beta, double gamma)
    cdef int _enqueue(self, int cluster, double urgency, int count) noexcept nogil
    cdef void _record(self) noexcept nogil
