cimport cython

from ...kinematics._geometry cimport Geometry
from .._roster cimport Roster
from ..estimation._readings cimport Readings
from ..health._traction cimport Traction
from ._gains cimport Gains

cdef double SERVO_CORNER, HAND_BACK


@cython.final
cdef class WheelServos:
    cdef Readings _readings
    cdef Geometry _geometry
    cdef Roster _roster
    cdef Traction _traction
    cdef Gains _gains
    cdef double[128] _speeds, _integrals

    cdef void add_torques(self, double* velocities, double unwinding, double dt, double* torques) noexcept
