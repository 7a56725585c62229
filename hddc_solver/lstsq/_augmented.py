"""Sparse least squares through augmented systems, which never form the denser AᴴA."""

from collections.abc import Callable

import numpy as np
import scipy

from ._arrays import Array, Field, Matrix, lengths, nonzero
from ._weights import diagonal

_ALPHA = 1e-4  # near the smallest singular values that matter, it conditions the system best
_ROUNDS, _RESTART = 12, 20


def factorise(blocks: list[list[Matrix]]) -> Callable[[Field], Field]:
    """The solver of a sparse block matrix, for columns.

    A nearly full row is scaled down so that it is the last to be a pivot, or it would fill in all.
    """
    system = scipy.sparse.csr_array(scipy.sparse.bmat(blocks))
    scale = np.where(np.diff(system.indptr) > 10 * np.sqrt(system.shape[0]), 2.0**-40, 1.0)
    system = scipy.sparse.csc_matrix(diagonal(scale) @ system)
    system.indices, system.indptr = system.indices.astype(np.intc), system.indptr.astype(np.intc)
    factors = scipy.sparse.linalg.splu(system, panel_size=4, relax=4)
    return lambda columns: np.asarray(factors.solve(scale[:, None] * columns))


def identity(size: int) -> Matrix:
    """The sparse identity."""
    return diagonal(np.ones(size))


def column_lengths(a: Matrix) -> Array:
    """The Euclidean norm of each column of a sparse matrix, and one for a column of zeros."""
    entries = a.tocoo()
    norms = np.zeros(a.shape[1])
    np.hypot.at(norms, entries.col, np.abs(entries.data))
    return nonzero(norms)


class Augmented:
    """The least ‖Ax − c‖ with Bx = d, for ``precision``, as the solution of

        ⎡ 0  Aᴴ   Bᴴ ⎤ ⎡  x   ⎤   ⎡ 0 ⎤
        ⎢ A  −αI  0  ⎥ ⎢ −r/α ⎥ = ⎢ c ⎥
        ⎣ B  0    0  ⎦ ⎣  y/α ⎦   ⎣ d ⎦

    A and B are equilibrated first. Small terms in place of the two zeros on the diagonal make the
    matrix quasi-definite, so that it has a factorisation at any rank. That one preconditions GMRES
    on the system as it stands, which takes their effect out again.
    """

    def __init__(self, a: Matrix, b: Matrix, precision: float) -> None:
        (m, n), p = a.shape, b.shape[0]
        self._precision = 2 * precision
        self._size = float(nonzero(abs(a).max()))
        a, level = a / self._size, diagonal(1 / column_lengths(b.T)) @ b
        self._columns = column_lengths(scipy.sparse.vstack([a, level]))
        a, b = a @ diagonal(1 / self._columns), b @ diagonal(1 / self._columns)
        self._rows = column_lengths(b.T)
        b = diagonal(1 / self._rows) @ b
        blocks = [[None, a.conj().T, b.conj().T], [a, -_ALPHA * identity(m), None], [b, None, None]]
        self._system = scipy.sparse.csr_array(scipy.sparse.bmat(blocks))
        shift = max(1e-14, precision)
        blocks[0][0], blocks[2][2] = shift / _ALPHA * identity(n), -shift * _ALPHA * identity(p)
        self._inverse = factorise(blocks)

    def solve(self, c: Field, d: Field) -> tuple[Field, int, bool]:
        """x for one right-hand side, the number of GMRES steps, and whether they converged."""
        n, steps = len(self._columns), list[float]()
        goal = np.concatenate([np.zeros(n), c / self._size, d / self._rows])
        size = float(nonzero(lengths(goal)))
        goal = goal / size
        z = self._precondition(goal)
        weights = first = self._weights(z)
        error = lengths(weights * (goal - self._system @ z))
        for _ in range(_ROUNDS):
            if error <= self._precision:
                break  # to go on would fit the rounding of the data
            trial = z + self._correct(goal - self._system @ z, weights, steps)
            scale = self._weights(trial)
            if scale[-1] < self._precision ** (1 / 3) * first[-1]:
                break  # x explodes along a direction that only rounding defines
            after = lengths(scale * (goal - self._system @ trial))
            if not after < 0.9 * error:
                break
            z, error, weights = trial, after, scale
        converged = bool(error <= self._precision**0.75)
        return size * z[:n] / self._columns, len(steps), converged

    def _precondition(self, vector: Field) -> Field:
        return self._inverse(vector.reshape(-1, 1))[:, 0]

    def _weights(self, z: Field) -> Array:
        """For each equation, one over the size of its block's terms: errors become relative."""
        n = len(self._columns)
        x, duals = float(lengths(z[:n])), float(lengths(z[n:]))
        return np.repeat([1 / (duals + _ALPHA * (1 + x)), 1 / (1 + x)], [n, len(z) - n])

    def _correct(self, rest: Field, weights: Array, steps: list[float]) -> Field:
        """One cycle of GMRES, preconditioned from the right so that it sees the true residual."""
        operator = scipy.sparse.linalg.LinearOperator(
            self._system.shape,
            lambda v: weights * (self._system @ self._precondition(v / weights)),
            dtype=rest.dtype,
        )
        options = {"restart": _RESTART, "maxiter": 1, "callback": steps.append}
        v, _ = scipy.sparse.linalg.gmres(
            operator, weights * rest, atol=self._precision / 2, callback_type="pr_norm", **options
        )
        return self._precondition(v / weights)
