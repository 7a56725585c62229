cimport cython

from ._arrays cimport blank, export, read, read_or
from ._geometry cimport Geometry
from ._saturation cimport Saturation
from ._svd cimport Svd
from ._weighting cimport Weighting


@cython.final
cdef class Distributor:
    cdef Weighting weighting
    cdef Saturation saturation
    cdef readonly Geometry geometry
    cdef Svd svd
    cdef double[3] wrench, achieved
    cdef double[128] reference, forces, torques
    cdef bint saturated

    @cython.locals(ranked=bint, goal=cython.p_double)
    cdef void solve(self) noexcept
    cdef void add_in_null_space(self, double* forces, double share, double* torques) noexcept
