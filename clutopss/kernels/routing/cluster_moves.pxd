cimport cython
from libc.stdint cimport int32_t

from clutopss.kernels.rng cimport RandomNumberGenerator
from clutopss.kernels.routing.insertion cimport Inserter
from clutopss.kernels.routing.state cimport State
from clutopss.kernels.routing.routes cimport Routes
from clutopss.kernels.routing.sequence_insertion cimport SequenceInserter
from clutopss.kernels.routing.tour cimport TourOptimiser

cdef int LONGEST_CHAIN


@cython.final
cdef class ClusterMoves:
    cdef State state
    cdef Routes routes
    cdef RandomNumberGenerator rng
    cdef readonly Inserter inserter
    cdef readonly SequenceInserter sequence_inserter
    cdef TourOptimiser tour
    cdef public bint polish
    cdef public int reach
    cdef int32_t[::1] picked
    cdef readonly double[::1] refusals
    cdef public int extra_draws

    cdef bint add(self, double threshold) noexcept nogil
    cpdef bint trade(self, int leaving, int entering, double threshold) noexcept nogil
    cpdef void force_in(self, int cluster)
    cdef bint drop(self, double threshold) noexcept nogil
    cdef bint force_out(self, int vehicle) noexcept nogil
    cdef bint exchange(self, double threshold) noexcept nogil
    cdef bint reinsert(self, double threshold) noexcept nogil
    @cython.locals(count=int, length=int, cluster=int)
    cdef bint add_chain(self, double threshold) noexcept nogil
    @cython.locals(node=int, after=int)
    cdef bint drop_stretch(self, double threshold) noexcept nogil
    cdef int _next_in_chain(self, int cluster, int count) noexcept nogil
    cdef bint rebuild(self, double threshold) noexcept nogil
    cdef inline bint _insert(self, int cluster, double threshold) noexcept nogil
    cdef bint _finish(self, int count, double threshold) noexcept nogil
    cdef inline bint _is(self, int cluster, bint served) noexcept nogil
    cdef inline int _served(self) noexcept nogil
    cdef int _promising(self) noexcept nogil
    cdef int _unserved(self) noexcept nogil
    cdef inline int _any_unserved(self) noexcept nogil
    cdef int _near(self, int cluster, bint served) noexcept nogil
    cdef void _drop_all_that_need(self, int node) noexcept nogil
