cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from clutopss.kernels.rng cimport RandomNumberGenerator
from clutopss.kernels.routing.annealer cimport Annealer
from clutopss.kernels.routing.snapshot cimport Snapshot
from clutopss.kernels.routing.state cimport State

cdef double NO_GAIN
cdef int NEAR_PARTNERS, FAR_PARTNERS

@cython.final
cdef class TabuSearch:
    cdef Annealer annealer
    cdef State state
    cdef RandomNumberGenerator rng
    cdef readonly Snapshot near_miss
    cdef const int32_t[::1] clusters
    cdef readonly int64_t[::1] until
    cdef readonly int64_t iteration
    cdef int64_t tried, least_violation
    cdef int tenure, route_steps
    # The best move so far, and how to make it again.
    cdef readonly int leaving, entering
    cdef readonly double best_gain
    cdef double threshold
    cdef uint64_t random_state

    cpdef int64_t run(self, int iterations, double temperature)
    cpdef void move(self) noexcept nogil
    @cython.locals(found=int, last=int, entering=int)
    cdef void _try_exchanges(self, int leaving) noexcept nogil
    @cython.locals(is_tabu=bint, profit=double)
    cdef void _try(self, int leaving, int entering) noexcept nogil
    @cython.locals(penalties=double)
    cdef bint _aspires(self, double profit) noexcept nogil
    cdef inline bint _beats_best(self, double profit) noexcept nogil
    cdef void _make_best(self) noexcept nogil
    @cython.locals(violation=int64_t)
    cdef void _note_near_miss(self) noexcept nogil
