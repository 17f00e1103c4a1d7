cimport cython
from libc.stdint cimport int32_t, int64_t

from clutopss.kernels.routing.state cimport State

@cython.final
cdef class Snapshot:
    cdef int32_t[::1] nodes
    cdef int count, size
    cdef public double profit
    cdef readonly int64_t length

    cpdef bint beaten_by(self, State state) noexcept nogil
    cpdef void keep(self, State state) noexcept nogil
