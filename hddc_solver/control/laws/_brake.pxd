cimport cython

from ...kinematics._geometry cimport Geometry
from .._inertia cimport Inertia
from .._roster cimport Roster
from ..estimation._grip cimport Grip
from ..estimation._readings cimport Readings
from ..health._frozen cimport FrozenEncoders
from ._gains cimport Gains
from ._law cimport Law

cdef double DAMPING_SHARE, SPRING_SHARE, SLACK, REST_TIME


@cython.final
cdef class BrakeLaw(Law):
    cdef Readings _readings
    cdef Geometry _geometry
    cdef Roster _roster
    cdef FrozenEncoders _frozen
    cdef Grip _grip
    cdef Inertia _inertia
    cdef Gains _gains
    cdef double[128] _turned, _marks
    cdef double _rested
    cdef bint _engaged, _anchored
    cdef readonly bint active

    cpdef void release(self) noexcept
    @cython.locals(taut=bint)
    cpdef void update(self, double dt) noexcept
    cdef void _relax(self) noexcept
    cdef double _force(self, int j, double speed, double dt) noexcept
    cdef void _let_go(self, bint taut) noexcept
