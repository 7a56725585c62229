cimport cython
from libc.math cimport remainder, sqrt

from ..kinematics._arrays cimport copy, export
from ..kinematics._composition cimport Composer
from ..kinematics._geometry cimport Geometry
from ._odometry cimport Odometry
from ._outlier cimport Outlier


@cython.final
cdef class Estimator:
    cdef Composer composer
    cdef readonly Geometry geometry
    cdef readonly Odometry odometry
    cdef Outlier outlier
    cdef bint robust
    cdef int samples
    cdef readonly int suspect, stuck
    cdef readonly double yaw_rate
    cdef double variance, jitter, yaw_variance, pivot_yaw_rate, last_angle
    cdef readonly double discord, smallest_singular_value
    cdef double[3] twist, fused, gain
    cdef double[9] covariance
    cdef double[128] earlier, unchanged
    cdef double[128] angles, speeds, given_angles, given_speeds, valid, trusted, seen, fitted, residual

    @cython.locals(good=bint)
    cpdef int read(self, object pivot_angles, object wheel_speeds) except -1
    cpdef tuple update(self, double dt, bint hold)
    cdef void _choose(self) noexcept
    cdef void _learn_noise(self) noexcept
    cdef void _watch_encoders(self, double dt) noexcept
    cdef void _fuse_pivot_rate(self, double dt) noexcept
    cdef void _fuse(self, double* twist, double yaw_rate, double variance) noexcept
    cdef void _compare(self) noexcept
