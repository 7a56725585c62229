cimport cython
from libc.math cimport hypot

from ..estimation._twist cimport TwistEstimator

cdef double BAND


@cython.final
cdef class Fade:
    cdef TwistEstimator _estimate
    cdef double _max_speed, _max_yaw_rate, _max_reverse, _max_lateral

    cdef bint active(self) noexcept
    cdef void apply(self, double* wrench) noexcept
    cdef double _on_axis(self, double force, double asked, double velocity, double lost) noexcept
    cdef double _reverse(self) noexcept
    cdef double _lateral(self) noexcept
    cdef double _lost(self, double share) noexcept
