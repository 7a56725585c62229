cimport cython
from libc.math cimport exp, hypot

from .._inertia cimport Inertia
from ..estimation._twist cimport TwistEstimator

cdef double MAX_TRACKING_ERROR, COASTING_TIME, MAX_SLOWING


@cython.final
cdef class Ramp:
    cdef TwistEstimator _estimate
    cdef Inertia _inertia
    cdef double[3] twist, acceleration, _goal, _step
    cdef double _max_speed, _max_yaw_rate, _faster, _yaw_faster, _slower, _yaw_slower
    cdef readonly bint resting

    cpdef follow(self, tuple goal, double dt)
    cpdef void wait_for_base(self, double delay, double dt) noexcept
    cdef void _scale(self, double factor) noexcept
    cdef void _advance(self, double dt) noexcept
    cdef void _brake_harder(self, double dt) noexcept
    @cython.locals(slowing=bint, yaw_slowing=bint)
    cdef void _approach(self, double dt) noexcept
    cdef bint changing(self) noexcept
