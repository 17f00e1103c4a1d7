cimport cython
from libc.stdint cimport int32_t, int64_t

from clutopss.search.kernels.dice cimport Dice
from clutopss.search.kernels.plan cimport Plan
from clutopss.search.kernels.routes cimport Routes
from clutopss.search.kernels.tour cimport Tour

cdef enum:
    BEST, REGRET, RANDOM

@cython.final
cdef class Packer:
    cdef readonly Plan plan
    cdef readonly Dice dice
    cdef Routes routes
    cdef Tour tour
    cdef int32_t[::1] pending, shuffled
    cdef int place
    cdef int64_t cheapest, runner_up

    cpdef bint add(self, int cluster, int operator) noexcept nogil
    cpdef bint add_and_optimise(self, int cluster, int kicks)
    cpdef void fill(self, int operator, const int32_t[::1] clusters, int count)
    @cython.locals(best_node=int, best_place=int, best_cluster=int)
    cpdef void fill_sets(self, double exponent)
    cpdef void remove_random(self, int count) noexcept nogil
    cpdef void shorten(self, int kicks)
    cpdef bint settle(self) noexcept nogil
    @cython.locals(score=int64_t, best=int64_t, chosen=int, count=int)
    cdef bint _route(self, int cluster, int operator, bint within_limit) noexcept nogil
    @cython.locals(detour=int64_t)
    cdef void _locate(self, int node, bint within_limit) noexcept nogil
