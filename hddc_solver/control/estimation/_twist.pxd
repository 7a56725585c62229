cimport cython
from libc.math cimport remainder, sqrt

from ...kinematics._arrays cimport export
from ...kinematics._composition cimport Composer
from ...kinematics._geometry cimport Geometry
from .._inertia cimport Inertia
from .._roster cimport Roster
from ._noise cimport Noise
from ._outlier cimport Outlier
from ._readings cimport Readings

cdef double TURN, MIN_VARIANCE, PIVOT_RATE_FILTER, PIVOT_RATE_VARIANCE

cdef void fuse_yaw_rate(double* twist, double* covariance, double rate, double noise) noexcept


@cython.final
cdef class TwistEstimator:
    cdef Readings _readings
    cdef Roster _roster
    cdef Inertia _inertia
    cdef Noise _noise
    cdef Composer _composer
    cdef Geometry _geometry
    cdef Outlier _search
    cdef bint _robust
    cdef readonly int outlier
    cdef readonly double speed, residual_norm, smallest_singular_value
    cdef double _lone_yaw_rate, _lone_angle
    cdef double[3] twist
    cdef double[9] covariance
    cdef double[128] residual, _fitted, used

    cpdef void update(self, double dt, bint keep_unseen) noexcept
    cdef void _choose_drives(self) noexcept
    cdef double _update_residuals(self) noexcept
    cdef void _add_pivot_rate(self, double dt) noexcept
