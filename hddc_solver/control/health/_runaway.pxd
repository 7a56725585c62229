cimport cython
from libc.math cimport hypot

from .._roster cimport Roster
from ..estimation._readings cimport Readings

cdef double GAIN, RESTLESS, GIVE_UP, BLANKING


@cython.final
cdef class Runaway:
    cdef Readings _readings
    cdef Roster _roster
    cdef double _slowest, _age, _restless
    cdef bint _for_good
    cdef readonly bint tripped, released

    cpdef void reset(self) noexcept
    @cython.locals(faster=bint)
    cpdef void update(self, double dt, bint arrived, bint halted) noexcept
    cdef double _mean_speed(self) noexcept
