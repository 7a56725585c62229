"""Unweighted, damped least squares by the singular value decomposition."""

import numpy as np

from ._arrays import EPS, Array


class Svd:
    """A = U Σ Vᵀ, without the singular values that are below ``cutoff`` or lost in rounding."""

    def __init__(self, a: Array, damping: float, cutoff: float = 0.0) -> None:
        u, sigma, vt = np.linalg.svd(a, full_matrices=False)
        self.singular_values: Array = sigma
        kept = (sigma > max(a.shape) * EPS * sigma[0]) & (sigma >= cutoff)
        self.rank = int(np.count_nonzero(kept))
        self.range: Array = u[:, : self.rank]
        self.row_space: Array = vt[: self.rank].T
        length = np.hypot(sigma[: self.rank], damping)
        self.gains: Array = sigma[: self.rank] / length / length  # σ/(σ² + λ²), without overflow

    def solve(self, columns: Array) -> Array:
        """For each column b, the shortest x with the least ‖Ax − b‖² + λ²‖x‖²."""
        return self.row_space @ (self.gains[:, None] * (self.range.T @ columns))
