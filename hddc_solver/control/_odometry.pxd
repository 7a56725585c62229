cimport cython
from libc.math cimport cos, remainder, sin

from ..kinematics._arrays cimport export


@cython.final
cdef class Odometry:
    cdef double[3] pose, previous, mean
    cdef double[9] covariance, jacobian, product

    cdef void advance(self, double* twist, double* covariance, double dt) noexcept
    cdef void _spread(self, double* source, double keep) noexcept
