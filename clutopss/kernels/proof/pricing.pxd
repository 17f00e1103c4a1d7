cimport cython
from libc.stdint cimport int32_t, int64_t

cdef int FIRST_MEMORY, MOST_MEMORY, QUICK_REACH
cdef int64_t NEVER

@cython.final
cdef class RouteLabels:
    cdef int size, arcs
    cdef readonly int count
    cdef double margin
    cdef const int64_t[:, ::1] steps, nearest
    cdef const int64_t[::1] home, latest
    cdef const double[::1] worth
    cdef int64_t[:, ::1] memory, bit
    cdef int64_t[::1] remembered, due
    cdef double[:, ::1] best
    cdef int32_t[::1] barred, rest, later, newest, cursor, winner
    cdef readonly int32_t[::1] node, richest
    cdef readonly int64_t[::1] time
    cdef readonly double[::1] value

    cpdef bint remember(self, int node, int other)
    @cython.locals(complete=bint)
    cpdef bint run(self, const double[::1] worth, double margin)
    cpdef list route(self, int label)
    cdef void _start(self) noexcept nogil
    cdef void _follow(self, int arc) noexcept nogil
    @cython.locals(superset=int)
    cdef void _add(self, int node, int rest, int64_t time, double value, int barred) noexcept nogil
    cdef void _advance(self, int arc, int node, int rest) noexcept nogil
    @cython.locals(barred=int)
    cdef inline int _barred_if_useful(self, int node, int rest) noexcept nogil
    @cython.locals(match=int)
    cdef inline void _schedule(self, int arc, int64_t time) noexcept nogil
    cdef inline void _play(self, int match) noexcept nogil
