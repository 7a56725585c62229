"""Unweighted, damped least squares by QR factorisations, in the precision of the matrix."""

import numpy as np
import scipy

from ._arrays import Field, lengths


def substitute(upper: Field, columns: Field, *, adjoint: bool = False) -> Field:
    """R⁻¹ · columns, or R⁻ᴴ · columns, for an upper triangle R that may be empty."""
    if not len(upper):
        return columns
    solve = scipy.linalg.get_blas_funcs("trsm", (upper, columns))
    return np.asarray(solve(1.0, upper, columns, trans_a=2 * adjoint))


def rounding(a: Field) -> float:
    """The size below which a diagonal entry of A's pivoted triangle counts as zero."""
    return float(2 * max(a.shape) * np.finfo(a.dtype).eps * lengths(a.ravel()))


class Stacked:
    """A with λI below it, or beside it if A is wide. Without damping, A must have full rank."""

    def __init__(self, a: Field, damping: float) -> None:
        self._wide = a.shape[0] < a.shape[1]
        tall = a.conj().T if self._wide else a
        rows, width = tall.shape
        if not width:
            self._q, self._r = tall, tall[:0]
            return
        if damping:
            tall = np.vstack([tall, damping * np.eye(width, dtype=a.dtype)])
        q, self._r = scipy.linalg.qr(tall, mode="economic", check_finite=False)
        self._q, self._r = q[:rows], np.asfortranarray(self._r)

    def solve(self, columns: Field) -> Field:
        """For each column b, the shortest x with the least ‖Ax − b‖² + λ²‖x‖²."""
        if self._wide:
            return np.asarray(self._q @ substitute(self._r, columns, adjoint=True))
        return substitute(self._r, self._q.conj().T @ columns)


class Trapezoid:
    """Least squares in an upper trapezoid of full row rank, whose columns were put in ``order``."""

    def __init__(self, upper: Field, order: Field, damping: float) -> None:
        self._upper, self._back = upper, np.argsort(order)
        plain = len(upper) == len(order) and not damping
        self._stacked = None if plain else Stacked(upper, damping)

    def solve(self, columns: Field) -> Field:
        """The shortest x with the least damped error, in the original order."""
        x = self._stacked.solve(columns) if self._stacked else substitute(self._upper, columns)
        return np.asarray(x[self._back])


class Qr:
    """A P = Q R, without the rows of R that are below ``floor`` or lost in rounding."""

    singular_values = None

    def __init__(self, a: Field, damping: float, floor: float = 0.0) -> None:
        q, r, order = scipy.linalg.qr(a, mode="economic", pivoting=True, check_finite=False)
        self.rank = int(np.count_nonzero(np.abs(r.diagonal()) > max(floor, rounding(a))))
        self._range = q[:, : self.rank]
        self._trapezoid = Trapezoid(r[: self.rank], order, damping)

    def solve(self, columns: Field) -> Field:
        """For each column b, the shortest x with the least ‖Ax − b‖² + λ²‖x‖²."""
        return self._trapezoid.solve(self._range.conj().T @ columns)
