cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from clutopss.kernels.rng cimport RandomNumberGenerator
from clutopss.kernels.routing.routes cimport Routes
from clutopss.kernels.routing.state cimport State
from clutopss.kernels.routing.timing cimport Timing

cdef enum:
    MOST_LABELS = 32
    MOST_SPOTS = 256

@cython.final
cdef class SequenceInserter:
    cdef double weight
    cdef State state
    cdef Routes routes
    cdef Timing timing
    cdef RandomNumberGenerator rng
    cdef public int reach, extra_reach
    cdef public double blink_share, ban_share
    cdef const uint8_t[:, ::1] can_help
    cdef const int32_t[::1] sharing
    cdef int barred, banned
    cdef double budget
    # Spots.
    cdef int64_t[::1] guess, listed, spot_detour, spot_arrival
    cdef int32_t[::1] beside, spot_before, spot_vehicle
    cdef int64_t stamp
    cdef int spots
    # Labels: each node's lie together.
    cdef int32_t[::1] before, vehicle, parent, path, front
    cdef int64_t[::1] finish, added
    cdef double[::1] cost
    cdef int count, front_size

    @cython.locals(low=int, high=int)
    cpdef bint add(self, int cluster, double threshold) noexcept nogil
    @cython.locals(found=int, vehicle=int, wanted=int)
    cdef void _gather(self, int node) noexcept nogil
    @cython.locals(driven=bint)
    cdef inline void _list(self, int before) noexcept nogil
    cdef void _list_ends(self, int node) noexcept nogil
    cdef inline void _measure(self, int spot, int node) noexcept nogil
    @cython.locals(leg=int64_t, detour=int64_t)
    cdef inline void _stay(self, int last, int node, int low, int high) noexcept nogil
    @cython.locals(latest=int64_t, best=int)
    cdef inline void _find_front(self, int low, int high) noexcept nogil
    @cython.locals(able=int, parent=int, least=double)
    cdef inline void _move_on(self, int node, int most) noexcept nogil
    @cython.locals(charge=int64_t)
    cdef inline double _earliness_cost(self, int64_t ticks) noexcept nogil
    @cython.locals(longer=int64_t, label=int)
    cdef inline void _push(
        self, int parent, int vehicle, int before, int node, int64_t detour, int64_t start, bint fresh
    ) noexcept nogil
    cdef void _apply(self, int first, int end, int low) noexcept nogil
