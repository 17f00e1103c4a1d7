cimport cython
from libc.stdint cimport int32_t, int64_t

from clutopss.kernels.feasible.two_opt cimport TwoOpt
from clutopss.kernels.rng cimport RandomNumberGenerator
from clutopss.kernels.routing.state cimport State
from clutopss.kernels.routing.routes cimport Routes
from clutopss.kernels.routing.tour cimport TourOptimiser

cdef enum:
    BEST, REGRET, RANDOM

@cython.final
cdef class BestInsertion:
    cdef readonly State state
    cdef readonly RandomNumberGenerator rng
    cdef Routes routes
    cdef TourOptimiser tour
    cdef TwoOpt two_opt
    cdef int32_t[::1] pending, shuffled
    cdef int place
    cdef int64_t cheapest, runner_up

    cpdef bint add(self, int cluster, int operator) noexcept nogil
    cpdef bint add_and_optimise(self, int cluster, int operator, int kicks)
    @cython.locals(count=int, has_grown=bint)
    cpdef void fill(self, int operator)
    @cython.locals(best_node=int, best_place=int, best_cluster=int)
    cpdef void fill_sets(self, double exponent)
    cpdef void remove_random(self, int count) noexcept nogil
    cpdef void shorten(self)
    cpdef bint settle(self) noexcept nogil
    @cython.locals(score=int64_t, best=int64_t, chosen=int, count=int)
    cdef bint _route(self, int cluster, int operator, bint within_limit) noexcept nogil
    @cython.locals(detour=int64_t)
    cdef void _locate(self, int node, bint within_limit) noexcept nogil
