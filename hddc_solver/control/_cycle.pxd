cimport cython

from ._clock cimport Clock
from ._stages cimport Stages
from .laws._law cimport Law


@cython.final
cdef class Cycle:
    cdef Stages _stages
    cdef Clock _clock
    cdef bint _effort, _holds, _tracking, _was_braking
    cdef double _scrub, _unseen, _timeout

    cpdef object run(self, int bad)
    cpdef object observe(self, int bad)
    @cython.locals(seen=bint, gap=bint)
    cpdef estimate(self, int bad)
    cdef judge(self)
    cpdef command(self)
    @cython.locals(law=Law)
    cpdef object apply(self)
    cdef bint _needs_brake(self) except -1
    cdef _start_tracking(self, str state)
    cdef _stop_tracking(self)
    cdef Law _track(self)
