cimport cython

from ..laws._limiter cimport Limiter
from ._readings cimport Readings

cdef int LAGS, WHEELS
cdef double SAMPLE_TIME, MAX_DELAY, BAND, EXCITATION, MEMORY_TIME, MIN_CORRELATION, SERVO_LAG
cdef double ECHO, SPEED_FILTER, HORIZON_SHARE, RISE_TIME, FALL_TIME


@cython.final
cdef class DelayEstimator:
    cdef Readings _readings
    cdef Limiter _limiter
    cdef int _width, _newest
    cdef bint _effort
    cdef readonly double delay, horizon
    cdef double _stated_cycles, _command_power, _answer_power, _waited, _found, _step, _excited
    cdef double[128] _answer, _correlation
    cdef double[6][128] _filters
    cdef double[64][128] _history

    cpdef void update(self, double dt, double period, bint obeyed) noexcept
    cdef bint _filter(self, double dt) noexcept
    cdef double _band_pass(self, int row, int j, double value, double share, bint twice) noexcept
    @cython.locals(row=int)
    cdef void _correlate(self, double dt) noexcept
    @cython.locals(best=int, lag=int)
    cdef void _follow_peak(self, double dt, double period) noexcept
