cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from clutopss.kernels.rng cimport RandomNumberGenerator
from clutopss.kernels.routing.routes cimport Routes

@cython.final
cdef class TourOptimiser:
    cdef Routes routes
    cdef RandomNumberGenerator rng
    cdef int32_t[::1] order, position, backup, queue
    cdef uint8_t[::1] queued
    cdef int last, waiting, low, high

    cpdef void polish_change(self) noexcept nogil
    @cython.locals(is_longer=bint)
    cpdef void improve(self, int vehicle, int kicks, bint everywhere) noexcept nogil
    cdef void _read(self, int vehicle) noexcept nogil
    cdef void _write(self) noexcept nogil
    cdef inline void _wake(self, int node) noexcept nogil
    @cython.locals(total=int64_t)
    cdef int64_t _descend(self) noexcept nogil
    @cython.locals(ahead=bint)
    cdef int64_t _chain(self, int base, int loose, int64_t gain, int depth, int barred) noexcept nogil
    cdef int64_t _shift(self, int node) noexcept nogil
    cdef int64_t _swap_stretches(self, int a, int b, int c) noexcept nogil
    cdef void _flip(self, int a, int b) noexcept nogil
