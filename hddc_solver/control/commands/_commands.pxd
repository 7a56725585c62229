cimport cython

from ._command cimport Command


@cython.final
cdef class Commands:
    cdef readonly Command twist, wrench
    cdef readonly str fresh
    cdef readonly bint resting

    cpdef expire(self, double t)
