cimport cython
from libc.math cimport hypot

from .._roster cimport Roster
from ..commands._ramp cimport Ramp
from ..estimation._readings cimport Readings

cdef double GAIN, RESTLESS, GIVE_UP, BLANKING, MAX_ACCELERATION, UNKNOWN


@cython.final
cdef class Runaway:
    cdef Ramp _ramp
    cdef double _arm
    cdef Readings _readings
    cdef Roster _roster
    cdef double _speed, _slowest, _start, _age, _restless, _coasting
    cdef readonly bint tripped, released

    cpdef void reset(self) noexcept
    cpdef void restart(self) noexcept
    @cython.locals(faster=bint)
    cpdef void update(self, double dt, bint arrived, bint halted) noexcept
    cdef void _judge_feedback(self, double restless, bint failed) noexcept
    cdef void _judge_zeros(self, bint faster) noexcept
    cdef double _mean_speed(self) noexcept
