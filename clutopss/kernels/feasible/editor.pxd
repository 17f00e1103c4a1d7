cimport cython
from libc.stdint cimport int32_t, int64_t

from clutopss.kernels.routing.routes cimport Routes
from clutopss.kernels.routing.state cimport State
from clutopss.kernels.routing.timing cimport Timing

cdef enum:
    MOST_SPOTS = 32
    MOST_BRANCHES = 2000
    MOST_TRIALS = 100


@cython.final
cdef class Editor:
    cdef readonly State state
    cdef Routes routes
    cdef Timing timing
    cdef bint has_short_cuts
    cdef int32_t[::1] displaced

    # The insertion that is being sought.
    cdef int cluster, first, size, branches, trials
    cdef bint has_best
    cdef int64_t least
    cdef int32_t[:, ::1] spots
    cdef int64_t[:, ::1] detours
    cdef int32_t[::1] spot_count, chosen, best, last_node, last_spot
    cdef int64_t[::1] added

    @cython.locals(cluster=int)
    cpdef list served(self)
    cpdef bint is_served(self, int cluster)
    cpdef object insert(self, int cluster, bint keep)
    cpdef void drop(self, int cluster)
    @cython.locals(count=int, k=int)
    cpdef list drop_until_feasible(self)
    @cython.locals(poorest=int)
    cdef int _offender(self) noexcept nogil
    cdef inline bint _offends(self, int node) noexcept nogil
    cdef bint _is_feasible(self) noexcept nogil
    @cython.locals(best_node=int, best_spot=int, least=int64_t)
    cdef bint _place_freely(self) noexcept nogil
    cdef bint _place_in_order(self) noexcept nogil
    @cython.locals(count=int, k=int, spot=int, detour=int64_t, is_wanted=bint)
    cdef void _list_spots(self, int level, int node, int most, bint must_fit) noexcept nogil
    @cython.locals(is_first=bint)
    cdef void _branch(self, int level, int64_t cost, int64_t ready) noexcept nogil
    @cython.locals(detour=int64_t, finish=int64_t, is_hopeless=bint, before=int)
    cdef void _extend(self, int level, int spot, int64_t cost, int64_t ready) noexcept nogil
    cdef void _try_branch(self, int64_t cost) noexcept nogil
    cdef void _route(self, bint takes_best) noexcept nogil
