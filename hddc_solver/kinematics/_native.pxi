# What only the compiled kernel has. It stands first in the joined source.

cimport cython
cimport numpy as cnp
from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_CheckExact
from cpython.object cimport PyTypeObject
from libc.math cimport INFINITY, NAN
from libc.string cimport memcpy, memset

cdef extern from "Python.h":  # cpython.type declares the type as an object, which C refuses
    object PyType_GenericAlloc(PyTypeObject* kind, Py_ssize_t items)

ctypedef (double, double, double) Vector

cnp.import_array()


cdef inline bint copy_native(object source, double* target, int rows, int columns) except -1:
    # The quick ways in: a contiguous array of doubles, or lists and tuples of floats.
    cdef int index
    if type(source) is list or type(source) is tuple:
        if len(source) != rows:
            return False
        for index in range(rows):
            item = source[index]
            if columns:
                if not copy_native(item, target + index * columns, columns, 0):
                    return False
            elif PyFloat_CheckExact(item):
                target[index] = PyFloat_AS_DOUBLE(item)
            elif type(item) is bool:
                target[index] = item is True
            else:
                return False
        return True
    if not cnp.PyArray_CheckExact(source):
        return False
    cdef cnp.ndarray array = <cnp.ndarray>source
    if not (cnp.PyArray_TYPE(array) == cnp.NPY_DOUBLE and cnp.PyArray_ISCARRAY_RO(array)
            and cnp.PyArray_NDIM(array) == (2 if columns else 1)
            and cnp.PyArray_DIM(array, 0) == rows
            and (columns == 0 or cnp.PyArray_DIM(array, 1) == columns)):
        return False
    memcpy(target, cnp.PyArray_DATA(array), rows * max(columns, 1) * sizeof(double))
    return True


cdef inline object native_array(double* source, int rows, int columns):
    cdef cnp.npy_intp[2] shape = [rows, columns]
    cdef cnp.ndarray array = cnp.PyArray_SimpleNew(2 if columns else 1, shape, cnp.NPY_DOUBLE)
    memcpy(cnp.PyArray_DATA(array), source, rows * max(columns, 1) * sizeof(double))
    return array


cdef inline object native_object(object kind):
    return PyType_GenericAlloc(<PyTypeObject*>kind, 0)
