cimport cython
from libc.math cimport cos, expm1, sin, sqrt

from ...kinematics._geometry cimport Geometry
from .._roster cimport Roster
from ..commands._ramp cimport Ramp
from ..estimation._readings cimport Readings
from ..health._traction cimport Traction

cdef double MAX_TURN, SWING_PACE, SWING_ACCELERATION, SWING_RISE, HARMLESS_RATE, SWING_FADE
cdef double ASTERN, TIE_BREAK, GENTLE_RATE, MAX_GROWTH


@cython.final
cdef class Castors:
    cdef Geometry _geometry
    cdef Roster _roster
    cdef Traction _traction
    cdef Ramp _ramp
    cdef double _max_rate, _centre_x, _centre_y
    cdef readonly double factor, scrub
    cdef double[3] twist, acceleration
    cdef double[128] velocity, change, swing, ahead, full_swing, _speeds

    cpdef void plan(self, double period, double delay, bint going) noexcept
    cdef double steering(self, int i, double across) noexcept
    cdef double _firmness(self, int i) noexcept
    cdef double side(self, int i, double along, double across, double doubt) noexcept
    @cython.locals(excess=double)
    cdef double _slowing(self, double max_rate) noexcept
    cdef double _swing(self, int i) noexcept
    cdef void _predict(self, int i, double horizon) noexcept
