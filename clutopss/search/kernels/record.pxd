cimport cython
from libc.stdint cimport int32_t, int64_t

from clutopss.search.kernels.plan cimport Plan

@cython.final
cdef class Record:
    cdef int32_t[::1] nodes
    cdef int count, size
    cdef public double profit
    cdef readonly int64_t length

    cpdef bint beaten_by(self, Plan plan) noexcept nogil
    cpdef void keep(self, Plan plan) noexcept nogil
