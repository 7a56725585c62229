cimport cython
from libc.math cimport sqrt


@cython.final
cdef class Inertia:
    cdef readonly double mass, yaw, x, y, load
    cdef double[128] spin, wheels, castors

    cdef double inner(self, double* a, double* b) noexcept
    cdef double norm(self, double* twist) noexcept
    cdef void clip(self, double* twist, double most) noexcept
    cdef void wrench_for(self, double* change, double* twist, double* wrench) noexcept
    cdef void acceleration_of(self, double* wrench, double* acceleration) noexcept
