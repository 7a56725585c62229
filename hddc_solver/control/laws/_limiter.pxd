cimport cython

from ...kinematics._arrays cimport blank, export
from ...kinematics._geometry cimport Geometry
from .._roster cimport Roster
from ..estimation._gyro cimport GyroFusion
from ..estimation._odometry cimport Odometry
from ..estimation._readings cimport Readings
from ._law cimport Law

cdef double ROUNDING


@cython.final
cdef class Limiter:
    cdef Readings _readings
    cdef Geometry _geometry
    cdef Roster _roster
    cdef double[128] commands, _forces
    cdef double[3] _wrench
    cdef bint _effort
    cdef readonly bint saturated

    cpdef void limit(self, Law law) noexcept
    cpdef object output(self, GyroFusion gyro, Odometry odometry)
    cdef double _torque(self, int j, double wanted) noexcept
    cdef double _speed(self, int j, double wanted) noexcept
    cdef double _cut(self, double wanted, double limit) noexcept
