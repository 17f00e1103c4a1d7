cimport cython
from libc.stdint cimport int32_t, int64_t

from clutopss.kernels.rng cimport RandomNumberGenerator
from clutopss.kernels.routing.state cimport State
from clutopss.kernels.routing.routes cimport Routes

@cython.final
cdef class Inserter:
    cdef State state
    cdef Routes routes
    cdef RandomNumberGenerator rng
    cdef public int reach
    cdef public double blink_share
    cdef int barred
    cdef int64_t[::1] listed
    cdef int32_t[::1] beside, spots
    cdef int64_t stamp
    # The best place so far.
    cdef int best_node, best_before
    cdef double best_cost

    cpdef bint add(self, int cluster, double threshold) noexcept nogil
    cdef bint _add_one(self, int cluster, double threshold) noexcept nogil
    cdef bint _add_all(self, int cluster, double threshold) noexcept nogil
    cdef void _forget(self, double most) noexcept nogil
    @cython.locals(detour=int64_t, cost=double, least=double, best=int, symmetric=bint)
    cdef void _scan(self, int node) noexcept nogil
    @cython.locals(vehicle=int, found=int, count=int)
    cdef inline int _gather(self, int node) noexcept nogil
    cdef inline int _list(self, int before, int count) noexcept nogil
