cimport cython
from libc.stdint cimport int32_t, int64_t

from clutopss.kernels.day.placements cimport Placement, Placements
from clutopss.kernels.day.plan cimport Plan

cdef int ATTEMPTS
cdef double IMPOSSIBLE


@cython.final
cdef class Inserter:
    cdef Plan plan
    cdef readonly Placements placements
    cdef Placement[::1] chain, best
    cdef int64_t[::1] taken, used
    cdef int64_t team, trial
    cdef int sure, best_sure
    cdef readonly double impossible

    cpdef double estimate(self, int first, bint anywhere) noexcept nogil
    @cython.locals(node=int, last=int, fits=bint)
    cpdef bint insert(self, int first) noexcept nogil
    cpdef void insert_all_at(self, const int32_t[::1] firsts, int64_t[::1] vehicles, int64_t[::1] starts)
    @cython.locals(node=int, slot=int)
    cdef bint insert_at(self, int first, int64_t[::1] vehicles, int64_t[::1] starts) noexcept nogil
    @cython.locals(best=int, least=int64_t, apart=int64_t)
    cdef bint place_at(self, int node, int slot, int64_t start) noexcept nogil
    cdef inline bint _is_before(self, int other, int node, int64_t start) noexcept nogil
    cdef void take_back(self, int first) noexcept nogil
    @cython.locals(opens=int64_t, closes=int64_t, least=double, cost=double, rows=int, visit=int)
    cdef double _choose(self, int node, bint anywhere) noexcept nogil
    @cython.locals(cost=double, is_sure=bint, overlap=bint)
    cdef double _chain_cost(self, int node, int rows, double most) noexcept nogil
    @cython.locals(least=double)
    cdef double _next_elsewhere(self, int node, int row) noexcept nogil
    cdef double _next_behind(self, int node, int row, double most) noexcept nogil
