cimport cython
from libc.math cimport atan2, sqrt

from ..kinematics._arrays cimport export
from ..kinematics._distribution cimport Distributor
from ..kinematics._geometry cimport Geometry
from ..kinematics._svd cimport Svd, dot
from ._castors cimport Castors
from ._estimator cimport Estimator


@cython.final
cdef class Actuation:
    cdef Estimator estimator
    cdef Distributor distributor
    cdef Geometry geometry
    cdef readonly Castors castors
    cdef bint effort
    cdef readonly bint saturated
    cdef double twist_gain, integral_gain, wheel_gain, load
    cdef double[3] mass, integral, error
    cdef double[128] wheel, castor, commands, wanted
    cdef public double[16] k

    cpdef double track(self, tuple twist, tuple acceleration, tuple wrench, double dt, double period, bint going)
    cdef void _place(self) noexcept
    cdef void _finish(self) noexcept
    cdef void _efforts(self, double dt, double period) noexcept
    cdef void _speeds(self, double dt, double period) noexcept
