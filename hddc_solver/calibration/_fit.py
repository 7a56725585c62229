"""The robust fit of all parameters, and how well the motion determined each."""

from dataclasses import dataclass

import numpy as np

from .. import lstsq
from ..lstsq._arrays import Array
from ._model import EXTRAS, MOUNT_YAW, Model

_SIZE_PRIOR = 0.1  # relative; nominal diameters in use differ by that much
_EXTRA_PRIORS = (0.003, 0.2, 0.02, 1.0, 1.0, 1.0)  # in the order of the model's extras
_NOISE_FLOOR = np.array([2e-5, 2e-4, 2e-5, 2e-5])  # m/s and rad/s, by kind of residual
_ROUNDS = 5
_OUTLIER = 2.5  # standard deviations at which a window has half its weight
_SIGNAL = 30.0  # information per window that noise alone does not feign
_PARTS = 12  # stretches of the recording whose disagreement shows errors that are not white
_LOOSE = 1e3

Block = tuple[Array, Array]  # rates and outside velocities


@dataclass(frozen=True)
class Fit:
    """Parameters with their standard deviations, which are large for what was not revealed."""

    x: Array
    deviations: Array
    noise: Array
    weights: Array
    twists: Array
    converged: bool


def fit(model: Model, rates: Array, outside: Array, x: Array, mount_prior: float = 1.0) -> Fit:
    """Iteratively reweighted estimates from x. ``outside`` has NaN where there is none.

    The weights take out windows with slip or glitches, and each kind of residual is weighted by its
    own noise.
    """
    prior = np.append(np.tile([_LOOSE, *[_SIZE_PRIOR] * 3], model.count), _EXTRA_PRIORS)
    prior[MOUNT_YAW] = mount_prior
    mean = np.where(prior == _LOOSE, x, 0.0)
    mean[MOUNT_YAW] = x[MOUNT_YAW]
    data = _Data(model, rates, outside)
    for _ in range(_ROUNDS):
        data.reweigh(x)
        x, converged = _step(data, x, mean, prior)
    twists = data.reweigh(x)
    return Fit(x, _deviations(data, x, prior), data.noise, data.weights, twists, converged)


class _Data:
    """The windows, with their weights and the noise of each kind of residual."""

    def __init__(self, model: Model, rates: Array, outside: Array) -> None:
        self._model, self._rates = model, rates
        seen = np.isfinite(outside).all(axis=1)
        self._groups = [(seen, outside), (~seen, outside[:, :0])]
        self.noise, self.weights = np.array([0.01, 0.1, 0.02, 0.02]), np.ones(len(rates))

    def reweigh(self, x: Array) -> Array:
        """Estimate the noise and the weights at x, and give each window's twist."""
        twists, errors = np.empty((len(self._rates), 3)), np.full((len(self._rates), 4), np.nan)
        for rows, outside in self._groups:
            twists[rows], residuals = self._model.explain(
                x, self._rates[rows], outside[rows], self.noise
            )
            kinds = self._model.kinds(outside)
            for kind in set(kinds):
                errors[rows, kind] = np.sqrt((residuals[:, kinds == kind] ** 2).mean(axis=1))
        errors *= self.noise
        for kind, column in enumerate(errors.T):
            if np.isfinite(column).any():
                self.noise[kind] = max(1.4 * np.nanmedian(column), _NOISE_FLOOR[kind])
        if self._model.count == 1:  # it cannot disagree with itself, so its noise is unknown
            self.noise[:2] = np.maximum(self.noise[2:] / 4, _NOISE_FLOOR[:2])
        self.weights = 1 / (1 + np.nanmax(errors / (_OUTLIER * self.noise), axis=1) ** 2)
        return twists

    def blocks(self, part: Array | bool = True) -> list[Block]:
        """These windows, reduced by QR to a few rows with the same sum of squared residuals."""
        blocks = []
        for rows, outside in self._groups:
            if (rows := rows & np.asarray(part, dtype=bool)).any():
                flat = np.hstack([self._rates[rows].reshape(rows.sum(), -1), outside[rows]])
                few = np.linalg.qr(np.sqrt(self.weights[rows, None]) * flat, mode="r")
                rates, rest = np.hsplit(few, [self._rates[0].size])
                blocks.append((rates.reshape(len(few), *self._rates[0].shape), rest))
        return blocks

    def residuals(self, x: Array, blocks: list[Block]) -> Array:
        return np.concatenate(
            [self._model.explain(x, *block, self.noise)[1].ravel() for block in blocks]
        )

    def slope(self, x: Array, blocks: list[Block]) -> Array:
        """The Jacobian of the residuals, by forward differences."""
        ahead = np.array([self.residuals(x + step, blocks) for step in 1e-7 * np.eye(len(x))])
        return np.asarray(1e7 * (ahead - self.residuals(x, blocks)).T)

    def linearised(self, x: Array, blocks: list[Block]) -> tuple[Array, Array]:
        """The information matrix JᵀJ and the gradient Jᵀr."""
        slope = self.slope(x, blocks)
        return slope.T @ slope, slope.T @ self.residuals(x, blocks)

    def blind(self, information: Array) -> Array:
        """As columns, the directions of the drives' parameters that only noise informs."""
        powers, directions = np.linalg.eigh(information[:-EXTRAS, :-EXTRAS])
        blind = directions[:, powers < _SIGNAL * self.weights.sum()]
        return np.vstack([blind, np.zeros((EXTRAS, blind.shape[1]))])


def _step(data: _Data, x: Array, mean: Array, prior: Array) -> tuple[Array, bool]:
    """The estimate for the present weights. Unobservable directions are held fixed."""
    blocks = data.blocks()
    blind = data.blind(data.linearised(x, blocks)[0])
    hold = np.vstack([np.diag(1 / prior), 1e5 * blind.T])
    found = lstsq.solve_nonlinear(
        lambda x: np.append(data.residuals(x, blocks), hold @ (x - mean)),
        x,
        jacobian=lambda x: np.vstack([data.slope(x, blocks), hold]),
        max_iterations=30,
        tolerance=1e-3,
    )
    return found.x, found.converged


def _deviations(data: _Data, x: Array, prior: Array) -> Array:
    """From the data alone: the larger of what the noise implies, and a jackknife over parts.

    Each part is left out in turn, with its information. A value that rests on one brief event,
    such as a castor flipping round, is then only as sure as the rest of the recording makes it.
    """
    information = data.linearised(x, data.blocks())[0]
    blind = data.blind(information)
    seen = np.eye(len(x)) - blind @ blind.T
    vague = np.where(np.arange(len(x)) < len(x) - EXTRAS, 1.0, prior)
    whole = seen @ information @ seen + np.diag(vague**-2)
    parts = np.arange(len(data.weights)) * min(_PARTS, len(data.weights)) // len(data.weights)
    shares = [data.linearised(x, data.blocks(parts == part)) for part in set(parts)]
    mean_pull = np.mean([pull for _, pull in shares], axis=0)
    shifts = [
        np.linalg.solve(whole - seen @ share @ seen, seen @ (pull - mean_pull))
        for share, pull in shares
    ]
    variances = np.maximum(np.linalg.inv(whole).diagonal(), np.square(shifts).sum(axis=0))
    return np.asarray(np.sqrt(variances))
