cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

@cython.final
cdef class SetPacking:
    cdef int vehicles, words, customers, depth, found
    cdef public double bound, wanted
    cdef const uint64_t[:, ::1] sets
    cdef const double[::1] gains, losses, prices
    cdef const int64_t[::1] lead, by_price
    cdef int32_t[:, ::1] options
    cdef int32_t[::1] count, tried, chosen
    cdef uint64_t[:, ::1] served, offered
    cdef double[::1] lost, gain
    cdef double[:, ::1] skipped

    cpdef list explore(self, int steps)
    @cython.locals(option=int, depth=int)
    cdef void _next_branch(self) noexcept nogil
    cdef inline double _spare(self, double lost) noexcept nogil
    cdef void _sum_skipped(self, int depth) noexcept nogil
    @cython.locals(count=int, is_last=bint)
    cdef void _list_options(self, int depth) noexcept nogil
    cdef inline bint _is_apart(self, int option, int depth) noexcept nogil
    cdef double _price_of_the_rest(self, int depth) noexcept nogil
