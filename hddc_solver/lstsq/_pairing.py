"""Weighted pairing least squares (Courrieu, 2009), for rows that do not match one to one."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ._arrays import (
    Array,
    Matrix,
    choice,
    finite,
    is_sparse,
    like,
    matrix,
    nonzero,
    numbers,
    vectors,
)
from ._cholesky import Gram


@dataclass(frozen=True, eq=False)
class PairingSolution:
    """The map V, and the weighted problem Σ hᵢ ‖xᵢ V − zᵢ‖² to which the pairing reduces.

    Attributes:
        x: V, (n₁, n₂); (n₁,) if y is a vector.
        rank: the rank of H^½ X, where H is the diagonal matrix of `weights`.
        residual: the square root of Σ wᵢⱼ ‖xᵢ V − yⱼ‖².
        weights: h, (m₁,): the sum of each row of W.
        targets: z, (m₁, n₂): the weighted mean of each row's partners; zero if it has none.
        factor: the generalized Cholesky factor R of Xᵀ H X = RᵀR, with X's columns taken in
            `order`. It is upper triangular, and (rank, n₁): its rows of zeros are left out.
        order: the indices of the columns of X, the independent ones first.
    """

    x: Array
    rank: int
    residual: float
    weights: Array
    targets: Array
    factor: Array
    order: NDArray[np.intp]
    _gram: Gram = field(repr=False)

    @cached_property
    def inverse(self) -> Array:
        """The {1,2,3}-inverse B of A = H^½ X, (n₁, m₁). It is computed when first read.

        It meets the first three Penrose conditions: ABA = A, BAB = B, and AB is symmetric. Its
        rows for the dependent columns of X are zero. It is the same for both methods, and
        B H^½ Z is the V of method "123". Use it to fit new targets without a new factorisation.
        """
        return self._gram.basic_inverse()


def solve_pairing(x: ArrayLike, y: ArrayLike, w: Matrix, *, method: str = "123") -> PairingSolution:
    """Find a V with the least Σ wᵢⱼ ‖xᵢ V − yⱼ‖², over all rows xᵢ of X and yⱼ of Y.

    Args:
        x: the inputs X, one per row, (m₁, n₁), of any rank.
        y: the outputs Y, one per row, (m₂, n₂) or (m₂,).
        w: (m₁, m₂), dense or sparse, zero or more: how well row i of x goes with row j of y.
        method: "123" uses a {1,2,3}-inverse, which leaves the rows of V for dependent columns
            zero. "moore-penrose" finds the shortest V. They differ only below full rank.

    Returns:
        V, with the reduced problem, its Cholesky factor and its {1,2,3}-inverse.
    """
    choice("method", method, ("123", "moore-penrose"))
    x = matrix("x", x)
    w = matrix("w", w, sparse=True) if is_sparse(w) else numbers("w", w)
    if w.ndim != 2 or w.shape[0] != len(x) or not w.shape[1]:
        raise InputError(f"w must have a row for each of x's {len(x)}, but has shape {w.shape}")
    if not w.min() >= 0:
        raise InputError(f"w must be finite and zero or more, but holds {w.min()}")
    y = vectors("y", y, w.shape[1])
    partners = y.reshape(len(y), -1)
    with np.errstate(over="ignore", invalid="ignore"):  # one pass over w, the largest array
        sums = w @ np.column_stack([partners, np.ones(len(y)), _squares(partners)])
    weights = finite("w", sums[:, -2])
    targets = sums[:, :-2] / nonzero(weights)[:, None]
    roots = np.sqrt(weights)[:, None]
    gram = Gram(roots * x)
    v = (gram.basic if method == "123" else gram.shortest)(roots * targets)
    fitted, total = x @ v, sums[:, -1].sum()
    square = total + weights @ (_squares(fitted - targets) - _squares(targets))
    if not square > 1e-4 * total:  # the sum has cancelled
        i, j = w.nonzero()
        squares = sum((fitted[i, k] - partners[j, k]) ** 2 for k in range(partners.shape[1]))
        square = np.sum(w[i, j] * squares) if len(i) else 0.0
    residual, targets = float(square**0.5), like(y, targets)
    return PairingSolution(
        like(y, v), gram.rank, residual, weights, targets, gram.upper, gram.order, gram
    )


def _squares(rows: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->i", rows, rows))
