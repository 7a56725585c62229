cimport cython
from libc.math cimport cos, sin

from ._arrays cimport export, read, read_or
from ._svd cimport dot


@cython.final
cdef class Geometry:
    cdef int count, active
    cdef double[128] x, y, offset, lever, radius, max_torque, max_speed
    cdef double[128] angle, enabled, given, mapped
    cdef double[3][128] matrix

    cdef int place(self, object pivot_angles, object enabled) except -1
    cdef void turn(self) noexcept
    cdef void wrench_of(self, double* forces, double* wrench) noexcept
    cdef void velocities_of_twist(self, double* twist, double* velocities) noexcept
    cdef void forces_of(self, double* torques, double* forces) noexcept
    cdef void torques_of(self, double* forces, double* torques) noexcept
    cdef void velocities_of(self, double* speeds, double* velocities) noexcept
    cdef void speeds_of(self, double* velocities, double* speeds) noexcept
