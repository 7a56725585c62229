cimport cython

from .._inertia cimport Inertia
from .._roster cimport Roster
from ..estimation._grip cimport Grip

cdef double SERVO_LAG
cdef double MAX_BANDWIDTH, PHASE_LAG, INTEGRAL_SHARE, POSITION_SHARE, FREE_WHEEL_LAG, MIN_DELAY
cdef double WHEEL_SHARE, CASTOR_SHARE, GRIP_MARGIN


@cython.final
cdef class Gains:
    cdef int _count
    cdef Inertia _inertia
    cdef Grip _grip
    cdef Roster _roster
    cdef double _twist_gain, _integral_gain, _wheel_gain
    cdef readonly double delay
    cdef double grip, loaded_bandwidth, free_bandwidth, bandwidth, proportional, integral, position
    cdef double[128] damping, servo

    cpdef void update(self, double delay) noexcept
    cdef double _most_servo_gain(self, int i) noexcept
