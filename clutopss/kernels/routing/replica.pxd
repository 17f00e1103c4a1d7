cimport cython
from libc.stdint cimport int32_t, int64_t

from clutopss.kernels.routing.move_log cimport MoveLog
from clutopss.kernels.routing.routes cimport Routes
from clutopss.kernels.routing.state cimport State

cdef int ATTEMPTS

@cython.final
cdef class Replica:
    cdef State state
    cdef Routes routes
    cdef MoveLog log
    cdef readonly int64_t position
    cdef readonly bint follows
    cdef int32_t[::1] proposed, foreign

    cpdef void catch_up(self) noexcept nogil
    cpdef bint commit(self, double threshold) noexcept nogil
    @cython.locals(count=int)
    cdef void _write_down(self) noexcept nogil
    cdef bint _replay(self, int32_t[::1] move) noexcept nogil
