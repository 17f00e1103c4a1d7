cimport cython
from libc.stdint cimport int32_t, uint64_t

@cython.final
cdef class RandomNumberGenerator:
    cdef uint64_t state, multiplier, increment
    cdef const double[::1] exponentials
    cdef uint64_t bits(self) noexcept nogil
    cpdef int below(self, int count) noexcept nogil
    cpdef double unit(self) noexcept nogil
    cdef double exponential(self) noexcept nogil
    cdef void shuffle(self, int32_t[::1] items, int count) noexcept nogil
