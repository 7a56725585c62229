"""Arguments as checked arrays, and results in the shape of the arguments."""

from collections.abc import Collection
from numbers import Integral
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError

Array = NDArray[np.float64]
Field = NDArray[Any]  # real or complex, single or double
Matrix = Any  # a dense array, or a sparse one of SciPy's

EPS = float(np.finfo(float).eps)


def is_sparse(value: object) -> bool:
    """Whether it is a sparse matrix. Asking does not load scipy.sparse."""
    return hasattr(value, "tocsr")


def numbers(name: str, value: Matrix, *, real: bool = True) -> Field:
    """The value as a dense array of doubles; or, if it need not be real, of its own type."""
    try:
        array = np.asarray(value.toarray() if is_sparse(value) else value)
        if array.dtype == object and array is not value and any(map(np.ndim, array.flat)):
            raise ValueError("ragged rows")  # NumPy itself raises this only from 1.24
    except ValueError as error:
        raise InputError(f"{name} must be an array with rows of equal length") from error
    if array.dtype.kind not in ("biuf" if real else "biufc"):
        raise InputError(f"{name} must hold {'real ' * real}numbers, not {array.dtype.name}")
    return array.astype(np.float64, copy=False) if real else array


def finite(name: str, value: ArrayLike, *, real: bool = True) -> Field:
    """The value as an array of finite numbers."""
    array = numbers(name, value, real=real)
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, but holds {array[~np.isfinite(array)][0]}")
    return array


def matrix(name: str, value: Matrix, *, real: bool = True, sparse: bool = False) -> Matrix:
    """The value as a matrix that is not empty. With ``sparse``, a sparse one stays so."""
    stays = sparse and is_sparse(value)
    array = value if stays else finite(name, value, real=real)
    if array.ndim != 2 or 0 in array.shape:
        raise InputError(f"{name} must be a matrix that is not empty, but has shape {array.shape}")
    if stays:
        array = scipy.sparse.csr_array(array, copy=True)
        array.data = finite(name, array.data, real=real)
    return array


def vector(name: str, value: ArrayLike) -> Array:
    """The value as one vector that is not empty."""
    array = finite(name, value)
    if array.ndim != 1 or array.size == 0:
        raise InputError(f"{name} must be a vector that is not empty, but has shape {array.shape}")
    return array


def vectors(name: str, value: ArrayLike, rows: int, *, real: bool = True) -> Field:
    """The value as one vector of this length, or as several side by side."""
    array = finite(name, value, real=real)
    if array.ndim not in (1, 2) or len(array) != rows or 0 in array.shape[1:]:
        raise InputError(f"{name} must have shape ({rows},) or ({rows}, k), not {array.shape}")
    return array


def columns(
    name: str, value: ArrayLike | None, rows: int, count: int, *, real: bool = True
) -> Field:
    """One column for each of ``count`` right-hand sides. One may serve all; None is zero."""
    array = np.zeros(rows) if value is None else vectors(name, value, rows, real=real)
    array = array[:, None] if array.ndim == 1 else array
    if array.shape[1] not in (1, count):
        raise InputError(f"{name} has {array.shape[1]} columns for {count} right-hand side(s)")
    return np.broadcast_to(array, (rows, count))


def non_negative(name: str, value: float) -> float:
    """The value as one number, zero or more."""
    array = finite(name, value)
    if array.ndim != 0 or array < 0:
        raise InputError(f"{name} must be one number, zero or more, not {value!r}")
    return float(array)


def count_of(name: str, value: object) -> int:
    """The value as a whole number, one or more."""
    if not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{name} must be a whole number, one or more, not {value!r}")
    return int(value)


def choice(name: str, value: str, choices: Collection[str]) -> str:
    """The value, if it is one of these."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def lengths(array: Field) -> Array:
    """The Euclidean norm of each column, without overflow."""
    largest = nonzero(np.abs(array).max(axis=0, initial=0.0))
    return np.asarray(largest * np.linalg.norm(array / largest, axis=0), dtype=np.float64)


def nonzero(scales: ArrayLike) -> Field:
    """Scales to divide by: a zero becomes one."""
    return np.where(np.equal(scales, 0), np.ones_like(scales), scales)


def like(b: Field, result: Field) -> Any:
    """The result without its last axis, if that counts the columns of a plain vector ``b``."""
    if b.ndim > 1:
        return result
    return result[0].item() if result.ndim == 1 else result[..., 0]
