"""The record of a drive, and its scores."""

import math
from dataclasses import dataclass

import numpy as np

from ._engine import Array


@dataclass(frozen=True, eq=False)
class CourseLog:
    """The result of :func:`drive_course`: one row for each of k cycles, with n drives.

    Attributes:
        times: ``(k,)``, in s since the start of the course.
        commanded_twists: ``(k, 3)``, the ramped (vx, vy, wz) in the base frame, in m/s and rad/s.
        true_twists: ``(k, 3)``, the plant's twist, in the same frame and units.
        estimated_twists: ``(k, 3)``, the controller's estimate of it.
        true_poses: ``(k, 3)``, (x, y, yaw) in the world frame, in m and rad.
        estimated_poses: ``(k, 3)``, the same by the controller's odometry, in its own frame.
        pivot_angles: ``(k, n)``, the true angles in rad; 0 rolls along +x.
        wheel_speeds: ``(k, n, 2)``, the true speeds in rad/s: left, right, positive forward.
        wheel_commands: ``(k, n, 2)``, in N m, or rad/s in ``velocity`` mode.
    """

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
