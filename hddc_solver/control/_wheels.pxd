cimport cython
from libc.math cimport sqrt

from ..kinematics._arrays cimport export
from ..kinematics._distribution cimport Distributor
from ..kinematics._geometry cimport Geometry
from ._estimator cimport Estimator


@cython.final
cdef class Wheels:
    cdef Estimator estimator
    cdef Distributor distributor
    cdef readonly Geometry geometry
    cdef readonly bint saturated
    cdef double load, speed_limit, yaw_rate_limit
    cdef double[3] mass
    cdef double[128] commands, pull

    cdef void place(self) noexcept
    cdef double damping(self, int j, double period) noexcept
    cdef bint fading(self) noexcept
    cdef void fade(self) noexcept
    cdef double _lost(self, double share) noexcept
    cdef void distribute(self) noexcept
    cdef void send_torques(self) noexcept
    cdef void send_speeds(self, double* velocities) noexcept
