cimport cython
from libc.math cimport cos, expm1, sin, sqrt

from ..kinematics._geometry cimport Geometry


@cython.final
cdef class Castors:
    cdef Geometry geometry
    cdef double max_rate, delay, centre_x, centre_y, scrub
    cdef double[3] twist, acceleration
    cdef double[128] velocity, change, swing, ahead, full_swing, speeds

    cdef double plan(self, double period, bint going) noexcept
    cdef double side(self, int i, double along, double across, double doubt) noexcept
    @cython.locals(excess=double)
    cdef double _slowing(self, double max_rate) noexcept
    cdef double _swing(self, int i) noexcept
    cdef void _predict(self, int i, double horizon) noexcept
