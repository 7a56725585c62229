cdef class Law:
    cdef double[128] torques, speeds
    cdef bint saturated
