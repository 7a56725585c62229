cimport cython

from ...kinematics._geometry cimport Geometry
from .._inertia cimport Inertia
from ..estimation._twist cimport TwistEstimator
from ..health._traction cimport Traction
from ._castors cimport Castors
from ._gains cimport Gains

cdef double USUAL_DELAY, LEAD, POSITION_MEMORY, MAX_OFFSET, CREEP_SPEED, MAX_CORRECTION, YIELD, SMALL_LOAD
cdef double OVERSPEED, MAX_UNWINDING


@cython.final
cdef class Feedback:
    cdef TwistEstimator _estimate
    cdef Traction _traction
    cdef Castors _castors
    cdef Gains _gains
    cdef Inertia _inertia
    cdef Geometry _geometry
    cdef bint _effort
    cdef double[3] expected, error, offset, correction, load, _input

    cpdef void update(self, double dt, bint resting, bint saturated) noexcept
    cdef double unwinding_rate(self, double* push) noexcept
    cdef void _compare(self, double dt) noexcept
    cdef void _correct_position(self, double dt, bint resting) noexcept
    cdef void _integrate(self, double dt, bint saturated) noexcept
