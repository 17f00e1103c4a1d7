cimport cython
from libc.stdint cimport int32_t, int64_t

from clutopss.kernels.rng cimport RandomNumberGenerator
from clutopss.kernels.routing.insertion cimport Inserter
from clutopss.kernels.routing.state cimport State
from clutopss.kernels.routing.routes cimport Routes
from clutopss.kernels.routing.tour cimport TourOptimiser

@cython.final
cdef class ClusterMoves:
    cdef State state
    cdef Routes routes
    cdef RandomNumberGenerator rng
    cdef readonly Inserter inserter
    cdef TourOptimiser tour
    cdef public bint polish
    cdef public int reach
    cdef public int64_t step
    cdef readonly int64_t[::1] tabu_until
    cdef int32_t[::1] picked

    cdef bint add(self, double threshold) noexcept nogil
    cdef bint drop(self, double threshold) noexcept nogil
    cdef bint exchange(self, double threshold) noexcept nogil
    cdef bint reinsert(self, double threshold) noexcept nogil
    cdef bint rebuild(self, double threshold) noexcept nogil
    cpdef void shake(self, int strength, int64_t tenure) noexcept nogil
    cdef bint _finish(self, int count, double threshold) noexcept nogil
    cdef inline bint _free(self, int cluster, bint served) noexcept nogil
    cdef inline int _served(self) noexcept nogil
    cdef int _unserved(self) noexcept nogil
    cdef int _near(self, int cluster, bint served) noexcept nogil
