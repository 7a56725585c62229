cimport cython
from libc.math cimport hypot

from ...kinematics._geometry cimport Geometry
from .._inertia cimport Inertia
from ..estimation._twist cimport TwistEstimator
from ._gains cimport Gains

cdef double MAX_FORCE, PUSH_SHARE, WEAK_FORCE, MAX_RATIO, MAX_LAG, TRAILING, ASKEW, RELEASE_TIME
cdef double RESPONSE_TIME, MOVING, SWAY_FILTER, PATIENCE, WITHDRAWAL, RELIEF_TIME, RELIEF


@cython.final
cdef class Assist:
    cdef Geometry _geometry
    cdef TwistEstimator _estimate
    cdef Inertia _inertia
    cdef Gains _gains
    cdef double _assist_gain, _age, _need, _held_time
    cdef double[3] _direction, _mean, _body, _error, _zero, _wrench
    cdef double[128] _velocities

    cpdef void reset(self) noexcept
    cdef bint add_to(self, double* wrench, double* acceleration, double* heading, double dt) noexcept
    cdef double _misalignment(self, double* heading) noexcept
    cdef void _count_held_time(self, double force, double dt) noexcept
    cdef double _allowance(self, double force) noexcept
    cdef double _relief(self, double force) noexcept
    cdef void _move_body(self, double* acceleration, double most_error, double dt) noexcept
    cdef void _clip(self, double* twist, double most) noexcept
