"""The kernel's flat buffers, and the border between them and callers' arrays."""

from typing import Annotated, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

COMPILED: bool = False  # The build makes it true.
WIDTH = 128  # two numbers for each of 64 drives

Array = NDArray[np.float64]
Result = TypeVar("Result")
Buffer = Annotated[list[float], WIDTH]
"""A number for each drive, or a pair: left and right, or along and across."""
Triple = Annotated[list[float], 3]
Matrix = Annotated[list[float], 9]
"""3×3, row by row."""
Square = Annotated[list[list[float]], 3, 3]
Rows = Annotated[list[list[float]], 3, WIDTH]

if not COMPILED:
    copy_native: Any = None  # These three are in _native.pxi.
    native_array: Any = None
    native_object: Any = None

    def exported(function: Result) -> Result:
        """Marks a function of the kernel that plain Python calls."""
        return function

    def buffer() -> list[float]:
        """Zeros for a local variable."""
        return [0.0] * WIDTH


def padded(values: Any) -> Any:
    """What fills a Buffer with these numbers first."""
    numbers = [float(value) for value in values]
    return numbers + [0.0] * (WIDTH - len(numbers))


def copy(source: Any, target: list[float], rows: int, columns: int, name: str) -> None:
    """Copy an array-like of shape ``(rows, columns)``, or ``(rows,)`` if ``columns`` is 0."""
    if not (COMPILED and copy_native(source, target, rows, columns)):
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
    if COMPILED:
        return native_array(source, rows, columns)  # type: ignore[no-any-return]
    else:
        values = np.array(source[: rows * max(columns, 1)], dtype=float)
        return values.reshape(rows, columns) if columns else values


def blank(kind: type[Result]) -> Result:
    """A result to fill in. Its interpreted ``__init__`` would add a tenth to a call."""
    if COMPILED:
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
    shape = tuple([rows, columns] if columns else [rows])
    values = as_floats(source, name)
    if values.shape != shape:
        raise InputError(f"{name} has shape {values.shape}, but must have shape {shape}")
    return values.ravel().tolist()
