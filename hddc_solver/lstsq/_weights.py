"""Weights, held as the roots that turn a weighted norm into a plain one."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..errors import InputError
from ._arrays import EPS, Array, Matrix, finite, is_sparse, lengths

ASYMMETRY = 1e-8  # relative; admits the rounding of a weight computed as an inverse


@dataclass(frozen=True, eq=False)
class Root:
    """A weight, metric or covariance W = RᵀR, given by its root R so that W is never formed.

    Args:
        factor: any invertible square matrix R, or the diagonal of one.
    """

    factor: ArrayLike


Weight = ArrayLike | Root | None


@dataclass(frozen=True)
class Factor:
    """A factor R of the weight W = RᵀR, so that ‖v‖_W = ‖Rv‖. It acts on columns.

    `entries` is triangular, or only the diagonal of a diagonal R.
    """

    entries: Array
    lower: bool = False

    def times(self, columns: Matrix) -> Matrix:
        """R · columns, sparse if they are."""
        if is_sparse(columns):
            left = diagonal(self.entries) if self.entries.ndim == 1 else self.entries
            return scipy.sparse.csr_array(left) @ columns
        if self.entries.ndim == 1:
            return self.entries[:, None] * columns
        return self.entries @ columns

    def solve(self, columns: Matrix) -> Matrix:
        """R⁻¹ · columns. Only a diagonal R takes sparse ones."""
        if is_sparse(columns):
            return diagonal(1 / self.entries) @ columns
        if self.entries.ndim == 1:
            return columns / self.entries[:, None]
        return scipy.linalg.solve_triangular(
            self.entries, columns, lower=self.lower, check_finite=False
        )

    def transposed(self) -> "Factor":
        """Rᵀ."""
        return Factor(self.entries.T, not self.lower)


def diagonal(entries: Array) -> Matrix:
    """The sparse matrix with this diagonal."""
    return scipy.sparse.dia_array((entries[None], [0]), shape=(len(entries),) * 2).tocsr()


def root_of(name: str, weight: Matrix, size: int) -> Factor:
    """The root of a symmetric positive-definite matrix, of its diagonal, or of the identity."""
    if isinstance(weight, Root):
        return _triangular(name, _square(name, weight.factor, size))
    array = np.ones(size) if weight is None else _square(name, weight, size)
    entries = array if array.ndim == 1 else array.diagonal()
    if entries.min() <= 0:
        raise InputError(f"{name} must be positive definite, but its diagonal has {entries.min()}")
    scale = np.sqrt(entries)
    if array.ndim == 1:
        return Factor(scale)
    if (np.abs(array - array.T) > ASYMMETRY * np.outer(scale, scale)).any():
        raise InputError(f"{name} must be symmetric. Give a factor R of RᵀR as Root(R)")
    try:
        return Factor(np.asarray(np.linalg.cholesky(array), dtype=np.float64).T)
    except np.linalg.LinAlgError:
        lowest = np.linalg.eigvalsh(array)[0]
        raise InputError(
            f"{name} must be positive definite, but has the eigenvalue {lowest:.3g}"
        ) from None


def unweighted(a: Matrix, left: Factor, right: Factor | None = None) -> Matrix:
    """The matrix R A S⁻¹, for the roots R of the weight and S of the metric."""
    with np.errstate(over="ignore", invalid="ignore"):
        plain = left.times(a)
        plain = plain if right is None else right.transposed().solve(plain.T).T
    if not np.isfinite(plain.data if is_sparse(plain) else plain).all():
        raise InputError("a overflows under this weight and metric: scale them nearer to 1")
    return plain


def _square(name: str, value: Matrix, size: int) -> Array:
    """A square matrix, or its diagonal alone if it is sparse and has nothing else."""
    if is_sparse(value) and value.shape == (size, size):
        entries = value.diagonal()
        value = entries if value.count_nonzero() == np.count_nonzero(entries) else value
    array = finite(name, value)
    if array.shape not in ((size,), (size, size)):
        raise InputError(f"{name} must have shape ({size},) or ({size}, {size}), not {array.shape}")
    return array


def _triangular(name: str, root: Array) -> Factor:
    """A root with the same RᵀR that can be solved with."""
    if root.ndim == 1:
        singular = not root.all()
    else:
        root = scipy.linalg.qr(root, mode="r", check_finite=False)[0]
        singular = bool((np.abs(root.diagonal()) <= len(root) * EPS * lengths(root)).any())
    if singular:
        raise InputError(f"{name} must be positive definite, but its root is singular")
    return Factor(root)
