cimport cython
from libc.stdint cimport int32_t, int64_t

cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    #define atomic_read(at) _InterlockedCompareExchange64(at, 0, 0)
    #define atomic_write(at, value) _InterlockedExchange64(at, value)
    #define atomic_replace(at, old, value) (_InterlockedCompareExchange64(at, value, old) == (old))
    #else
    #define atomic_read(at) \
        (__atomic_thread_fence(__ATOMIC_ACQUIRE), __atomic_load_n(at, __ATOMIC_ACQUIRE))
    #define atomic_write(at, value) __atomic_store_n(at, value, __ATOMIC_RELEASE)
    #define atomic_replace(at, old, value) __sync_bool_compare_and_swap(at, old, value)
    #endif
    """
    int64_t atomic_read(int64_t *at) nogil
    void atomic_write(int64_t *at, int64_t value) nogil
    bint atomic_replace(int64_t *at, int64_t old, int64_t value) nogil

cdef enum:
    MIDDLE = 16

@cython.final
cdef class MoveLog:
    cdef readonly int longest
    cdef int64_t mask
    cdef int32_t[::1] words
    cdef int64_t[::1] counter

    cpdef int64_t end(self) noexcept nogil
    cdef bint append(self, int64_t position, int32_t[::1] move) noexcept nogil
    cdef bint read(self, int64_t position, int32_t[::1] move) noexcept nogil
