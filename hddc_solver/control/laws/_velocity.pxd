cimport cython

from ...kinematics._geometry cimport Geometry
from .._inertia cimport Inertia
from .._roster cimport Roster
from ..estimation._readings cimport Readings
from ..estimation._twist cimport TwistEstimator
from ._allocation cimport Allocation
from ._castors cimport Castors
from ._feedback cimport Feedback
from ._gains cimport Gains
from ._law cimport Law

cdef double TRIM, MAX_TRIM, TRIM_ACROSS, TRIM_RANGE, TRIM_SPEED, BLIND_RATE, TRIM_DELAY


@cython.final
cdef class VelocityLaw(Law):
    cdef Geometry _geometry
    cdef TwistEstimator _estimate
    cdef Roster _roster
    cdef Inertia _inertia
    cdef Castors _castors
    cdef Gains _gains
    cdef Feedback _feedback
    cdef Allocation _allocation
    cdef double _trim
    cdef double[3] _wrench
    cdef double[128] _velocities, _errors

    cpdef update(self, object feed_forward, double dt)
    cdef double _present_trim(self) noexcept
