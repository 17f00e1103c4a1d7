cimport cython
from libc.math cimport asin, sqrt
from libc.stdint cimport int64_t


@cython.final
cdef class Ruler:
    cdef const double[:, ::1] points
    cdef double diameter, steps, shift, divisor, ticks, longest
    cdef bint up
    cdef int nowhere

    @cython.locals(way=double, whole=int64_t)
    cpdef int64_t measure(self, int origin, int destination) noexcept nogil
