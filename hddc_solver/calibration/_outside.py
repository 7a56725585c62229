"""Pair an outside velocity with the windows, whatever its rate, delay and mounting."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from .. import lstsq
from ..errors import InputError
from ..lstsq._arrays import Array
from ._windows import WINDOW, in_order, pauses

_LONGEST_DELAY = 1.0  # s, either way
_LEVER = np.array([1.0, 1.0, 0.3])  # m; makes a yaw rate comparable to a speed
_FASTEST = 20.0  # m/s and rad/s; beyond it a sample is a glitch
_FEWEST = 8
_UNEXPLAINED = 0.3
_OPPOSED = -0.8  # correlation of the two yaw rates; noise alone does not come near it


@dataclass(frozen=True)
class Outside:
    """The outside twist in each window, NaN where there is none, and the sensor's delay and yaw."""

    twists: Array
    delay: float
    yaw: float


def pair(samples: Array, starts: Array, twists: Array) -> Outside:
    """Find the delay at which a linear map of the wheels' ``twists`` best gives the samples.

    The map takes up the sensor's mounting and any error of scale.
    """
    samples = in_order(samples)
    samples = samples[np.abs(samples[:, 1:]).max(axis=1) < _FASTEST]
    if len(samples) < _FEWEST or not samples[:, 1:].any():
        raise InputError(
            "the odometry topic holds no velocities. Calibration reads twist, not pose."
        )

    def paired(delay: float) -> tuple[float, Array]:
        shares = _shares(samples[:, 0] - delay, starts)
        found = lstsq.solve_pairing(twists, samples[:, 1:] * _LEVER, shares)
        covered = found.weights > 0
        if covered.sum() < _FEWEST or not found.targets.any():
            return np.inf, found.targets
        errors = np.linalg.norm((twists @ found.x - found.targets)[covered], axis=1)
        share = errors.mean() / np.linalg.norm(found.targets[covered], axis=1).mean()
        return float(share), np.where(covered[:, None], found.targets / _LEVER, np.nan)

    delay = 0.0
    for reach in (_LONGEST_DELAY, _LONGEST_DELAY / 10, _LONGEST_DELAY / 100):
        delay = min(delay + reach * np.linspace(-1, 1, 21), key=lambda each: paired(each)[0])
    share, means = paired(delay)
    if share > _UNEXPLAINED or abs(delay) > _LONGEST_DELAY:
        raise InputError(
            "the odometry topic does not follow the wheels. Its twist must be in a frame that is "
            f"fixed on the base, cover the motion, and be at most {_LONGEST_DELAY:g} s late."
        )
    turns = np.nan_to_num(means[:, 2]), twists[:, 2] * np.isfinite(means[:, 2])
    if turns[0] @ turns[1] < _OPPOSED * np.linalg.norm(turns[0]) * np.linalg.norm(turns[1]):
        raise InputError(
            "the odometry topic turns the other way than the wheels. Its z axis must point up, "
            "and the pivots must count counter-clockwise."
        )
    return Outside(means, float(delay), _yaw(twists, means))


def _shares(times: Array, starts: Array) -> Any:
    """(windows, samples): each sample's share in a window's mean, with straight lines between them.

    A window that the samples do not cover has none.
    """
    points = starts[:, None] + WINDOW * (np.arange(50) + 0.5) / 50
    before = np.clip(np.searchsorted(times, points) - 1, 0, len(times) - 2)
    along = (points - times[before]) / np.diff(times)[before]
    covered = ((along >= 0) & (along <= 1) & ~pauses(times)[before]).all(axis=1)
    rows = np.tile(np.repeat(np.flatnonzero(covered), points.shape[1]), 2)
    before, along = before[covered].ravel(), along[covered].ravel()
    entries = np.append(1 - along, along) / points.shape[1], (rows, np.append(before, before + 1))
    return scipy.sparse.csr_array(entries, shape=(len(starts), len(times)))


def _yaw(twists: Array, means: Array) -> float:
    """The angle from the base's x axis to the sensor's, apart from the effect of its place."""
    seen = np.isfinite(means[:, 0])
    vx, vy, wz = twists[seen].T
    turn = np.linalg.lstsq(
        np.column_stack([vx + 1j * vy, wz]), means[seen] @ [1, 1j, 0], rcond=1e-3
    )[0]
    return -float(np.angle(turn[0]))
