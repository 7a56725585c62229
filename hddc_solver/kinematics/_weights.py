"""Weights as callers give them, and their roots."""

from typing import Any

import numpy as np

from ..errors import ParameterError
from ._arrays import Array, as_floats


def platform_weight(name: str, value: Any) -> Array:
    """A 3×3 weight from the matrix, its diagonal, or its nine entries row by row."""
    values = as_floats(np.ones(3) if value is None else value, name)
    if values.shape == (3,):
        return _checked(name, np.diag(values))
    if values.shape in ((9,), (3, 3)):
        return _checked(name, values.reshape(3, 3))
    raise ParameterError(f"{name} has shape {values.shape}: give 3 diagonal entries, or all 3×3")


def drive_weights(name: str, value: Any, count: int) -> Array:
    """``(n, 2, 2)`` weights from the matrices, their diagonals, or one diagonal for all."""
    values = as_floats(np.ones(2) if value is None else value, name)
    if values.shape in ((2,), (2 * count,), (count, 2)):
        diagonals = np.broadcast_to(values.reshape(-1, 2), (count, 2))
        return _checked(name, np.array([np.diag(pair) for pair in diagonals]))
    if values.shape in ((4 * count,), (count, 2, 2)):
        return _checked(name, values.reshape(count, 2, 2))
    raise ParameterError(
        f"{name} has shape {values.shape}: give one (along, across) pair for all drives, "
        f"a pair for each ({count}×2), or a matrix for each ({count}×2×2)"
    )


def power(weight: Array, exponent: float) -> Array:
    """The symmetric matrix power of a weight, or of each in a stack."""
    values, vectors = np.linalg.eigh(weight)
    return np.asarray((vectors * values[..., None, :] ** exponent) @ vectors.swapaxes(-1, -2))


def _checked(name: str, weight: Array) -> Array:
    if not (np.abs(weight) <= 1e30).all():
        raise ParameterError(f"{name} must be finite, and at most 1e30")
    if np.abs(weight - weight.swapaxes(-1, -2)).max() > 1e-9 * np.abs(weight).max():
        raise ParameterError(f"{name} must be symmetric")
    values = np.linalg.eigvalsh(weight)
    if values.min() <= max(1e-30, 1e-15 * values.max()):
        raise ParameterError(
            f"{name} must be positive definite, but its eigenvalues run from {values.min():g} to "
            f"{values.max():g}. A drive is switched off with `enabled`, not with a zero weight"
        )
    return weight
