cimport cython
from libc.stdint cimport int32_t, int64_t, int8_t

from clutopss.kernels.routing.state cimport State
from clutopss.kernels.routing.routes cimport Routes

@cython.final
cdef class GiantTour:
    cdef State state
    cdef Routes routes
    cdef int32_t[::1] tour, chosen
    cdef int8_t[::1] kind
    cdef int length, count, vehicles_used
    cdef int64_t[::1] reach
    cdef int64_t[:, ::1] cost
    cdef int32_t[:, ::1] begin
    cdef double[::1] share, weight

    cpdef double bound(self, const int8_t[::1] decided)
    @cython.locals(load=int64_t)
    cdef bint _fits(self, const int8_t[::1] decided) noexcept nogil
    @cython.locals(least=int64_t, total=int64_t)
    cdef int64_t _least_time(self) noexcept nogil
    @cython.locals(least=int64_t, left=int, right=int, a=int, b=int, missing=int)
    cdef void _weigh(self, const int8_t[::1] decided) noexcept nogil
