"""Unweighted, damped least squares by the generalized Cholesky factor of the Gram matrix."""

import numpy as np
import scipy

from ._arrays import EPS, Array, finite, nonzero
from ._qr import Stacked, Trapezoid, substitute


class Gram:
    """AᵀA = RᵀR for A of any rank, with A's columns taken in ``order``.

    ``upper`` holds the rows of R that are not zero, so A = Q R for a Q with orthonormal columns.
    Pivoting puts the zero rows last, where rounding cannot pass for a small pivot. It acts on
    columns scaled to one length, so the rank does not depend on their units.
    """

    def __init__(self, a: Array) -> None:
        with np.errstate(over="ignore", invalid="ignore"):
            self._a, self._size, gram = a, 1.0, a.T @ a
        if not 1e-200 < gram.trace() < 1e200:
            self._size = float(nonzero(np.abs(finite("the weighted matrix", a)).max()))
            self._a = a / self._size
            gram = self._a.T @ self._a
        scale = np.sqrt(gram.diagonal())
        scale[scale <= max(a.shape) * EPS * scale.max()] = np.inf  # no more than noise
        gram *= 1 / scale
        gram *= 1 / scale[:, None]
        gram *= np.tri(len(gram), dtype=bool)  # LAPACK leaves the other triangle as it is
        tolerance = (4 * max(a.shape) + 64) * EPS
        factor, pivots, rank, _ = scipy.linalg.lapack.dpstrf(gram.T, tolerance, overwrite_a=True)
        self.rank, self.order = int(rank), pivots - 1
        factor *= np.where(scale < np.inf, scale, 0.0)[self.order]
        self._kept, self._triangle = self.order[:rank], np.asfortranarray(factor[:rank, :rank])
        self.upper: Array = factor[:rank] if self._size == 1 else factor[:rank] * self._size

    def coordinates(self, columns: Array) -> Array:
        """Qᵀ · columns."""
        return substitute(self._triangle, (self._a.T @ columns)[self._kept], adjoint=True)

    def combination(self, coordinates: Array) -> Array:
        """Q · coordinates."""
        return self._a[:, self._kept] @ substitute(self._triangle, coordinates)

    def basic(self, columns: Array) -> Array:
        """The {1,2,3}-inverse of A times the columns: the dependent unknowns stay zero."""
        x = np.zeros((len(self.order), columns.shape[1]))
        x[self._kept] = substitute(self._triangle, self.coordinates(columns)) / self._size
        return x

    def basic_inverse(self) -> Array:
        """The {1,2,3}-inverse U Uᵀ Aᵀ, where U inverts the triangle of the independent columns."""
        inverse = np.zeros(self._a.T.shape)
        q_transposed = substitute(self._triangle, self._a.T[self._kept], adjoint=True)
        inverse[self._kept] = substitute(self._triangle, q_transposed) / self._size
        return inverse

    def shortest(self, columns: Array, damping: float = 0.0) -> Array:
        """For each column b, the shortest x with the least ‖Ax − b‖² + λ²‖x‖²."""
        return Trapezoid(self.upper, self.order, damping).solve(self.coordinates(columns))


class Cholesky:
    """Works on the smaller of AᵀA and AAᵀ."""

    singular_values = None

    def __init__(self, a: Array, damping: float) -> None:
        self._wide, self._damping = a.shape[0] < a.shape[1], damping
        self._gram = Gram(a.T if self._wide else a)
        self.rank = self._gram.rank

    def solve(self, columns: Array) -> Array:
        """For each column b, the shortest x with the least ‖Ax − b‖² + λ²‖x‖²."""
        gram = self._gram
        if self._wide:
            return gram.combination(Stacked(gram.upper.T, self._damping).solve(columns[gram.order]))
        return gram.shortest(columns, self._damping)
