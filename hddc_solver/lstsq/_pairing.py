"""Weighted pairing least squares (Courrieu, 2009), for rows that do not match one to one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ._arrays import Array, Matrix, choice, finite, is_sparse, like, matrix, nonzero, vectors
from ._cholesky import Gram


@dataclass(frozen=True, eq=False)
class PairingSolution:
    """The map V, and the weighted problem Σ hᵢ ‖xᵢ V − zᵢ‖² to which the pairing reduces.

    Attributes:
        x: V, (n₁, n₂); (n₁,) if y is a vector.
        rank: that of H^½ X.
        residual: the root of Σ wᵢⱼ ‖xᵢ V − yⱼ‖².
        weights: h, (m₁,): the sum of each row of W.
        targets: z, (m₁, n₂): the weighted mean of each row's partners; zero if it has none.
        factor: the generalized Cholesky factor R, (n₁, n₁), of Xᵀ H X with its rows and columns
            taken in `order`. It is upper triangular, and zero from row `rank` on.
        order: the columns of X, the independent ones first.
    """

    x: Array
    rank: int
    residual: float
    weights: Array
    targets: Array
    factor: Array
    order: NDArray[np.intp]


def solve_pairing(x: ArrayLike, y: ArrayLike, w: Matrix, *, method: str = "123") -> PairingSolution:
    """Find a V with the least Σ wᵢⱼ ‖xᵢ V − yⱼ‖², over all rows xᵢ of X and yⱼ of Y.

    Args:
        x: (m₁, n₁), of any rank.
        y: (m₂, n₂) or (m₂,).
        w: (m₁, m₂), dense or sparse, zero or more: how well row i of x goes with row j of y.
        method: "123" uses a {1,2,3}-inverse, which leaves the rows of V for dependent columns
            zero. "moore-penrose" finds the shortest V. They differ only below full rank.
    """
    choice("method", method, ("123", "moore-penrose"))
    x, w = matrix("x", x), matrix("w", w, sparse=True)
    if w.shape[0] != len(x):
        raise InputError(f"w must have a row for each of x's {len(x)}, but has shape {w.shape}")
    if w.min() < 0:
        raise InputError(f"w must be zero or more, but holds {w.min()}")
    y = vectors("y", y, w.shape[1])
    partners = y.reshape(len(y), -1)
    weights = finite("the sum of a row of w", w @ np.ones(len(y)))
    targets = w @ partners / nonzero(weights)[:, None]
    roots = np.sqrt(weights)[:, None]
    gram = Gram(finite("x times the root of its weight", roots * x))
    v = (gram.basic if method == "123" else gram.shortest)(roots * targets)
    factor = np.vstack([gram.upper, np.zeros((len(v) - gram.rank, len(v)))])
    residual = _residual(x @ v, partners, w, weights, targets)
    return PairingSolution(
        like(y, v), gram.rank, residual, weights, like(y, targets), factor, gram.order
    )


def _residual(fitted: Array, y: Array, w: Matrix, weights: Array, targets: Array) -> float:
    """The reduced residual plus the partners' scatter; pair by pair if that sum would cancel."""
    if not is_sparse(w):
        total = (w @ (y * y).sum(axis=1)).sum()
        square = total + weights @ ((fitted - targets) ** 2 - targets**2).sum(axis=1)
        if square > 1e-4 * total:
            return float(np.sqrt(square))
    i, j = w.nonzero()
    squares = sum((fitted[i, k] - y[j, k]) ** 2 for k in range(y.shape[1]))
    return float(np.sqrt(np.sum(w[i, j] * squares))) if len(i) else 0.0
