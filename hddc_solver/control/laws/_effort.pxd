cimport cython

from ...kinematics._geometry cimport Geometry
from .._inertia cimport Inertia
from .._roster cimport Roster
from ..estimation._grip cimport Grip
from ..estimation._readings cimport Readings
from ..health._traction cimport Traction
from ._allocation cimport Allocation
from ._castors cimport Castors
from ._fade cimport Fade
from ._feedback cimport Feedback
from ._gains cimport Gains
from ._law cimport Law
from ._servos cimport WheelServos

cdef double CASTOR_INERTIA, TRAIL_LAG, SWING_FRICTION


@cython.final
cdef class EffortLaw(Law):
    cdef Readings _readings
    cdef Geometry _geometry
    cdef Roster _roster
    cdef Grip _grip
    cdef Inertia _inertia
    cdef Castors _castors
    cdef Gains _gains
    cdef Feedback _feedback
    cdef Traction _traction
    cdef WheelServos _servos
    cdef Fade _fade
    cdef Allocation _allocation
    cdef double[3] _wrench, _part, _wanted
    cdef double[128] _forces, _rolling

    cpdef update(self, tuple feed_forward, double dt)
    cdef void _add_platform_wrench(self) noexcept
    cdef void _add_drive_forces(self) noexcept
    cdef void _damp(self, int i) noexcept
    cdef double _turning_force(self, int i) noexcept
