cimport cython
from libc.math cimport hypot, sqrt

cdef double NO_LIMIT, NEAR_STOP, ROUNDING
cdef int BISECTIONS


@cython.final
cdef class SCurve:
    cdef double x, y, faster, slower, jerk
    cdef double _landing_x, _landing_y, _ax, _ay, _jerk_in_use, _dt

    cdef void restart(self, double x, double y) noexcept
    cdef void scale(self, double factor) noexcept
    cdef bint landed(self) noexcept
    cdef double gaining(self) noexcept
    cdef double lead(self, double acceleration, double dt) noexcept
    cdef void advance(self, double x, double y, double pace, double jerk_pace, double dt) noexcept
    @cython.locals(passed=bint)
    cdef void _choose_jerk(self, double x, double y, double pace) noexcept
    cdef void _never_back_up(self, double x, double y) noexcept
    cdef void _land_sooner(self, double share) noexcept
    cdef void _move_landing_point(self, double x, double y, double pace, double dt) noexcept
    cdef bint _allows(self, double x, double y, double pace, double dt) noexcept
    cdef double _left(self, double gap, double dt) noexcept
