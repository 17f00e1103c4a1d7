cimport cython
from libc.stdint cimport int32_t, int64_t

from clutopss.kernels.rng cimport RandomNumberGenerator
from clutopss.kernels.routing.state cimport State
from clutopss.kernels.routing.routes cimport Routes

@cython.final
cdef class RouteMoves:
    cdef State state
    cdef Routes routes
    cdef RandomNumberGenerator rng
    cdef public int reach
    cdef public double timely_share
    cdef int32_t[::1] lifted, low, high, partners
    cdef int node, other
    cdef bint backwards

    cdef bint relocate(self, double threshold) noexcept nogil
    cdef bint three_opt(self, double threshold) noexcept nogil
    cdef bint swap(self, double threshold) noexcept nogil
    cdef bint exchange_tails(self, double threshold) noexcept nogil
    cdef bint reverse(self, double threshold) noexcept nogil
    cdef bint _pick(self) noexcept nogil
    @cython.locals(opens=int64_t, closes=int64_t, time=double, other=int)
    cdef int _timely(self, int node) noexcept nogil
    @cython.locals(best=int, least=int64_t, found=int, inside=bint)
    cdef int _best_place(self, int first, int last) noexcept nogil
    cdef inline int64_t _detour(self, int first, int last, int before) noexcept nogil
    cdef inline int64_t _onward(self, int node) noexcept nogil
    cdef inline int64_t _span(self, int first, int last) noexcept nogil
    cdef inline bint _able_at(self, int node, int vehicle) noexcept nogil
    cdef inline bint _joined(self, int node, int after) noexcept nogil
    cdef inline int _run_start(self, int node) noexcept nogil
    cdef inline int _run_end(self, int node) noexcept nogil
    cdef inline bint _below_threshold(
        self, int vehicle, int64_t longer, int other, int64_t other_longer, double threshold
    ) noexcept nogil
    cdef bint _able(self, int first, int last, int vehicle) noexcept nogil
    cdef int _lift(self, int first, int last, int count) noexcept nogil
    cdef void _lay(self, int start, int end, int before, bint backwards) noexcept nogil
    cdef int _find_partners(self, int first, int last) noexcept nogil
    cdef void _turn(self, int first, int last) noexcept nogil
