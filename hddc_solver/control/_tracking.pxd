cimport cython
from libc.math cimport sqrt

from ..kinematics._distribution cimport Distributor
from ..kinematics._geometry cimport Geometry
from ._castors cimport Castors
from ._estimator cimport Estimator
from ._wheels cimport Wheels


@cython.final
cdef class Tracker:
    cdef Wheels wheels
    cdef Castors castors
    cdef Estimator estimator
    cdef Distributor distributor
    cdef Geometry geometry
    cdef bint effort
    cdef double twist_gain, integral_gain, radius
    cdef public double[3] integral
    cdef double[3] error, local
    cdef double[128] castor_mass, jolt, grip, previous, wanted

    @cython.locals(factor=double)
    cpdef double track(
        self, tuple twist, tuple acceleration, tuple wrench, double dt, double period, bint going
    ) except? -1.0
    cdef void _compare(self) noexcept
    cdef double _size(self, double* twist) noexcept
    cdef void _speeds(self) noexcept
    cdef void _torques(self, double dt, double period) noexcept
    cdef void _integrate(self, double gain, double dt) noexcept
    cdef double _feel_grip(self, double dt, double period) noexcept
    cdef void _drive_forces(self, int i, double period) noexcept
