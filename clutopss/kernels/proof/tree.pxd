cimport cython
from libc.stdint cimport int64_t

from clutopss.kernels.proof.capacity cimport Capacity
from clutopss.kernels.proof.no_waiting cimport NoWaiting
from clutopss.kernels.proof.partial cimport PartialSolution

@cython.final
cdef class InsertionTree:
    cdef PartialSolution partial
    cdef Capacity capacity
    cdef NoWaiting no_waiting
    cdef list nodes
    cdef bint waiting, begun
    cdef const int64_t[::1] kind
    cdef int64_t[:, ::1] saved
    cdef int64_t[::1] subject, tried, branches, tops
    cdef int depth
    cdef public double wanted

    @cython.locals(found=bint)
    cpdef bint explore(self, int steps)
    cdef bint _next_branch(self) noexcept nogil
    cdef bint _has_idle_twin(self, int slot) noexcept nogil
    cdef bint _enter(self, bint new_routes) noexcept nogil
    cdef void _push(self, int subject, int branches) noexcept nogil
    cdef inline double _urgency(self, int node) noexcept nogil
    @cython.locals(best=int, highest=double)
    cdef int _most_telling_node(self) noexcept nogil
    @cython.locals(best=int, highest=double, detour=int64_t)
    cdef int _most_telling_cluster(self) noexcept nogil
