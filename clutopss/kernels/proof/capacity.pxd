cimport cython
from libc.stdint cimport int64_t, uint8_t

from clutopss.kernels.proof.partial cimport PartialSolution

@cython.final
cdef class Capacity:
    cdef PartialSolution partial
    cdef const uint8_t[::1] begins_place
    cdef const int64_t[:, :] near, near_way
    cdef const int64_t[::1] groups
    cdef int64_t[::1] toll
    cdef double[::1] gain, value, weight

    cdef bint allows(self, double missing) noexcept nogil
    @cython.locals(room=int64_t, longest_detour=int64_t, time=int64_t, served=int64_t)
    cdef bint _services_fit(self, int64_t group, double missing) noexcept nogil
    cdef void _set_tolls(self) noexcept nogil
    @cython.locals(total=int64_t)
    cdef inline int64_t _nearest_ways(self, int node, int count) noexcept nogil
    @cython.locals(room=int64_t, time=int64_t, toll=int64_t, charged=int64_t)
    cdef bint _places_fit(self, int64_t group, double missing) noexcept nogil
    cdef bint _knapsack_reaches(self, int count, double room, double missing) noexcept nogil
