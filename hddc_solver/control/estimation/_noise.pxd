cimport cython

cdef int MEMORY
cdef double BURST, MIN_STEP


@cython.final
cdef class Noise:
    cdef double pivot_variance, wheel_variance, _mean
    cdef int _samples

    cdef void update(self, double wheel_variance, double least, double residual_change) noexcept
