cimport cython
from libc.math cimport exp, hypot

from .._inertia cimport Inertia
from ..estimation._twist cimport TwistEstimator
from ._jerk cimport SCurve

cdef double MAX_TRACKING_ERROR, COASTING_TIME, MAX_SLOWING, SPEED_TOLERANCE, MAX_RATIO


@cython.final
cdef class Ramp:
    cdef TwistEstimator _estimate
    cdef Inertia _inertia
    cdef double[3] twist, acceleration, _goal, _step
    cdef double _max_speed, _max_yaw_rate, _faster, _yaw_faster, _slower, _yaw_slower
    cdef double _max_reverse, _max_lateral
    cdef SCurve _linear, _angular
    cdef bint _smooth, _cut, _urgent
    cdef readonly bint resting

    cpdef follow(self, tuple goal, double dt)
    cpdef void wait_for_base(self, double delay, double dt) noexcept
    cdef void _scale(self, double factor) noexcept
    cdef void _advance(self, double dt, bint together) noexcept
    @cython.locals(moving=bint)
    cdef void _note_rest(self) noexcept
    cdef void _restart_curves(self) noexcept
    @cython.locals(slowing=bint, yaw_slowing=bint)
    cdef void _approach_smoothly(self, double dt, bint together) noexcept
    cdef double _pace(self, double time, bint slowing) noexcept
    @cython.locals(curve=SCurve)
    cdef void _lead_goal(self, double dt) noexcept
    cdef double gaining(self, double arm) noexcept
    cdef bint _too_fast(self) noexcept
    cdef void _brake_harder(self, double dt) noexcept
    @cython.locals(slowing=bint, yaw_slowing=bint)
    cdef void _approach(self, double dt) noexcept
    cdef bint changing(self) noexcept
