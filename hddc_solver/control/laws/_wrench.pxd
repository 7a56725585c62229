cimport cython
from libc.math cimport atan2, hypot

from ...kinematics._geometry cimport Geometry
from .._inertia cimport Inertia
from ..estimation._readings cimport Readings
from ..estimation._twist cimport TwistEstimator
from ._allocation cimport Allocation
from ._assist cimport Assist
from ._castors cimport Castors
from ._fade cimport Fade
from ._gains cimport Gains
from ._law cimport Law

cdef double LOOK_AHEAD, ASTERN, ALIGNING_LOADS, FULL_ANGLE, FULL_ACCELERATION, ALIGNING_RATE
cdef double YIELDING_RATE, PRESSING, EASING, LEAST_SHARE


@cython.final
cdef class WrenchLaw(Law):
    cdef Readings _readings
    cdef Geometry _geometry
    cdef TwistEstimator _estimate
    cdef Inertia _inertia
    cdef Castors _castors
    cdef Gains _gains
    cdef Fade _fade
    cdef Allocation _allocation
    cdef Assist _assist
    cdef double _alignment_gain
    cdef readonly double scrub
    cdef double[3] _wrench, _acceleration, _twist_ahead
    cdef double[128] _share, _pull, _heading, _forces

    cpdef update(self, tuple wrench, double period, double dt)
    cdef void _plan_side_forces(self, double period) noexcept
    cdef double _aligning_force(self, int i, double period) noexcept
