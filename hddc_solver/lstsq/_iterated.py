"""Iterated Tikhonov regularisation with a metric (Carp, Popa, Preclik and Rüde, 2020).

Each step solves (AᵀWA + sQ) (xₖ₊₁ − xₖ) = AᵀW (b − A xₖ) with one factorisation. The error shrinks
by s / (s + μ) or more, where μ is the smallest non-zero singular value of W^½ A Q^−½, squared.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..errors import InputError
from ._arrays import (
    EPS,
    Array,
    Matrix,
    columns,
    count_of,
    is_sparse,
    lengths,
    like,
    matrix,
    non_negative,
    nonzero,
    vectors,
)
from ._augmented import factorise, identity
from ._qr import Stacked
from ._weights import ASYMMETRY, Factor, Weight, root_of, unweighted

_DAMPING = 1e-4  # of the largest singular value: s is then halfway between it and rounding


@dataclass(frozen=True, eq=False)
class IteratedSolution:
    """The last iterate, and the history of its error.

    Attributes:
        x: shape (n,), or (n, k) for k right-hand sides.
        residual: ‖Ax − b‖ in the weight's norm; shape (k,) for k right-hand sides.
        errors: (iterations + 1,) or (iterations + 1, k): each iterate's distance from the limit,
            in the metric. It is estimated as the total length of all later steps, including an
            extrapolation beyond the last one. It is infinite if the steps did not shrink.
        damping: the λ = √s that was used.
        iterations: the number of steps.
        converged: whether the error fell below the tolerance, or the steps became as small as
            rounding errors.
    """

    x: Array
    residual: float | Array
    errors: Array
    damping: float
    iterations: int
    converged: bool


def solve_iterated(
    a: Matrix,
    b: ArrayLike,
    *,
    weight: Weight = None,
    metric: Matrix = None,
    reference: ArrayLike | None = None,
    damping: float | None = None,
    max_iterations: int = 1000,
    tolerance: float = 1e-12,
) -> IteratedSolution:
    """Approach the undamped solution of `solve` by damped steps from the reference.

    Args:
        a: the matrix, (m, n), dense or sparse, of any rank.
        b: one right-hand side (m,), or several (m, k).
        weight: the weight of the equations, (m, m) or (m,), as for `solve`.
        metric: the weight of the unknowns, (n, n) or (n,), as for `solve`. It may be sparse.
        reference: the preferred x, (n,) or (n, k); zero by default.
        damping: λ = √s, above zero. A smaller value converges faster, but adds more rounding error
            in the null space of A. The default is 1e-4 of the largest singular value.
        max_iterations: the largest number of steps. Stopping after a few steps suppresses small
            singular values, with a sharper transition than plain damping has.
        tolerance: the error to reach, relative to ‖x − reference‖.

    Returns:
        The last iterate. Check its `converged`.
    """
    a = matrix("a", a, sparse=True)
    b = vectors("b", b, a.shape[0])
    targets = b.reshape(len(b), -1)
    start = columns("reference", reference, a.shape[1], targets.shape[1])
    limits = count_of("max_iterations", max_iterations), non_negative("tolerance", tolerance)
    left = root_of("weight", weight, len(b))
    right, coupling = _metric(metric, a)
    plain = unweighted(a, left, right)
    largest = _largest_singular_value(plain)
    damping = _DAMPING * largest if damping is None else non_negative("damping", damping)
    if damping <= EPS * largest:
        raise InputError(f"damping must be above {EPS * largest:.3g}. For none, use solve")
    goal = left.times(targets - a @ start) / largest
    y, errors, converged = _iterate(plain / largest, goal, coupling, damping / largest, *limits)
    x = start + right.solve(y)
    residual = like(b, lengths(left.times(a @ x - targets)))
    return IteratedSolution(
        like(b, x), residual, like(b, errors), damping, len(errors) - 1, converged
    )


def _iterate(
    a: Matrix, b: Array, coupling: Matrix, damping: float, limit: int, tolerance: float
) -> tuple[Array, Array, bool]:
    """The iteration for ‖A‖ = 1, from zero. ``coupling`` is the metric; None is the identity."""
    step_for = _stepper(a, coupling, damping)
    y, rest = np.zeros((a.shape[1], b.shape[1])), b
    steps: list[Array] = []
    for _ in range(limit):
        step = step_for(rest)
        y = y + step
        rest = b - a @ y
        size = lengths(step) if coupling is None else np.sqrt((step * (coupling @ step)).sum(0))
        gain = steps[-1] - size if steps else 0 * size
        remaining = np.where(gain > 0, size * (size / nonzero(gain)), np.inf)
        noise = 4 * EPS * (lengths(y) + (lengths(y) + lengths(rest) / damping) / damping)
        stalled = size <= noise
        remaining = np.where(stalled, np.minimum(size, remaining), remaining)
        steps.append(size)
        if converged := bool((stalled | (remaining <= tolerance * lengths(y))).all()):
            break
    return y, np.cumsum([remaining, *steps[::-1]], axis=0)[::-1], converged


def _stepper(a: Matrix, coupling: Matrix, damping: float) -> Callable[[Array], Array]:
    """What maps a residual to the damped step."""
    if not is_sparse(a):
        return Stacked(a, damping).solve
    m, n = a.shape
    metric = identity(n) if coupling is None else coupling
    inverse = factorise([[damping * metric, a.T], [a, -damping * identity(m)]])
    return lambda rest: inverse(np.vstack([np.zeros((n, rest.shape[1])), rest]))[:n]


def _metric(metric: Matrix, a: Matrix) -> tuple[Factor, Matrix]:
    """Q = Sᵀ C S as the root S and the coupling C. A full root would fill a sparse matrix in."""
    size = a.shape[1]
    if not (is_sparse(a) and is_sparse(metric) and metric.shape == (size, size)):
        right = root_of("metric", metric, size)
        if not is_sparse(a) or right.entries.ndim == 1:
            return right, None
        metric = scipy.sparse.csr_array(right.entries.T @ right.entries)
    metric = matrix("metric", metric, sparse=True)
    right = root_of("metric", metric.diagonal(), size)
    coupling = scipy.sparse.csc_matrix(right.solve(right.solve(metric).T))
    if abs(coupling - coupling.T).max() > ASYMMETRY or not _definite(coupling):
        raise InputError("metric must be symmetric and positive definite")
    return right, coupling


def _definite(symmetric: Matrix) -> bool:
    """Whether elimination along the diagonal meets only positive pivots."""
    try:
        factors = scipy.sparse.linalg.splu(symmetric, diag_pivot_thresh=0.0)
    except RuntimeError:
        return False
    return bool((factors.perm_r == factors.perm_c).all() and factors.U.diagonal().min() > 0)


def _largest_singular_value(a: Matrix) -> float:
    """A rough value, by the power method; one for a matrix of zeros."""
    v = np.random.default_rng(0).normal(size=a.shape[1])
    for factor in (a, a.T) * 8:
        v = factor @ (v / nonzero(lengths(v)))
    return float(nonzero(lengths(v)))
