cimport cython
from libc.math cimport remainder

from ...kinematics._geometry cimport Geometry
from .._inertia cimport Inertia
from .._roster cimport Roster
from ..commands._ramp cimport Ramp
from ..estimation._readings cimport Readings
from ..estimation._twist cimport TwistEstimator

cdef double TURN, HINDERING_SKID, SMOOTHING, LAG_MEMORY, LAG_TIME, USUAL_LAG, LAG_SPEED, LAG_RANGE, ANSWER_SHARE
cdef double USUAL_SKID, RELEASE_TIME, BLOCKED_SHARE, BLOCKED_TIME, PROOF_DISTANCE
cdef double PROOF_SPEED, PROOF_RESIDUAL


@cython.final
cdef class Traction:
    cdef Readings _readings
    cdef Geometry _geometry
    cdef TwistEstimator _estimate
    cdef Roster _roster
    cdef Ramp _ramp
    cdef Inertia _inertia
    cdef double[128] hindrance, _lag, _wanted, _angles, _by_wheels, _by_pivot, _speeds, _standing
    cdef double _smooth
    cdef readonly bint proven
    cdef readonly double slip
    cdef readonly int hindered, blocked_wheels, blocked_drives

    @cython.locals(blocked=int, smooth=bint)
    cpdef void update(self, double dt, double delay) noexcept
    cdef double _lag_of(self, int i, double speed, double dt) noexcept
    cdef double _skid_of(self, int i, double dt) noexcept
    cdef int _is_blocked(self, int j, double speed, double dt) noexcept
