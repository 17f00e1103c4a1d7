cimport cython
from libc.stdint cimport int32_t, int64_t

from clutopss.kernels.rng cimport RandomNumberGenerator
from clutopss.kernels.routing.state cimport State
from clutopss.kernels.routing.routes cimport Routes

cdef enum:
    GRID = 128

@cython.final
cdef class SetSplit:
    cdef State state
    cdef Routes routes
    cdef RandomNumberGenerator rng
    cdef const int64_t[::1] to_end
    cdef int64_t[::1] half_in, half_out
    cdef double[:, ::1] knapsack
    cdef double cell
    # Labels: each node's lie together, by rising time and profit.
    cdef int64_t[::1] time, front_time, merged_time
    cdef double[::1] gain, front_gain, merged_gain
    cdef int32_t[::1] parent, front_parent, merged_parent, label_node, label_from, label_to
    cdef int labels, most_labels, front, best_label
    cdef readonly double profit
    cdef readonly int64_t length
    cdef double profit_to_beat
    cdef int64_t length_to_beat

    cpdef bint split(self, const int32_t[::1] tour, int skip, double floor)
    cdef bint _split(self, const int32_t[::1] tour, int skip, double floor) noexcept nogil
    @cython.locals(origin=int, offset=int, target=int)
    cpdef bint shift(self, int32_t[::1] tour, int skip)
    @cython.locals(a=int, b=int)
    cpdef bint swap(self, int32_t[::1] tour, int skip, int tries)
    cdef void _begin_moves(self, int32_t[::1] tour, int skip) noexcept nogil
    cdef bint _improves(self, int32_t[::1] tour, int a, int b, bint swapping, int skip) noexcept nogil
    cdef void _rearrange(self, int32_t[::1] tour, int a, int b, bint swapping) noexcept nogil
    @cython.locals(least=int64_t)
    cdef void _fill_knapsack(self, const int32_t[::1] tour) noexcept nogil
    @cython.locals(time=int64_t, step=int64_t)
    cdef void _extend(self, int origin, int node, double profit, int position, double floor) noexcept nogil
    cdef void _store(self, int node) noexcept nogil
    cdef inline int _append(self, int64_t time, double gain, int parent, int count) noexcept nogil
