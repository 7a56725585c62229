cimport cython

from ...kinematics._arrays cimport export
from ._standstill cimport Standstill
from ._travel cimport Travel
from ._twist cimport TwistEstimator, fuse_yaw_rate

cdef double BIAS_WALK, BIAS_GATE, WHEEL_DRIFT, BIAS_HORIZON


@cython.final
cdef class GyroFusion:
    cdef TwistEstimator _estimate
    cdef Travel _travel
    cdef Standstill _standstill
    cdef double[3] twist, path_twist
    cdef double[9] covariance
    cdef readonly double rate
    cdef double wheel_share, _reading, _variance, _bias, _bias_variance, _prior, _time, _timeout
    cdef bint _new

    cpdef void update(self, double t, double dt, double period) noexcept
    cdef void _weigh_path(self, double period) noexcept
    cdef void _learn_bias(self) noexcept
