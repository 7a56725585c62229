cimport cython

from ...kinematics._arrays cimport export
from .._roster cimport Roster
from ..estimation._readings cimport Readings

cdef double STUCK_TIME, STUCK_GAP, LONGEST_SAMPLE, STALE_TIME, STANDING


@cython.final
cdef class FrozenEncoders:
    cdef Readings _readings
    cdef Roster _roster
    cdef double[128] _previous, _stuck_for, _stale_for
    cdef bint _judging
    cdef readonly int stuck, stale

    cpdef void update(self, double dt, bint stopping) noexcept
    cdef bint is_stale(self, int j) noexcept
    @cython.locals(repeated=bint)
    cdef void _watch(self, int j, double dt, bint stopping) noexcept
