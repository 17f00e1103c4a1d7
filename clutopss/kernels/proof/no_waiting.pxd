cimport cython
from libc.stdint cimport int64_t

from clutopss.kernels.proof.partial cimport PartialSolution

cdef int MOST_SWEEPS

@cython.final
cdef class NoWaiting:
    cdef PartialSolution partial
    cdef int64_t excess
    cdef const int64_t[:, ::1] real_step, round_trip
    cdef int64_t[::1] fillers, filler, trips_from_front, trips_from_back, longest, path, start

    cdef bint propagate(self) noexcept nogil
    @cython.locals(node=int64_t)
    cdef bint holds(self) noexcept nogil
    cdef void _count_fillers(self) noexcept nogil
    cdef inline void _count_filler(self, int node) noexcept nogil
    cdef inline int64_t _longest(self, int slot) noexcept nogil
    @cython.locals(node=int64_t, count=int)
    cdef bint _narrow_route(self, int vehicle) noexcept nogil
