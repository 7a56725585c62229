cimport cython

from ...kinematics._arrays cimport copy, export
from ...kinematics._geometry cimport Geometry

cdef double MAX_ANGLE, MAX_SPEED


@cython.final
cdef class Readings:
    cdef readonly Geometry geometry
    cdef readonly int count
    cdef double[128] angles, speeds, velocities, valid, _given_angles, _given_speeds

    @cython.locals(good=bint)
    cpdef int read(self, object pivot_angles, object wheel_speeds) except -1
    cdef void place(self, Geometry geometry, double* enabled) noexcept
