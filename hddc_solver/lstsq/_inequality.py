"""Least squares under linear inequalities, by a primal active-set method.

SciPy's non-negative least squares finds a first x that meets the constraints. Each step then fits
Ax ≈ b while some rows of Gx ≤ h are held as equalities. A may have any rank.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ._arrays import EPS, Array, columns, lengths, like, matrix, nonzero, vectors
from ._qr import rounding
from ._svd import Svd
from ._weights import Weight, root_of, unweighted

_FEASIBLE = 1e-10  # of its terms. A row that is missed by less counts as met: rounding explains it.
_PARALLEL = 1e-12  # A step at a smaller angle to a row's boundary, in rad, does not cross it.
_REFINEMENTS = 3  # Each gains ten digits on the first x, whose entries may differ widely in size.
_STEPS_PER_ROW = 20  # Each row is usually added once or twice, so only cycling reaches this.


@dataclass(frozen=True, eq=False)
class InequalitySolution:
    """A least-squares solution that meets its inequalities.

    Attributes:
        x: shape (n,), or (n, k) for k right-hand sides.
        residual: ‖Ax − b‖ in the weight's norm; shape (k,) for k right-hand sides.
        active: (p,) or (p, k). True for each row of Gx ≤ h that holds with equality.
        multipliers: the Lagrange multipliers of those rows, in the same shape; zero or more.
            Each is the rate at which ½ residual² falls when its entry of h rises.
        iterations: the number of active-set steps, summed over the right-hand sides.
        converged: whether x is optimal. It meets the constraints in either case.
    """

    x: Array
    residual: float | Array
    active: NDArray[np.bool_]
    multipliers: Array
    iterations: int
    converged: bool


def solve_inequality(
    a: ArrayLike,
    b: ArrayLike,
    g: ArrayLike,
    h: ArrayLike,
    *,
    weight: Weight = None,
    equalities: tuple[ArrayLike, ArrayLike] | None = None,
) -> InequalitySolution:
    """Minimise ‖Ax − b‖_weight subject to Gx ≤ h, and optionally to Ex = f.

    Constraints may repeat each other. If several x are optimal, the result is any one of them.

    Args:
        a: the matrix A, (m, n), of any rank.
        b: one right-hand side (m,), or several (m, k).
        g: the matrix G, (p, n). For a row with ≥, negate it in both g and h.
        h: the finite upper limits, (p,), or one column per right-hand side (p, k).
        weight: the weight of the equations, as for `solve`.
        equalities: the pair `(e, f)`, with shapes (q, n) and (q,) or (q, k).

    Returns:
        The solution, with its active constraints and their multipliers.

    Raises:
        InputError: for invalid input, or if no x meets the constraints. The message then names
            the rows that contradict each other.
    """
    a = matrix("a", a)
    b = vectors("b", b, len(a))
    left = root_of("weight", weight, len(a))
    plain, targets = unweighted(a, left), left.times(b.reshape(len(a), -1))
    units = _units(plain)
    plain, sides = plain / units, targets.shape[1]
    rows, limits, norms = _unit_rows(("g", "h"), g, h, units, sides)
    count = len(rows)
    if equalities is not None:
        if not isinstance(equalities, tuple | list) or len(equalities) != 2:
            raise InputError("equalities must be a pair (e, f), which stands for Ex = f")
        e, f, _ = _unit_rows(("e", "f"), equalities[0], equalities[1], units, sides)
        rows, limits = np.vstack([rows, e]), np.vstack([limits, f])
    size = float(nonzero(lengths(plain.ravel())))
    runs = [
        _descend(plain / size, target / size, rows, limit, count)
        for target, limit in zip(targets.T, limits.T, strict=True)
    ]
    solutions, multipliers, steps, flags = zip(*runs, strict=True)
    x = np.column_stack(solutions)
    active = (limits - rows @ x)[:count] <= _tolerance(rows[:count], x)
    return InequalitySolution(
        like(b, x / units[:, None]),
        like(b, lengths(plain @ x - targets)),
        like(b, active),
        like(b, np.column_stack(multipliers) * size / norms * size),
        sum(steps),
        all(flags),
    )


def _units(a: Array) -> Array:
    """A scale for each unknown: the root of its column's length.

    Scaling by the whole length would balance A, but could make the rows of G almost parallel.
    """
    sizes = lengths(a)
    return np.asarray(np.sqrt(nonzero(sizes / nonzero(sizes.max()))))


def _tolerance(rows: Array, x: Array) -> Array:
    """By how much x may miss each row."""
    return np.asarray(_FEASIBLE * np.abs(rows) @ np.abs(x) + 10 * len(x) * EPS * lengths(x))


def _unit_rows(
    names: tuple[str, str], left: ArrayLike, right: ArrayLike, units: Array, count: int
) -> tuple[Array, Array, Array]:
    """Both sides of some constraints, scaled to rows of length one, and the former lengths."""
    rows, size = matrix(names[0], left), len(units)
    if rows.shape[1] != size:
        raise InputError(f"{names[0]} must have {size} columns like a, but has shape {rows.shape}")
    limits = columns(names[1], vectors(names[1], right, len(rows)), len(rows), count)
    norms = nonzero(lengths((rows / units).T))[:, None]
    return rows / units / norms, limits / norms, norms


def _feasible_point(rows: Array, limits: Array, count: int) -> Array:
    """An x that meets the constraints. Rows from ``count`` on are equalities."""
    g, h = np.vstack([rows, -rows[count:]]), np.append(limits, -limits[count:])
    names = [f"g[{i}]" for i in range(count)] + 2 * [f"e[{i}]" for i in range(len(rows) - count)]
    x = np.zeros(g.shape[1])
    for _ in range(_REFINEMENTS):
        room, tolerance = h - g @ x, _tolerance(g, x)
        if (room >= -tolerance).all():
            break
        x = x + _shortest(g, room + tolerance / 2, names)
    return x


def _shortest(g: Array, h: Array, names: list[str]) -> Array:
    """The shortest x with Gx ≤ h, where some h is negative.

    This is least-distance programming. Its dual is a non-negative least-squares problem, whose
    positive entries mark the rows that x touches, or else rows that contradict each other.
    """
    relaxed = h + 0.1 * _FEASIBLE * -h.min()  # so that rounding cannot make a contradiction
    dual = -np.vstack([g.T, relaxed / -h.min()])
    goal = np.append(np.zeros(g.shape[1]), 1.0)
    shares, _ = scipy.optimize.nnls(dual / lengths(dual), goal, maxiter=_STEPS_PER_ROW * len(g))
    touched = np.flatnonzero(shares > _FEASIBLE * shares.max())
    x = Svd(g[touched], 0.0).solve(h[touched, None])[:, 0]
    if (g @ x - h).max() > _FEASIBLE * lengths(x):
        raise InputError(
            "the constraints are infeasible: no x meets all of the rows "
            f"{', '.join(names[i] for i in touched)}. Remove one of them, or relax its limit"
        )
    return x


def _descend(
    a: Array, b: Array, rows: Array, limits: Array, count: int
) -> tuple[Array, Array, int, bool]:
    """x, the multipliers, the number of steps and whether x is optimal, for ‖A‖ ≤ 1."""
    x = _feasible_point(rows, limits, count)
    held, multipliers = np.arange(len(rows)) >= count, np.zeros(len(rows))
    for steps in range(1, _STEPS_PER_ROW * len(rows) + 1):
        step = _best_step(a, b - a @ x, rows[held])
        rates = rows @ step
        crossing = np.flatnonzero(~held & (rates > _PARALLEL * lengths(step)))
        shares = np.maximum(limits - rows @ x, 0.0)[crossing] / rates[crossing]
        if shares.min(initial=1.0) < 1:
            x = x + shares.min() * step
            held[crossing[shares.argmin()]] = True
            continue
        x, multipliers = x + step, np.zeros(len(rows))
        if held.any():
            multipliers[held] = Svd(rows[held].T, 0.0).solve(a.T @ (b - a @ x)[:, None])[:, 0]
        noise = max(a.shape) * EPS * (lengths(b) + lengths(x) + lengths(multipliers))
        releasable = np.flatnonzero(multipliers[:count] < -noise)
        if not len(releasable):
            return x, np.maximum(multipliers[:count], 0.0), steps, True
        held[releasable[0]] = False  # the lowest index: Bland's rule against cycling
    return x, np.maximum(multipliers[:count], 0.0), steps, False


def _best_step(a: Array, residual: Array, held: Array) -> Array:
    """The shortest step with the least ‖A step − residual‖ that changes no held row."""
    free = scipy.linalg.null_space(held) if len(held) else np.eye(a.shape[1])
    if not free.size:
        return np.zeros(a.shape[1])
    return np.asarray(free @ Svd(a @ free, 0.0, rounding(a)).solve(residual[:, None])[:, 0])
