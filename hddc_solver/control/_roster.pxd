cimport cython


@cython.final
cdef class Roster:
    cdef double[128] trusted, seen, braking
