"""Stacked priorities: each level is solved in the null space of those above it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ._arrays import EPS, Array, columns, lengths, like, matrix, vectors
from ._weights import Factor, Weight, root_of, unweighted


@dataclass(frozen=True, eq=False)
class HierarchySolution:
    """A solution of stacked least-squares problems.

    Attributes:
        x: shape (n,), or (n, k) for k right-hand sides.
        ranks: how many directions of x each level determined. The reference sets the others.
        residuals: each level's ‖Ax − b‖ in its weight's norm; (levels,) or (levels, k).
    """

    x: Array
    ranks: tuple[int, ...]
    residuals: Array


def solve_hierarchy(
    levels: Iterable[Sequence[Any]], *, metric: Weight = None, reference: ArrayLike | None = None
) -> HierarchySolution:
    """Minimise each level's ‖Ax − b‖ in turn, without making an earlier level worse.

    If several x remain after the last level, the one nearest to the reference is chosen.

    Args:
        levels: a list of `(a, b)` or `(a, b, weight)`, as for `solve`, the most important first.
            Levels may have any rank, and may contradict each other.
        metric: the weight of the unknowns, (n, n) or (n,), as for `solve`.
        reference: the preferred x, (n,) or (n, k); zero by default.

    Returns:
        The solution, with the rank and the residual of each level.
    """
    checked = _levels(levels)
    size, first = checked[0][0].shape[1], checked[0][1]
    right = root_of("metric", metric, size)
    x = columns("reference", reference, size, first.size // len(first))
    free, blur, ranks = np.eye(size), 1.0, []
    for a, b, left in checked:
        plain = unweighted(a, left, right)
        scale = float(lengths(plain.ravel()))
        seen = plain @ free
        u, sigma, vt = np.linalg.svd(seen, full_matrices=seen.shape[0] < seen.shape[1])
        rank = int(np.count_nonzero(sigma > 4 * max(a.shape) * EPS * blur * scale))
        shares = u[:, :rank].T @ left.times(b.reshape(len(a), -1) - a @ x) / sigma[:rank, None]
        x = x + right.solve(free @ (vt[:rank].T @ shares))
        free = free @ vt[rank:].T
        blur += scale / sigma[rank - 1] if rank else 0.0  # the error of `free`, in roundings
        ranks.append(rank)
    residuals = [lengths(left.times(a @ x - b.reshape(len(a), -1))) for a, b, left in checked]
    return HierarchySolution(like(first, x), tuple(ranks), like(first, np.array(residuals)))


def _levels(levels: Iterable[Sequence[Any]]) -> list[tuple[Array, Array, Factor]]:
    checked: list[tuple[Array, Array, Factor]] = []
    for index, level in enumerate(levels if isinstance(levels, Iterable) else ()):
        name = f"levels[{index}]"
        if not isinstance(level, Sequence) or len(level) not in (2, 3):
            raise InputError(f"{name} must be (a, b) or (a, b, weight)")
        a = matrix(f"a of {name}", level[0])
        b = vectors(f"b of {name}", level[1], len(a))
        weight = level[2] if len(level) == 3 else None
        checked.append((a, b, root_of(f"weight of {name}", weight, len(a))))
        if (a.shape[1:], b.shape[1:]) != (checked[0][0].shape[1:], checked[0][1].shape[1:]):
            raise InputError(f"a and b of {name} must have as many columns as those of levels[0]")
    if not checked:
        raise InputError("levels must list at least one (a, b)")
    return checked
