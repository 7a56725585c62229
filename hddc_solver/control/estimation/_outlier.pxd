cimport cython

from ...kinematics._geometry cimport Geometry

cdef double SIGNIFICANT, DISTINCT, DOMINANCE, MIN_SPREAD


@cython.final
cdef class Outlier:
    cdef Geometry geometry
    cdef double misfit
    cdef double[8] total, terms

    cdef int find(self, double* velocities, double variance) noexcept
    cdef void _measure(self, double* velocities, int i) noexcept
    cdef double _misfit(self, double leave_out) noexcept
