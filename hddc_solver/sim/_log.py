"""The record of a drive, and its scores."""

import math
from dataclasses import dataclass

import numpy as np

from ._engine import Array


@dataclass(frozen=True, eq=False)
class CourseLog:
    """One row per cycle, in SI units. Times count from the start of the course."""

    times: Array
    commanded_twists: Array
    true_twists: Array
    estimated_twists: Array
    true_poses: Array
    estimated_poses: Array
    pivot_angles: Array
    wheel_speeds: Array
    wheel_commands: Array

    @property
    def errors(self) -> Array:
        """Length of the true linear velocity minus the commanded one, per cycle, in m/s."""
        x, y, _ = (self.true_twists - self.commanded_twists).T
        return np.asarray(np.hypot(x, y))

    @property
    def rms_error(self) -> float:
        """Root mean square of :attr:`errors`, in m/s."""
        return math.sqrt(np.mean(self.errors**2))

    @property
    def peak_error(self) -> float:
        """Largest of :attr:`errors`, in m/s."""
        return float(self.errors.max())

    @property
    def distance(self) -> float:
        """Length of the true path, in m."""
        return float(np.hypot(*np.diff(self.true_poses[:, :2], axis=0).T).sum())

    @property
    def odometry_drift(self) -> float:
        """Error of the last estimated position as a fraction of :attr:`distance`.

        Each path is taken from its own first pose. NaN without odometry or without motion.
        """
        error = abs(_displacement(self.estimated_poses) - _displacement(self.true_poses))
        return error / self.distance if self.distance else math.nan


def _displacement(poses: Array) -> complex:
    x, y, _ = poses[-1] - poses[0]
    return complex(x, y) * complex(np.cos(poses[0, 2]), -np.sin(poses[0, 2]))
