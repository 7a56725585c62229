cimport cython
from libc.math cimport hypot

from ..estimation._twist cimport TwistEstimator

cdef double BAND


@cython.final
cdef class Fade:
    cdef TwistEstimator _estimate
    cdef double _max_speed, _max_yaw_rate

    cdef bint active(self) noexcept
    cdef void apply(self, double* wrench) noexcept
    cdef double _lost(self, double share) noexcept
