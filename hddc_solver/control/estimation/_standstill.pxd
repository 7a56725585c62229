cimport cython

from .._inertia cimport Inertia
from ._twist cimport TwistEstimator

cdef double STILL_DISTANCE, STILL_TIME


@cython.final
cdef class Standstill:
    cdef TwistEstimator _estimate
    cdef Inertia _inertia
    cdef double[3] _moved
    cdef double _duration
    cdef readonly bint still

    cpdef void update(self, double dt) noexcept
