cimport cython
from libc.math cimport sqrt

cdef double dot(double* a, double* b, int length) noexcept
cdef void rotate(double* a, double* b, int length, double cosine, double sine) noexcept


@cython.final
cdef class Svd:
    cdef double damping, threshold, cutoff, smallest
    cdef int iterations, height, width, rank, truncated
    cdef double[3][128] rows, basis  # one shape: Cython mixes up two in one function
    cdef double[3] power, gain

    cdef void decompose(self, int height, int width, double floor) noexcept
    cdef void regularise(self, int full_rank) noexcept
    cdef void solve(self, double* b, double* x) noexcept
    cdef void split(self, double* v, double* y) noexcept
    cdef int _orthogonalise(self, int j, int k, double negligible) noexcept
