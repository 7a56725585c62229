"""Least squares under equality constraints: dense or sparse, real or complex, single or double."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..errors import InputError
from ._arrays import (
    Array,
    Field,
    Matrix,
    columns,
    finite,
    is_sparse,
    lengths,
    like,
    matrix,
    nonzero,
    numbers,
    vectors,
)
from ._augmented import Augmented, column_lengths
from ._qr import Qr, rounding, substitute
from ._tall import is_dask, reduced
from ._weights import Weight, root_of, unweighted


@dataclass(frozen=True, eq=False)
class ConstrainedSolution:
    """A least-squares solution that meets its constraints.

    Attributes:
        x: shape (n,), or (n, k) for k right-hand sides, in the common type of the arguments.
        rank: the rank of A stacked on B; None for a sparse problem. If it is below n, the
            solution is not unique.
        residual: ‖Ax − c‖ in the weight's norm; shape (k,) for k right-hand sides.
        violation: ‖Bx − d‖, in the same shape as the residual.
        iterations: GMRES steps over all right-hand sides; 0 for a dense problem.
        converged: whether GMRES reached the precision of x's type; true for a dense problem.
    """

    x: Field
    rank: int | None
    residual: float | Array
    violation: float | Array
    iterations: int
    converged: bool


def solve_constrained(
    a: Matrix, c: ArrayLike, b: Matrix, d: ArrayLike, *, weight: Weight = None
) -> ConstrainedSolution:
    """Find the least ‖Ax − c‖_weight with Bx = d.

    Constraints may repeat each other. If the solution is not unique, a dense problem gets the
    shortest one, and a sparse problem gets any one.

    Args:
        a: the matrix A, (m, n). If a or b is sparse, a sparse method is used. A tall Dask array
            is reduced block by block, and is never loaded as a whole.
        c: one right-hand side (m,), or several (m, k). If a is a Dask array, c may be one too.
        b: the matrix B of the constraints, (p, n). It must fit in memory.
        d: their right-hand side, (p,), or one column per column of c, (p, k).
        weight: the real weight of the equations, as for `solve`. A diagonal if a is a Dask array.

    Returns:
        The solution, with its residual and the violation of the constraints.

    Raises:
        InputError: for invalid input, or if the constraints contradict each other.
    """
    tall_rows = 0
    if is_dask(a):
        given_type = _common_type(a, c if is_dask(c) else numbers("c", c, real=False))
        (a, c, tall_rows), weight = reduced(a, c, weight, b_name="c", real=False), None
        a, c = a.astype(given_type), c.astype(given_type)
    a, b = matrix("a", a, real=False, sparse=True), matrix("b", b, real=False, sparse=True)
    if a.shape[1] != b.shape[1]:
        raise InputError(f"b must have a's {a.shape[1]} columns, but has shape {b.shape}")
    c = vectors("c", c, a.shape[0], real=False)
    d = columns("d", finite("d", d, real=False), b.shape[0], c.size // len(c), real=False)
    kind = _common_type(a, b, c, d)
    left = root_of("weight", weight, a.shape[0])
    a, targets = unweighted(a, left), left.times(c.reshape(len(c), -1))
    if is_sparse(a) or is_sparse(b):
        b = scipy.sparse.csr_array(b, dtype=np.result_type(kind, float))
        rows = column_lengths(b.T)
        system = Augmented(scipy.sparse.csr_array(a), b, float(np.finfo(kind).eps))
        pairs = zip(targets.T.astype(b.dtype), d.T, strict=True)
        solutions, counts, flags = zip(*(system.solve(*pair) for pair in pairs), strict=True)
        x, rank, iterations, converged = np.column_stack(solutions), None, sum(counts), all(flags)
    else:
        rows = nonzero(lengths(b.T.astype(kind)))
        given = a, targets, b / rows[:, None], d / rows[:, None]
        x, rank = _dense(max(tall_rows, *a.shape), *(array.astype(kind) for array in given))
        iterations, converged = 0, True
    x = x.astype(kind)
    misses = b @ x - d
    _refuse_contradiction(misses, rows, x, d)
    residual, violation = like(c, lengths(a @ x - targets)), like(c, lengths(misses))
    return ConstrainedSolution(like(c, x), rank, residual, violation, iterations, converged)


def _common_type(*arrays: Matrix) -> "np.dtype[Any]":
    """Single precision only if nothing is wider."""
    kind = np.result_type(*(array.dtype for array in arrays))
    if kind in (np.float32, np.complex64):
        return kind
    return np.dtype(complex if kind.kind == "c" else float)


def _dense(extent: int, a: Field, c: Field, b: Field, d: Field) -> tuple[Field, int]:
    """The generalized RQ factorisation B = T Q, A = Z R Q, with pivoting in both for the rank.

    In y = Q x, the triangle T fixes some of the unknowns and the triangle R fits the others.
    ``extent`` is the longer side of A before any reduction; rounding errors grow with it.
    """
    q, t, order = scipy.linalg.qr(b.conj().T, pivoting=True, check_finite=False)
    pivots = np.abs(t.diagonal())
    rank = int(np.count_nonzero(pivots > rounding(b)))
    x = q[:, :rank] @ substitute(t[:rank, :rank], d[order[:rank]], adjoint=True)
    if rank == len(q):
        return x, rank
    blur = 1 / float(pivots[rank - 1]) if rank else 1.0  # of B's null space, in roundings
    blur = min(blur, float(np.finfo(a.dtype).eps) ** -0.25)
    rest = Qr(a @ q[:, rank:], 0.0, floor=2 * blur * rounding(a) * extent**0.5 / max(a.shape))
    return x + q[:, rank:] @ rest.solve(c - a @ x), rank + rest.rank


def _refuse_contradiction(misses: Field, rows: Array, x: Field, d: Field) -> None:
    """Raise if a row is missed by more than rounding explains. Bx = 0 can always be met."""
    excess = np.abs(misses) / rows[:, None] - np.finfo(x.dtype).eps ** (2 / 3) * lengths(x)
    excess *= d.any(axis=0)
    if (excess > 0).any():
        row, column = np.unravel_index(excess.argmax(), excess.shape)
        raise InputError(
            f"the constraints Bx = d are inconsistent: row {row} is missed by "
            f"{abs(misses[row, column]):.3g}. Remove a row, or set priorities with solve_hierarchy"
        )
