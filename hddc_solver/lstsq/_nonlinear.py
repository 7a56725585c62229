"""Nonlinear least squares: Gauss-Newton with a line search, and Levenberg-Marquardt.

Levenberg-Marquardt uses geodesic acceleration: where a straight step would climb the wall of a
curved valley, a second-order term bends it along the floor.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import EPS, Array, choice, count_of, lengths, non_negative, nonzero, vector
from ._model import Function, Model
from ._svd import Svd
from ._weights import Weight, root_of

_TRIALS = 60  # shorter and shorter steps from one point
_ROUNDING = 1e-6  # the tolerance that is granted once no step lowers the cost
_POOR, _GOOD = 0.25, 0.75  # gain ratios below and above which the trust region shrinks and grows
_LEAST_GAIN = 1e-4  # A step with a lower gain ratio is refused, so that each one makes progress.
_MAX_BEND = 0.75  # of the step. A larger acceleration means that the second-order model fails.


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
    """Find a local minimum of ‖residual(x)‖_weight, starting from x0.

    Args:
        residual: maps x, (n,), to (m,). It may give NaN outside its domain, but not at x0.
        x0: the starting point, (n,).
        jacobian: maps x to (m, n). The default is central differences.
        method: "levenberg-marquardt", or "gauss-newton", which needs a nearer start.
        weight: the weight of the residuals, (m, m) or (m,), as for `solve`.
        max_iterations: the largest number of steps.
        tolerance: the run has converged when a Gauss-Newton step would change each unknown, or
            the residual vector, by less than this fraction.

    Returns:
        The best point that was found. Check its `converged`.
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


class _Trial(NamedTuple):
    """A point that was tried. ``gain`` is the cost's fall over the predicted one, or else zero."""

    gain: float
    x: Array
    residual: Array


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
        self._range = svd.range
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
        return any(self._accept(self._try(self._newton / 2.0**k)) for k in range(_TRIALS // 2))

    def search_region(self) -> bool:
        """Take the damped step that fills a trust region, which follows the model's success."""
        self._radius = self._radius or float(lengths(self._scale * self.x)) or self.norm
        self._radius = max(self._radius, 1e-8 * self.norm)
        for _ in range(_TRIALS):
            step, shift = self._damped()
            trial, length = self._try(step), float(lengths(step))
            if trial.gain < _GOOD:
                bend = self._acceleration(step, shift, trial.residual)
                if np.isfinite(bend).all() and lengths(bend) <= _MAX_BEND * length:
                    trial = max(trial, self._try(step, bend / 2), key=lambda each: each.gain)
            if trial.gain < _POOR:
                self._radius = length / 4
            elif trial.gain > _GOOD:
                self._radius = max(self._radius, 2 * length)
            if self._accept(trial) or not self._radius:
                return trial.gain > 0
        return False

    def _damped(self) -> tuple[Array, float]:
        """The step −(JᵀJ + λ²)⁻¹ Jᵀr, and λ². Newton's method raises λ² until the step fits."""
        shift, step = 0.0, self._newton
        while (length := float(lengths(step))) > 1.1 * self._radius:
            shift += (length / self._radius - 1) / np.sum(
                (step / length) ** 2 / (self._sigma**2 + shift)
            )
            step = self._sigma * self._reach / (self._sigma**2 + shift)
        return step, shift

    def _acceleration(self, step: Array, shift: float, reached: Array) -> Array:
        """−(JᵀJ + λ²)⁻¹ Jᵀr″, with r″ the second derivative along the step. It may be NaN.

        The residual that the straight step ``reached`` gives r″, at no further cost.
        """
        with np.errstate(all="ignore"):
            second = 2 * (self._range.T @ (reached - self._r) - self._sigma * step)
            return np.asarray(-self._sigma * second / (self._sigma**2 + shift))

    def _try(self, step: Array, bend: Array | float = 0.0) -> _Trial:
        """Evaluate the point after a step, against the linear model's prediction for that step."""
        x = self.x + self._basis @ (step + bend)
        r = self._residual(x)
        if not np.isfinite(r).all() or not (norm := float(lengths(r))) < self.norm:
            return _Trial(0.0, x, r)
        taken = self._sigma * step / self.norm
        predicted = float(taken @ (2 * self._reach / self.norm - taken))
        gain = (1 - (norm / self.norm) ** 2) / max(predicted, EPS)
        return _Trial(gain if gain >= _LEAST_GAIN else 0.0, x, r)

    def _accept(self, trial: _Trial) -> bool:
        """Move to the point, if it gains."""
        if trial.gain > 0:
            self.x, self._r, self.norm = trial.x, trial.residual, float(lengths(trial.residual))
        return trial.gain > 0
