"""Arguments as checked arrays of real numbers."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError

Array = NDArray[np.float64]


def finite(name: str, value: ArrayLike) -> Array:
    """The value as an array of doubles, all of them finite."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise InputError(f"{name} must be an array with rows of equal length") from error
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {array.dtype.name}")
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, but holds {array[~np.isfinite(array)][0]}")
    return array.astype(np.float64, copy=False)


def matrix(name: str, value: ArrayLike) -> Array:
    """The value as a matrix with at least one row and one column."""
    array = finite(name, value)
    if array.ndim != 2 or array.size == 0:
        raise InputError(f"{name} must be a matrix that is not empty, but has shape {array.shape}")
    return array


def vectors(name: str, value: ArrayLike, rows: int) -> Array:
    """The value as one vector of this length, or as several side by side."""
    array = finite(name, value)
    if array.ndim not in (1, 2) or len(array) != rows:
        raise InputError(f"{name} must have shape ({rows},) or ({rows}, k), not {array.shape}")
    return array


def non_negative(name: str, value: float) -> float:
    """The value as one number, zero or more."""
    array = finite(name, value)
    if array.ndim != 0 or array < 0:
        raise InputError(f"{name} must be one number, zero or more, not {value!r}")
    return float(array)
