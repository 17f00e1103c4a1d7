cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from clutopss.kernels.rng cimport RandomNumberGenerator

@cython.final
cdef class SynchronisedSchedule:
    cdef RandomNumberGenerator rng
    cdef readonly int clusters, vehicles, end, served_count
    cdef int64_t horizon
    cdef const int64_t[:, ::1] travel
    cdef const uint8_t[:, ::1] can
    cdef const int32_t[::1] site, first, members, cluster_of
    cdef const int64_t[::1] duration, opens, closes
    cdef const double[::1] prize
    cdef int32_t[:, ::1] route
    cdef int32_t[::1] count, order, driver, kept_order, kept_driver
    cdef int kept_count
    cdef uint8_t[::1] served
    cdef readonly int64_t[::1] earliest, latest
    cdef readonly double profit
    cdef readonly int64_t length
    cdef public double blink
    # Work space: for each vehicle, for each of a cluster's nodes, and for each feasible place.
    cdef int32_t[::1] at, crew, best_crew, place_first, place_vehicle, place_index, slot
    cdef int64_t[::1] free_at, taken, place_from, place_to
    cdef double[::1] place_cost
    cdef int64_t stamp

    cdef inline int64_t _leg(self, int origin, int destination) noexcept nogil
    cpdef void remove(self, int cluster) noexcept nogil
    @cython.locals(start=int64_t, late=int)
    cpdef bint retime(self) noexcept nogil
    @cython.locals(start=int64_t, best_start=int64_t)
    cpdef bint insert(self, int cluster, bint at_random) noexcept nogil
    @cython.locals(ready=int64_t, due=int64_t, low=int64_t, high=int64_t, before=int, after=int)
    cdef bint _find_places(self, int cluster, bint at_random) noexcept nogil
    cdef double _staff(self, int size, int64_t start, double most) noexcept nogil
    cdef bint _apply(self, int cluster) noexcept nogil
    cdef void _lay_out(self) noexcept nogil
    cpdef void keep(self) noexcept nogil
    cpdef void restore(self) noexcept nogil
