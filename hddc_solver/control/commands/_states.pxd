cimport cython

from ..estimation._twist cimport TwistEstimator
from ._commands cimport Commands
from ._ramp cimport Ramp

cdef double STOPPED, PATIENCE


@cython.final
cdef class States:
    cdef Commands _commands
    cdef Ramp _ramp
    cdef TwistEstimator _estimate
    cdef readonly str state
    cdef readonly bint following
    cdef bint _holds, _effort
    cdef double _slowest, _waited

    cpdef str update(self, double dt, bint drivable, bint parked, bint ramping)
    cdef str _after_ramp(self, double dt)
