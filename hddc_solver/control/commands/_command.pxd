cimport cython


@cython.final
cdef class Command:
    cdef str _name
    cdef readonly tuple value
    cdef public double timeout
    cdef double _time
    cdef bint _new

    cpdef bint fresh(self, double t) except -1
