cimport cython
from libc.math cimport sqrt

from ._active_set cimport ActiveSet
from ._geometry cimport Geometry
from ._svd cimport dot


@cython.final
cdef class Saturation:
    cdef Geometry geometry
    cdef ActiveSet search
    cdef bint unlimited, scaled, along, closest, ranked
    cdef double[3][3] axes

    @cython.locals(excess=double)
    cdef bint limit(self, double* torques, double* wrench, double* reference, bint always) noexcept
    cdef void add_in_null_space(self, double* forces, double share, double* torques) noexcept
    cdef void _optimise(self, double* wrench) noexcept
    cdef void _align_axes(self, double* wrench) noexcept
