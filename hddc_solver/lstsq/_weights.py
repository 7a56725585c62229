"""Weights, held as the roots that turn a weighted norm into a plain one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ._arrays import Array, finite

_ASYMMETRY = 1e-8  # relative; admits the rounding of a weight computed as an inverse


@dataclass(frozen=True)
class Root:
    """A factor R of the weight W = RᵀR, so that ‖v‖_W = ‖Rv‖. It acts on columns.

    `factor` is triangular, or only the diagonal of a diagonal R.
    """

    factor: Array
    lower: bool = False

    def times(self, columns: Array) -> Array:
        """R · columns."""
        if self.factor.ndim == 1:
            return self.factor[:, None] * columns
        return self.factor @ columns

    def solve(self, columns: Array) -> Array:
        """R⁻¹ · columns."""
        if self.factor.ndim == 1:
            return columns / self.factor[:, None]
        from scipy.linalg import solve_triangular

        solved = solve_triangular(self.factor, columns, lower=self.lower, check_finite=False)
        return np.asarray(solved)

    def transposed(self) -> "Root":
        """Rᵀ."""
        return Root(self.factor.T, not self.lower)


def root_of(name: str, weight: ArrayLike | None, size: int) -> Root:
    """The root of a symmetric positive-definite matrix, of its diagonal, or of the identity."""
    array = np.ones(size) if weight is None else finite(name, weight)
    if array.shape not in ((size,), (size, size)):
        raise InputError(f"{name} must have shape ({size},) or ({size}, {size}), not {array.shape}")
    diagonal = array if array.ndim == 1 else array.diagonal()
    if diagonal.min() <= 0:
        raise InputError(f"{name} must be positive definite, but its diagonal has {diagonal.min()}")
    scale = np.sqrt(diagonal)
    if array.ndim == 1:
        return Root(scale)
    if (np.abs(array - array.T) > _ASYMMETRY * np.outer(scale, scale)).any():
        raise InputError(f"{name} must be symmetric: give the weight itself, not a factor of it")
    try:
        return Root(np.asarray(np.linalg.cholesky(array), dtype=np.float64).T)
    except np.linalg.LinAlgError:
        lowest = np.linalg.eigvalsh(array)[0]
        raise InputError(
            f"{name} must be positive definite, but has the eigenvalue {lowest:.3g}"
        ) from None
