cimport cython
from libc.math cimport INFINITY

cdef int MEMORY
cdef double FIRST_PERIOD, LONGEST_BRIDGE


@cython.final
cdef class Clock:
    cdef readonly double now, period, dt, elapsed, passed
    cdef readonly bint late
    cdef double _timeout
    cdef int _samples

    @cython.locals(bridged=bint)
    cpdef bint tick(self, double t) except -1
    cpdef void skip(self) noexcept
