cimport cython
from libc.math cimport cos, exp, expm1, sin, sqrt

from ..kinematics._geometry cimport Geometry
from ..kinematics._svd cimport dot


@cython.final
cdef class Castors:
    cdef Geometry geometry
    cdef double max_rate, swing_gain, delay
    cdef readonly double scrub
    cdef double[3] twist, acceleration
    cdef double[128] velocity, change, swing, ahead, scratch
    cdef public double[16] k

    cdef double plan(self, double period, bint going) noexcept
    cdef double _slowing(self) noexcept
    cdef double _swing(self, int i) noexcept
    cdef void _predict(self, int i, double period) noexcept
