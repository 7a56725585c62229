cimport cython
from libc.math cimport sqrt

from ._svd cimport Svd, dot


@cython.final
cdef class ActiveSet:
    cdef int width, steps, released
    cdef double size, reach
    cdef Svd svd
    cdef double[3][128] rows
    cdef double[3] target, error, multiplier
    cdef double[128] diagonal, coupling, x, wish, bound, side, pinned, barred
    cdef double[128] gradient, step, stretch, shear

    cdef void begin(self) noexcept
    cdef void fit(self) noexcept
    cdef void push(self, int row) noexcept
    cdef void relax(self) noexcept
    cdef void _measure(self) noexcept
    cdef void _pull(self) noexcept
    cdef void _add_rows(self, double* amounts, int height, double sign) noexcept
    cdef void _decompose(self, int height, bint metric) noexcept
    cdef void _whiten(self, double* source, double* target, double sign) noexcept
    cdef void _descend(self, int height, bint metric) noexcept
    @cython.locals(moved=bint)
    cdef bint _advance(self) noexcept
    cdef void _hold(self, int j, double direction) noexcept
    cdef bint _release(self, double scale) noexcept
