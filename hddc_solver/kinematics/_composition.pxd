cimport cython

from ._arrays cimport blank, export, read, read_or
from ._geometry cimport Geometry
from ._svd cimport Svd, dot
from ._weighting cimport Weighting


@cython.final
cdef class Composer:
    cdef Weighting weighting
    cdef readonly Geometry geometry
    cdef Svd svd
    cdef double least_variance
    cdef double[3] twist, change
    cdef double[9] unit, blind, covariance
    cdef double[128] speeds, measured, residual, scratch
    cdef double[3][128] sensitivity, kinematics

    cdef void solve(self) noexcept
    cdef double wheel_variance(self) noexcept
    cdef void scale_covariance(self, double variance) noexcept
    cdef void _compare(self) noexcept
    cdef void _linearise(self) noexcept
