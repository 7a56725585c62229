"""The weighted pseudoinverse, with a reference and damping.

With weight W = RᵀR and metric Q = SᵀS, the substitution y = S (x − reference) leaves an
unweighted problem in the matrix R A S⁻¹. A method has only that one to solve.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, choice, columns, lengths, like, matrix, non_negative, vectors
from ._cholesky import Cholesky
from ._qr import Qr
from ._svd import Svd
from ._weights import Factor, Weight, root_of, unweighted

_METHODS: dict[str, type[Svd | Qr | Cholesky]] = {"svd": Svd, "qr": Qr, "cholesky": Cholesky}


@dataclass(frozen=True, eq=False)
class Solution:
    """A least-squares solution, and what is needed to judge it.

    Attributes:
        x: shape (n,), or (n, k) for k right-hand sides.
        rank: the numerical rank of the weighted matrix. Below n, the metric chose among solutions.
        residual: ‖Ax − b‖ in the weight's norm; shape (k,) for k right-hand sides.
        singular_values: those of W^½ A Q^−½, largest first. Damping does not change them.
            Only the method "svd" finds them; the others give None.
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
    method: str = "svd",
) -> Solution:
    """Among the x with the least ‖Ax − b‖_weight, find that with the least ‖x − reference‖_metric.

    Args:
        a: the matrix, (m, n), of any rank.
        b: one right-hand side (m,), or several (m, k).
        weight: symmetric positive definite (m, m), or its diagonal; ‖v‖² is vᵀ W v. A larger entry
            makes that equation hold more closely. For measurements, use the inverse covariance.
            `Root(R)` stands for RᵀR.
        metric: the same for x, (n, n) or (n,). A larger entry keeps that unknown nearer its
            reference.
        reference: (n,), or one per right-hand side (n, k); zero by default.
        damping: λ. If not zero, the least ‖Ax − b‖² + λ²‖x − reference‖² in those norms is found.
            Directions with singular values well below λ then stay at the reference.
        method: "svd"; "qr", which is faster and as accurate; or "cholesky", which is fastest, but
            squares the condition number and takes one beyond about 1e6 for a loss of rank.

    Raises:
        InputError: for a wrong shape, a number that is not finite or an indefinite weight.
    """
    factorise = _METHODS[choice("method", method, _METHODS)]
    a = matrix("a", a)
    b = vectors("b", b, len(a))
    targets = b.reshape(len(a), -1)
    start = columns("reference", reference, a.shape[1], targets.shape[1])
    plain, left, right = _unweighted(a, weight, metric)
    factors = factorise(plain, non_negative("damping", damping))
    x = start + right.solve(factors.solve(left.times(targets - a @ start)))
    residual = lengths(left.times(a @ x - targets))
    return Solution(like(b, x), factors.rank, like(b, residual), factors.singular_values)


def pinv(
    a: ArrayLike,
    *,
    weight: Weight = None,
    metric: Weight = None,
    damping: float = 0.0,
) -> Array:
    """The (n, m) matrix A† for which `solve` gives x = reference + A† (b − A reference)."""
    plain, left, right = _unweighted(matrix("a", a), weight, metric)
    svd = Svd(plain, non_negative("damping", damping))
    return np.asarray(right.solve(svd.row_space * svd.gains) @ left.transposed().times(svd.range).T)


def nullspace_projector(
    a: ArrayLike,
    *,
    weight: Weight = None,
    metric: Weight = None,
    damping: float = 0.0,
) -> Array:
    """The (n, n) matrix N = I − A†A, for which `solve` gives x = A†b + N reference.

    It projects onto the null space of A, orthogonally in the metric. With damping it is no longer
    a projector: it also passes part of the directions that A barely sees.
    """
    plain, _, right = _unweighted(matrix("a", a), weight, metric)
    svd = Svd(plain, non_negative("damping", damping))
    seen = svd.row_space * (svd.gains * svd.singular_values[: svd.rank])
    taken: Array = right.solve(seen) @ right.transposed().times(svd.row_space).T
    return np.eye(len(seen)) - taken


def _unweighted(a: Array, weight: Weight, metric: Weight) -> tuple[Array, Factor, Factor]:
    """The matrix R A S⁻¹, and the roots R of the weight and S of the metric."""
    left, right = root_of("weight", weight, a.shape[0]), root_of("metric", metric, a.shape[1])
    return unweighted(a, left, right), left, right
