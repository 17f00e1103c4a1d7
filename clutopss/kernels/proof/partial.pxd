cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t

cdef int MOST_SWEEPS

@cython.final
cdef class PartialSolution:
    cdef readonly int clusters, vehicles, heads, tails, live_count
    cdef int inserted, split
    cdef int64_t horizon, slack, top
    cdef const int32_t[::1] first, cluster_of
    cdef const int64_t[::1] duration, gap, offset
    cdef const int64_t[:, ::1] step
    cdef readonly int64_t[::1] block, next, vehicle, earliest, latest, drivers
    cdef readonly int64_t[::1] slot_first, slot_count, served, dropped, length
    cdef int64_t[::1] detour, reserved, behind
    cdef int32_t[::1] live
    cdef readonly int16_t[::1] slots

    @cython.locals(one=int64_t)
    cdef inline int64_t bit(self, int vehicle) noexcept nogil
    cdef void save(self, int64_t[:, ::1] stack, int depth) noexcept nogil
    cdef void restore(self, int64_t[:, ::1] stack, int depth, int64_t top) noexcept nogil
    @cython.locals(at=int64_t, passed=bint)
    cpdef void insert(self, int node, int slot) noexcept nogil
    cpdef void decide(self, int cluster, bint served) noexcept nogil
    cpdef bint propagate(self) noexcept nogil
    cdef bint _narrow_times(self) noexcept nogil
    @cython.locals(changed=bint)
    cdef bint narrow_chains(self) noexcept nogil
    @cython.locals(node=int64_t, count=int)
    cdef bint narrow_route(self, int vehicle) noexcept nogil
    @cython.locals(changed=bint, node=int)
    cdef bint _narrow_chain(self, int cluster) noexcept nogil
    cdef bint _reserve(self) noexcept nogil
    cdef inline bint _is_reserved(self, int node) noexcept nogil
    cdef bint _narrow_cluster(self, int cluster) noexcept nogil
    @cython.locals(counted=int64_t, earliest=int64_t, latest=int64_t, least=int64_t)
    @cython.locals(drivers=int64_t, source=int64_t, top=int64_t, slot=int)
    cdef bint _narrow_slots(self, int node) noexcept nogil
    cdef inline int _wrong_side(self, int node) noexcept nogil
