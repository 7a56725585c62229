"""Nonlinear least squares: Gauss-Newton with a line search, and Levenberg-Marquardt."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import EPS, Array, choice, count_of, lengths, non_negative, nonzero, vector
from ._model import Function, Model
from ._svd import Svd
from ._weights import Weight, root_of

_TRIALS = 60  # shorter and shorter steps from one point
_ROUNDING = 1e-6  # the tolerance that is granted once no step lowers the cost


@dataclass(frozen=True, eq=False)
class NonlinearSolution:
    """The best point that was found. Look at `converged` before using it.

    Attributes:
        x: shape (n,).
        rank: that of the Jacobian at x. Below n, the data leave some of x open.
        residual: ‖r(x)‖ in the weight's norm.
        jacobian: that of W^½ r at x, (m, n).
        iterations: the number of steps.
        converged: whether x is a stationary point. It may be a local minimum only. Where the
            whole Jacobian vanishes, as on a plateau, only a residual of zero counts.
        message: why the run ended.
    """

    x: Array
    rank: int
    residual: float
    jacobian: Array
    iterations: int
    converged: bool
    message: str


def solve_nonlinear(
    residual: Function,
    x0: ArrayLike,
    *,
    jacobian: Function | None = None,
    method: str = "levenberg-marquardt",
    weight: Weight = None,
    max_iterations: int = 1000,
    tolerance: float = 1e-10,
) -> NonlinearSolution:
    """Descend from x0 to a least ‖residual(x)‖_weight.

    Args:
        residual: maps x, (n,), to (m,). It may give NaN outside its domain, but not at x0.
        x0: the start.
        jacobian: maps x to (m, n). The default is central differences.
        method: "levenberg-marquardt", or "gauss-newton", which needs a nearer start.
        weight: as for `solve`.
        max_iterations: after so many steps the run ends, not converged.
        tolerance: the run has converged when a Gauss-Newton step would change each unknown, or
            the residual vector, by less than this share.
    """
    choice("method", method, ("levenberg-marquardt", "gauss-newton"))
    x = vector("x0", x0).copy()
    model = Model("residual", residual, jacobian, x)
    left = root_of("weight", weight, model.size)
    descent = _Descent(lambda x: left.times(model.value(x)[:, None])[:, 0], x)
    step = descent.search_line if method == "gauss-newton" else descent.search_region
    limit = count_of("max_iterations", max_iterations)
    tolerance, iterations = non_negative("tolerance", tolerance), 0
    while True:
        slope = left.times(model.slope(descent.x))
        if not descent.linearise(slope):
            converged, message = False, "the Jacobian is not finite"
        elif descent.rank == 0 and descent.norm > 0:
            converged, message = False, "the Jacobian vanishes at x. Try another start."
        elif descent.settled(tolerance):
            converged, message = True, "converged"
        elif iterations == limit:
            converged, message = False, f"not converged after {limit} iterations"
        elif step():
            iterations += 1
            continue
        elif descent.settled(_ROUNDING) or descent.level():
            converged, message = True, "converged as far as rounding allows"
        else:
            converged, message = False, "no step lowers the residual. Is the Jacobian right?"
        return NonlinearSolution(
            descent.x, descent.rank, descent.norm, slope, iterations, converged, message
        )


class _Descent:
    """The current point, and the steps from it.

    Each unknown is measured by the largest effect that it has had on the residual, so that its unit
    does not matter. A step is held by its coordinates in the row space of the scaled Jacobian.
    """

    def __init__(self, residual: Callable[[Array], Array], x: Array) -> None:
        self._residual, self.x, self._r = residual, x, residual(x)
        self.norm, self.rank = float(lengths(self._r)), 0
        self._effects, self._radius = np.zeros(len(x)), 0.0

    def linearise(self, slope: Array) -> bool:
        """Take the Jacobian at x, if it is finite."""
        if not np.isfinite(slope).all():
            return False
        self._effects = np.maximum(self._effects, lengths(slope))
        self._scale = nonzero(self._effects)
        svd = Svd(slope / self._scale, 0.0)
        self.rank, self._sigma = svd.rank, svd.singular_values[: svd.rank]
        self._basis = svd.row_space / self._scale[:, None]
        self._reach = -svd.range.T @ self._r  # what a full step takes off the residual
        self._newton = self._reach / self._sigma
        return True

    def settled(self, tolerance: float) -> bool:
        """Whether a Gauss-Newton step would change next to nothing."""
        sizes = np.abs(self.x) * self._scale
        change = np.abs(self._basis @ self._newton) * self._scale
        small = (change <= tolerance * sizes + 10 * EPS * sizes.max()).all()
        return bool(small or lengths(self._reach) <= tolerance * self.norm)

    def level(self) -> bool:
        """Whether the gradient vanishes, as it does at a minimum where the Jacobian is singular."""
        return bool(lengths(self._sigma * self._reach) <= _ROUNDING * self.norm)

    def search_line(self) -> bool:
        """Halve the Gauss-Newton step until it gains enough."""
        return any(self._attempt(self._newton / 2.0**k) > 0 for k in range(_TRIALS // 2))

    def search_region(self) -> bool:
        """Take the damped step that fills a trust region, which follows the model's success."""
        self._radius = self._radius or float(lengths(self._scale * self.x)) or self.norm
        self._radius = max(self._radius, 1e-8 * self.norm)
        for _ in range(_TRIALS):
            step = self._damped()
            success, length = self._attempt(step), float(lengths(step))
            if success < 0.25:
                self._radius = length / 4
            elif success > 0.75:
                self._radius = max(self._radius, 2 * length)
            if success > 0 or not self._radius:
                return success > 0
        return False

    def _damped(self) -> Array:
        """The step (JᵀJ + λ²)⁻¹ Jᵀr, with λ² raised by Newton's method until it fits the region."""
        shift, step = 0.0, self._newton
        while (length := float(lengths(step))) > 1.1 * self._radius:
            shift += (length / self._radius - 1) / np.sum(
                (step / length) ** 2 / (self._sigma**2 + shift)
            )
            step = self._sigma * self._reach / (self._sigma**2 + shift)
        return step

    def _attempt(self, step: Array) -> float:
        """Move if the cost falls. Gives the fall over that predicted, or zero without a move."""
        x = self.x + self._basis @ step
        r = self._residual(x)
        if not np.isfinite(r).all() or not (norm := float(lengths(r))) < self.norm:
            return 0.0
        taken = self._sigma * step / self.norm
        predicted = float(taken @ (2 * self._reach / self.norm - taken))
        success = (1 - (norm / self.norm) ** 2) / max(predicted, EPS)
        if success < 1e-4:
            return 0.0
        self.x, self._r, self.norm = x, r, norm
        return success
