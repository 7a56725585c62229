cimport cython

from .._inertia cimport Inertia
from ._readings cimport Readings

cdef double FREE_SHARE, MIN_PERIOD, DROP, RECOVERY, MIN_GRIP


@cython.final
cdef class Grip:
    cdef Readings _readings
    cdef Inertia _inertia
    cdef double[128] share, _previous, _direction

    cpdef void update(self, double dt, double period) noexcept
