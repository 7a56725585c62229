"""Least squares within a box, by SciPy's active-set method on a problem scaled to unit size."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ._arrays import Array, columns, lengths, like, matrix, non_negative, numbers, vectors
from ._weights import Weight, root_of, unweighted


@dataclass(frozen=True, eq=False)
class BoundedSolution:
    """A least-squares solution within limits.

    Attributes:
        x: shape (n,), or (n, k) for k right-hand sides. It is always within the limits.
        residual: ‖Ax − b‖ in the weight's norm; shape (k,) for k right-hand sides.
        active: the shape of x; −1 at a lower limit, 1 at an upper one, 0 between them.
        iterations: changes of the active set, over all right-hand sides.
        converged: whether x is optimal: the gradient is zero for each unknown not at a limit.
    """

    x: Array
    residual: float | Array
    active: NDArray[np.int_]
    iterations: int
    converged: bool


def solve_bounded(
    a: ArrayLike,
    b: ArrayLike,
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
    *,
    weight: Weight = None,
    metric: Weight = None,
    reference: ArrayLike | None = None,
    damping: float = 0.0,
) -> BoundedSolution:
    """Find the least ‖Ax − b‖²_weight + λ²‖x − reference‖²_metric with lower ≤ x ≤ upper.

    The metric and the reference act only through the damping λ. Without damping, a rank-deficient
    problem gets any one of its best solutions.

    Args:
        a: the matrix, (m, n), of any rank.
        b: one right-hand side (m,), or several (m, k).
        lower: the lower limits of x, one number or (n,). They may be −inf.
        upper: the upper limits, likewise. They may be inf. Equal limits fix an unknown.
        weight: the weight of the equations, (m, m) or (m,), as for `solve`.
        metric: the weight of the unknowns, (n, n) or (n,), as for `solve`.
        reference: the preferred x, (n,) or (n, k); zero by default.
        damping: λ, zero or more.

    Returns:
        The solution, and which limits it touches.
    """
    a = matrix("a", a)
    b = vectors("b", b, len(a))
    size, damping = a.shape[1], non_negative("damping", damping)
    low, high = _limits(lower, upper, size)
    left, right = root_of("weight", weight, len(a)), root_of("metric", metric, size)
    plain, targets = unweighted(a, left), left.times(b.reshape(len(a), -1))
    start = columns("reference", reference, size, targets.shape[1])
    stacked, goals = plain, targets
    if damping:
        stacked = np.vstack([plain, damping * right.times(np.eye(size))])
        goals = np.vstack([targets, damping * right.times(start)])
    solutions, counts, flags = zip(*(_fit(stacked, g, low, high) for g in goals.T), strict=True)
    x = np.column_stack(solutions)
    active = np.select([x == low[:, None], x == high[:, None]], [-1, 1])
    residual = lengths(plain @ x - targets)
    return BoundedSolution(like(b, x), like(b, residual), like(b, active), sum(counts), all(flags))


def _limits(lower: ArrayLike, upper: ArrayLike, size: int) -> tuple[Array, Array]:
    limits = {"lower": numbers("lower", lower), "upper": numbers("upper", upper)}
    for name, limit in limits.items():
        if limit.shape not in ((), (size,)):
            raise InputError(f"{name} must be one number or of shape ({size},), not {limit.shape}")
    low, high = (np.broadcast_to(limit, size) for limit in limits.values())
    room = (low <= high) & (low < np.inf) & (high > -np.inf)
    if not room.all():
        i = room.argmin()
        raise InputError(f"no x[{i}] lies between lower {low[i]} and upper {high[i]}")
    return low, high


def _fit(a: Array, b: Array, low: Array, high: Array) -> tuple[Array, int, bool]:
    x = np.clip(np.zeros(len(low)), low, high)
    rest, norms = b - a @ x, lengths(a)
    free, size = (low < high) & (norms > 0), float(lengths(rest))
    if not (free.any() and size):
        return x, 0, True
    units, low, high = size / norms[free], low[free], high[free]
    box = (low - x[free]) / units, (high - x[free]) / units
    a, rest = a[:, free] / norms[free], rest / size
    if np.linalg.matrix_rank(a) < len(units):  # or SciPy would take rounding for a way to gain
        a, rest = np.vstack([a, 1e-7 * np.eye(len(units))]), np.append(rest, 0 * units)
    found = scipy.optimize.lsq_linear(a, rest, box, "bvls", tol=1e-14, max_iter=20 * len(x) + 20)
    inside = np.clip(x[free] + units * found.x, low, high)
    x[free] = np.select([found.active_mask < 0, found.active_mask > 0], [low, high], inside)
    return x, int(found.nit), bool(found.optimality <= 1e-9 * (1 + lengths(found.x)))
