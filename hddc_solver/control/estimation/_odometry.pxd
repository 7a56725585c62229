cimport cython
from libc.math cimport cos, hypot, remainder, sin, sqrt

from ...kinematics._arrays cimport export
from ._gyro cimport GyroFusion
from ._travel cimport Travel

cdef double TURN, LONGEST_GUESS, MAX_ACCELERATION, SIGMAS


@cython.final
cdef class Odometry:
    cdef Travel _travel
    cdef GyroFusion _source
    cdef double _count, _centre_x, _centre_y, _arm, _geometry_error, _max_speed, _max_yaw_rate
    cdef double[3] pose, _previous, _mean
    cdef double[9] _covariance, _sensitivity, _jacobian, _product, _twist_error

    cpdef void advance(self, double dt, bint gap) noexcept
    cdef void _add_gap(self, double dt) noexcept
    cdef void _add_geometry_error(self) noexcept
    cdef void _multiply(self, double* matrix) noexcept
    cdef void _spread(self, double* source, double keep) noexcept
