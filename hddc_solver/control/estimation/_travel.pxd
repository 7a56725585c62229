cimport cython
from libc.math cimport INFINITY, remainder

from ...kinematics._arrays cimport copy
from ...kinematics._composition cimport Composer
from ...kinematics._geometry cimport Geometry
from ._readings cimport Readings
from ._twist cimport TwistEstimator

cdef double TURN, SLACK, LONGEST_HOLD, MEMORY, AGREEMENT, EVIDENCE
cdef double LONGEST_RUN, UNTURNED, STANDING, DETOUR


@cython.final
cdef class Travel:
    cdef Readings _readings
    cdef TwistEstimator _estimate
    cdef Composer _composer
    cdef Geometry _geometry
    cdef bint known, _new, _started, _alive, _broken
    cdef double _by_positions, _by_speeds, stray
    cdef double[3] twist
    cdef double[128] _given, _positions, _speeds, _angles

    cpdef read(self, object wheel_positions)
    cpdef void forget(self) noexcept
    cpdef void interrupt(self) noexcept
    cpdef update(self, double dt, bint gap)
    cdef bint _agree(self) noexcept
    cdef bint _find_turns(self, double dt) noexcept
    cdef bint _find_turns_in_gap(self, double dt) except -1
    cdef double _likely_turn(self, int j, double dt) noexcept
    cdef _compose(self, double dt)
