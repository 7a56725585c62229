"""The border between callers' arrays and the kernel's flat buffers.

The kernel is plain Python. The ``.pxd`` file beside each of its modules gives the C types under
which Cython compiles it: lists of floats become C arrays, and these functions become C calls.
"""

from typing import Any, TypeVar

import cython
import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

if not cython.compiled:  # only compiled code calls these, and takes them from the .pxd file
    start_numpy: Any = None
    copy_native: Any = None
    native_array: Any = None
    native_object: Any = None
if cython.compiled:
    start_numpy()

Array = NDArray[np.float64]
Result = TypeVar("Result")
COMPILED: bool = cython.compiled
WIDTH = 128
"""Length of a buffer: two numbers for each of 64 drives."""


def copy(source: Any, target: list[float], rows: int, columns: int, name: str) -> None:
    """Copy an array-like of shape ``(rows, columns)``, or ``(rows,)`` if ``columns`` is 0."""
    done = False
    if cython.compiled:
        done = copy_native(source, target, rows, columns)
    if not done:
        values = _flattened(source, rows, columns, name)
        for index in range(rows * max(columns, 1)):
            target[index] = values[index]


def read(source: Any, target: list[float], rows: int, columns: int, name: str) -> None:
    """As :func:`copy`, and refuse numbers that are not finite or whose squares would not be."""
    copy(source, target, rows, columns, name)
    for index in range(rows * max(columns, 1)):
        if not abs(target[index]) < 1e100:
            raise InputError(f"{name} holds {target[index]}, but must be finite and below 1e100")


def read_or(
    source: Any, target: list[float], rows: int, columns: int, name: str, default: float
) -> None:
    """As :func:`read`, where ``None`` stands for ``default`` throughout."""
    if source is None:
        for index in range(rows * max(columns, 1)):
            target[index] = default
    else:
        read(source, target, rows, columns, name)


def export(source: list[float], rows: int, columns: int) -> Array:
    """A new array from a buffer, shaped as in :func:`copy`."""
    if cython.compiled:
        return native_array(source, rows, columns)  # type: ignore[no-any-return]
    else:
        values = np.array(source[: rows * max(columns, 1)], dtype=float)
        return values.reshape(rows, columns) if columns else values


def blank(kind: type[Result]) -> Result:
    """A result to fill in. Its interpreted ``__init__`` would add a tenth to a call."""
    if cython.compiled:
        return native_object(kind)  # type: ignore[no-any-return]
    else:
        return object.__new__(kind)


def as_floats(source: Any, name: str) -> Array:
    """Any array-like of real numbers as an array of doubles."""
    try:
        values = np.asarray(source)
        if values.dtype.kind not in "biufO":
            raise TypeError(f"it holds values of type {values.dtype}")
        return values.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from None


def _flattened(source: Any, rows: int, columns: int, name: str) -> Any:
    shape = (rows, columns) if columns else (rows,)
    values = as_floats(source, name)
    if values.shape != shape:
        raise InputError(f"{name} has shape {values.shape}, but must have shape {shape}")
    return values.ravel().tolist()
