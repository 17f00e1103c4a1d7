cimport cython
from libc.stdint cimport int32_t, int64_t

from clutopss.kernels.routing.routes cimport Routes


@cython.final
cdef class TwoOpt:
    cdef Routes routes
    cdef int32_t[::1] order
    cdef int64_t[::1] ahead, back
    cdef int last

    @cython.locals(node=int)
    cpdef void improve(self, int vehicle) noexcept nogil
    @cython.locals(low=int, high=int, before=int64_t, after=int64_t, has_improved=bint)
    cdef bint _pass(self) noexcept nogil
    cdef void _reverse(self, int low, int high) noexcept nogil
    cdef void _measure(self) noexcept nogil
