cimport cython

from ...kinematics._distribution cimport Distributor
from ...kinematics._geometry cimport Geometry
from .._roster cimport Roster
from ..estimation._readings cimport Readings

cdef double SPARE_SHARE


@cython.final
cdef class Allocation:
    cdef Readings _readings
    cdef Roster _roster
    cdef Distributor _distributor
    cdef Geometry _geometry
    cdef double[128] _no_forces

    cdef bint distribute(self, double* wrench, double* torques) noexcept
    cdef bint distribute_near(self, double* wrench, double* forces, double* torques) noexcept
    cdef void add_in_null_space(self, double* forces, double* torques) noexcept
