cimport cython

from .._inertia cimport Inertia
from ..estimation._standstill cimport Standstill
from ..estimation._twist cimport TwistEstimator
from ._feedback cimport Feedback

cdef double WAKE_DISTANCE, WAKE_HORIZON, DRIFT, DISPLACED, NO_LOAD, SETTLING


@cython.final
cdef class Holding:
    cdef TwistEstimator _estimate
    cdef Standstill _standstill
    cdef Feedback _feedback
    cdef Inertia _inertia
    cdef double[3] _rolled, _ahead
    cdef double _waited
    cdef bint _effort, _arriving, _anchored
    cdef readonly bint parked, settled

    cpdef void park(self) noexcept
    cpdef void update(self, double dt, bint resting) noexcept
    cdef void _watch(self, double dt) noexcept
    @cython.locals(unloaded=bint, standing=bint, arrived=bint)
    cdef void _let_go(self, double dt) noexcept
