cimport cython

from .._inertia cimport Inertia
from ..commands._ramp cimport Ramp
from ..estimation._twist cimport TwistEstimator
from ._traction cimport Traction

cdef double STALL_SHARE, STALL_TIME, SLOWEST


@cython.final
cdef class Stall:
    cdef TwistEstimator _estimate
    cdef Traction _traction
    cdef Ramp _ramp
    cdef Inertia _inertia
    cdef double _held
    cdef readonly bint stalled, ended

    @cython.locals(asked=bint, slow=bint)
    cpdef void update(self, double dt) noexcept
