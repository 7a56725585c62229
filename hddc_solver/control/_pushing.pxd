cimport cython
from libc.math cimport atan2, sqrt

from ..kinematics._active_set cimport ActiveSet
from ..kinematics._distribution cimport Distributor
from ..kinematics._geometry cimport Geometry
from ._castors cimport Castors
from ._estimator cimport Estimator
from ._wheels cimport Wheels


@cython.final
cdef class Pusher:
    cdef Wheels wheels
    cdef Castors castors
    cdef Estimator estimator
    cdef Distributor distributor
    cdef Geometry geometry
    cdef ActiveSet search
    cdef double alignment_gain
    cdef double[3] acceleration
    cdef double[128] pull, heading, extra, patience

    cpdef push(self, tuple wrench, double period)
    cdef void _cap(self) noexcept
    cdef void _secondary(self, double period) noexcept
    cdef double _alignment(self, int i, double period) noexcept
    cdef void _add_spare(self) noexcept
