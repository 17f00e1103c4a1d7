cimport cython
from libc.stdint cimport int32_t, int64_t

from clutopss.search.kernels.dice cimport Dice
from clutopss.search.kernels.insertion cimport Inserter
from clutopss.search.kernels.plan cimport Plan
from clutopss.search.kernels.routes cimport Routes
from clutopss.search.kernels.tour cimport Tour

@cython.final
cdef class ClusterMoves:
    cdef Plan plan
    cdef Routes routes
    cdef Dice dice
    cdef readonly Inserter inserter
    cdef Tour tour
    cdef public bint polish
    cdef public int reach
    cdef public int64_t step
    cdef readonly int64_t[::1] tabu_until
    cdef int32_t[::1] picked

    cdef bint add(self, double least) noexcept nogil
    cdef bint drop(self, double least) noexcept nogil
    cdef bint exchange(self, double least) noexcept nogil
    cdef bint reinsert(self, double least) noexcept nogil
    cdef bint rebuild(self, double least) noexcept nogil
    cpdef void shake(self, int strength, int64_t tenure) noexcept nogil
    cdef bint _finish(self, int count, double least) noexcept nogil
    cdef inline bint _free(self, int cluster, bint served) noexcept nogil
    cdef inline int _served(self) noexcept nogil
    cdef int _unserved(self) noexcept nogil
    cdef int _near(self, int cluster, bint served) noexcept nogil
