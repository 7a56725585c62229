cimport cython

from ._geometry cimport Geometry
from ._svd cimport Svd, dot


@cython.final
cdef class Weighting:
    cdef readonly Geometry geometry
    cdef readonly Svd svd
    cdef double[3][3] platform_root
    cdef double[128] along, mixed, across

    cdef void fill(self) noexcept
    cdef void scale_drives(self, double* pairs) noexcept
    cdef void scale_platform(self, double* triple) noexcept
