cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from clutopss.kernels.day.plan cimport Plan
from clutopss.kernels.rng cimport RandomNumberGenerator

cdef int MOST_ROUTES, MOST_CLUSTERS

@cython.final
cdef class Ruin:
    cdef Plan plan
    cdef RandomNumberGenerator rng
    cdef const int32_t[:, ::1] related
    cdef const uint8_t[:, ::1] can
    cdef const int64_t[::1] opens, closes
    cdef const double[::1] capacity
    cdef int32_t[::1] removed, doomed
    cdef int64_t[::1] touched, holder, on_path, start, crew
    cdef int64_t stamp, path
    cdef int count
    cdef public int longest_string

    @cython.locals(node=int64_t, routes=int, found=int)
    cdef void strings(self, int centre) noexcept nogil
    @cython.locals(clusters=int)
    cdef void region(self, int centre) noexcept nogil
    @cython.locals(opens=int64_t, closes=int64_t, node=int, windows=int)
    cdef void make_room(self, int first) noexcept nogil
    @cython.locals(vehicle=int, taken=bint)
    cdef bint _match(self, int node) noexcept nogil
    cdef inline bint _is_on_duty(self, int vehicle, int node) noexcept nogil
    @cython.locals(found=int, fits_before=bint, is_ballast=bint, excess=double, ahead=double)
    cdef void _clear(self, int vehicle, int node, int64_t start) noexcept nogil
    @cython.locals(node=int)
    cdef void _remove_doomed(self, int found) noexcept nogil
