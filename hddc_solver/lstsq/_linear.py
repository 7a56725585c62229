"""The weighted pseudoinverse, with a reference and damping.

With weight W = RᵀR and metric Q = SᵀS, the substitution y = S (x − reference) leaves an
unweighted problem in the matrix R A S⁻¹. A method has only that one to solve.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ._arrays import EPS, Array, choice, columns, lengths, like, matrix, non_negative, vectors
from ._cholesky import Cholesky
from ._qr import Qr
from ._svd import Svd
from ._tall import is_dask, reduced
from ._weights import Factor, Weight, root_of, unweighted

_METHODS = ("svd", "qr", "cholesky")


@dataclass(frozen=True, eq=False)
class Solution:
    """A least-squares solution, with its rank and residual.

    Attributes:
        x: shape (n,), or (n, k) for k right-hand sides.
        rank: the numerical rank of the weighted matrix. If it is below n, many x fit equally
            well, and x is the one nearest to the reference.
        residual: ‖Ax − b‖ in the weight's norm; shape (k,) for k right-hand sides.
        singular_values: those of W^½ A Q^−½, largest first. Damping and cutoff do not change
            them. They are None unless the method is "svd".
    """

    x: Array
    rank: int
    residual: float | Array
    singular_values: Array | None


def solve(
    a: ArrayLike,
    b: ArrayLike,
    *,
    weight: Weight = None,
    metric: Weight = None,
    reference: ArrayLike | None = None,
    damping: float = 0.0,
    cutoff: float = 0.0,
    method: str = "svd",
) -> Solution:
    """Among the x with the least ‖Ax − b‖_weight, find that with the least ‖x − reference‖_metric.

    Args:
        a: the matrix, (m, n), of any rank. A tall Dask array is reduced block by block, and is
            never loaded as a whole. The weight must then be a diagonal.
        b: one right-hand side (m,), or several (m, k). If a is a Dask array, b may be one too.
        weight: symmetric positive definite (m, m), or its diagonal; ‖v‖² is vᵀ W v. A larger entry
            makes that equation hold more closely. For measurements, use the inverse covariance.
            `Root(R)` stands for RᵀR.
        metric: the same for x, (n, n) or (n,). A larger entry keeps that unknown nearer its
            reference.
        reference: the preferred x, (n,), or one per right-hand side (n, k); zero by default.
        damping: λ. If it is not zero, ‖Ax − b‖² + λ²‖x − reference‖² is minimised in those norms.
            Directions with singular values well below λ then stay at the reference.
        cutoff: singular values of W^½ A Q^−½ below it count as zero, so their directions stay at
            the reference. It is absolute, not relative to the largest one. It needs method "svd".
        method: "svd"; "qr", which is faster and as accurate; or "cholesky", which is the fastest.
            "cholesky" treats a matrix with a condition number above about 1e6 as rank-deficient.

    Returns:
        The solution, with its rank and residual.

    Raises:
        InputError: for a wrong shape, a number that is not finite or an indefinite weight.
    """
    choice("method", method, _METHODS)
    damping, cutoff = non_negative("damping", damping), non_negative("cutoff", cutoff)
    if cutoff and method != "svd":
        raise InputError(f'cutoff needs method "svd", because "{method}" finds no singular values')
    tall_rows = 0
    if is_dask(a):
        (a, b, tall_rows), weight = reduced(a, b, weight), None
    a = matrix("a", a)
    b = vectors("b", b, len(a))
    targets = b.reshape(len(a), -1)
    start = columns("reference", reference, a.shape[1], targets.shape[1])
    plain, left, right = _unweighted(a, weight, metric)
    if tall_rows:  # the rounding errors are those of the tall matrix, not of the small one
        cutoff = max(cutoff, tall_rows * EPS * float(np.linalg.norm(plain, 2)))
    factors = _factorise(method, plain, damping, cutoff)
    x = start + right.solve(factors.solve(left.times(targets - a @ start)))
    residual = lengths(left.times(a @ x - targets))
    return Solution(like(b, x), factors.rank, like(b, residual), factors.singular_values)


def pinv(
    a: ArrayLike,
    *,
    weight: Weight = None,
    metric: Weight = None,
    damping: float = 0.0,
    cutoff: float = 0.0,
) -> Array:
    """The weighted pseudoinverse A†, for which `solve` gives x = reference + A† (b − A reference).

    Args:
        a: the matrix, (m, n), of any rank.
        weight: the weight of the equations, (m, m) or (m,), as for `solve`.
        metric: the weight of the unknowns, (n, n) or (n,), as for `solve`.
        damping: λ. Each singular value σ is inverted as σ / (σ² + λ²).
        cutoff: singular values of W^½ A Q^−½ below this absolute value count as zero.

    Returns:
        A†, (n, m).
    """
    plain, left, right = _unweighted(matrix("a", a), weight, metric)
    svd = Svd(plain, non_negative("damping", damping), non_negative("cutoff", cutoff))
    return np.asarray(right.solve(svd.row_space * svd.gains) @ left.transposed().times(svd.range).T)


def nullspace_projector(
    a: ArrayLike,
    *,
    weight: Weight = None,
    metric: Weight = None,
    damping: float = 0.0,
    cutoff: float = 0.0,
) -> Array:
    """The matrix N = I − A†A, for which `solve` gives x = A†b + N reference.

    It projects onto the null space of A, orthogonally in the metric.

    Args:
        a: the matrix, (m, n), of any rank.
        weight: the weight of the equations, (m, m) or (m,), as for `solve`.
        metric: the weight of the unknowns, (n, n) or (n,), as for `solve`.
        damping: λ. If it is not zero, N is not an exact projector: it also keeps a part of each
            direction that has a small singular value.
        cutoff: directions with a singular value below it count as part of the null space.

    Returns:
        N, (n, n).
    """
    plain, _, right = _unweighted(matrix("a", a), weight, metric)
    svd = Svd(plain, non_negative("damping", damping), non_negative("cutoff", cutoff))
    seen = svd.row_space * (svd.gains * svd.singular_values[: svd.rank])
    taken: Array = right.solve(seen) @ right.transposed().times(svd.row_space).T
    return np.eye(len(seen)) - taken


def _factorise(method: str, a: Array, damping: float, cutoff: float) -> Svd | Qr | Cholesky:
    if method == "cholesky":
        return Cholesky(a, damping)
    return Svd(a, damping, cutoff) if method == "svd" else Qr(a, damping, cutoff)


def _unweighted(a: Array, weight: Weight, metric: Weight) -> tuple[Array, Factor, Factor]:
    """The matrix R A S⁻¹, and the roots R of the weight and S of the metric."""
    left, right = root_of("weight", weight, a.shape[0]), root_of("metric", metric, a.shape[1])
    return unweighted(a, left, right), left, right
