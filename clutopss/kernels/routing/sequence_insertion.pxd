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
    cdef State state
    cdef Routes routes
    cdef Timing timing
    cdef RandomNumberGenerator rng
    cdef public int reach, extra_reach
    cdef public double blink_share, ban_share, wait_price
    cdef const uint8_t[:, ::1] can_help
    cdef const int32_t[::1] sharing
    cdef int barred, banned
    cdef bint is_last
    cdef double budget, early_price
    cdef int32_t[::1] chosen, chosen_parent
    # Spots.
    cdef int64_t[::1] guess, listed
    cdef int32_t[::1] spot_before, spot_vehicle
    cdef int64_t[::1] spot_detour, spot_arrival
    cdef double[::1] spot_cost
    cdef int64_t stamp
    cdef int spots
    # Labels: each node's lie together.
    cdef int32_t[::1] before, vehicle, parent, path
    cdef int64_t[::1] finish, added, spare, front_finish
    cdef double[::1] cost, front_cost
    cdef int32_t[::1] front
    cdef int count, front_size

    @cython.locals(low=int, high=int)
    cpdef bint add(self, int cluster, double threshold) noexcept nogil
    @cython.locals(found=Py_ssize_t, wanted=Py_ssize_t, listed=Py_ssize_t, spots=Py_ssize_t)
    cdef void _gather(self, int node) noexcept nogil
    cdef inline Py_ssize_t _list(self, int before, Py_ssize_t listed, int64_t stamp) noexcept nogil
    cdef void _list_ends(self, int node) noexcept nogil
    @cython.locals(detour=int64_t)
    cdef inline bint _measure(self, Py_ssize_t spot, int before, int site) noexcept nogil
    @cython.locals(leg=int64_t, detour=int64_t, able=Py_ssize_t)
    cdef void _stay(self, int last, int node, int low, int high) noexcept nogil
    cdef void _move_on(self, int node, int low, int high) noexcept nogil
    @cython.locals(able=int)
    cdef inline int _usable(self, int node, int first, Py_ssize_t count, double room) noexcept nogil
    @cython.locals(best=int, size=Py_ssize_t, left=Py_ssize_t, sooner=Py_ssize_t, least=double)
    cdef void _find_front(self, int low, int high) noexcept nogil
    @cython.locals(kept=Py_ssize_t, best=int, least=double)
    cdef int _choose_parents(self, int count) noexcept nogil
    @cython.locals(delay=int64_t)
    cdef inline void _arrive(self, int spot, int parent, int node) noexcept nogil
    @cython.locals(charge=int64_t)
    cdef inline double _earliness_cost(self, int64_t ticks) noexcept nogil
    cdef inline double _strain(self, int vehicle, int64_t spare, int64_t added) noexcept nogil
    cdef inline void _push(
        self,
        int parent,
        int vehicle,
        int before,
        int node,
        int64_t detour,
        int64_t start,
        int64_t spare,
        double charge,
    ) noexcept nogil
    cdef void _apply(self, int first, int end) noexcept nogil
