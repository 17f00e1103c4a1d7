cimport cython
from libc.stdint cimport int32_t, int64_t

from clutopss.kernels.routing.routes cimport Routes
from clutopss.kernels.routing.timing cimport Timing

cdef enum:
    TIMED, BLOCKED, REFUSED, STALE

@cython.final
cdef class Waiting:
    cdef Routes routes
    cdef Timing timing
    cdef int64_t[::1] start, idle, charge, seen
    cdef int32_t[::1] cursor
    cdef int64_t stamp, earliness, new_charges

    cdef bint time(self, double most) noexcept nogil
    cdef void keep(self) noexcept nogil
    @cython.locals(k=int, advanced=bint, blocked=bint)
    cdef int _pass(self, double most) noexcept nogil
    cdef inline void _begin(self, int k) noexcept nogil
    @cython.locals(idle=int64_t, charge=int64_t)
    cdef inline int _drive(self, int k, double most) noexcept nogil
    cdef inline bint _hand_over(self, int node) noexcept nogil
    cdef inline bint _stands(self, int node) noexcept nogil
    cdef inline int64_t _known(self, int node) noexcept nogil
