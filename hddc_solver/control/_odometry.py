"""The pose and its covariance, from twists."""

import cython

from ..kinematics._arrays import Array

if not cython.compiled:
    from math import cos, remainder, sin

    from ..kinematics._arrays import export


class Odometry:
    """Follows the exact arc of the mean of each two consecutive twists."""

    def __init__(self) -> None:
        self.previous = [0.0] * 3
        self.mean = [0.0] * 3
        self.jacobian = [0.0] * 9
        self.product = [0.0] * 9
        self.reset()

    def reset(self) -> None:
        self.pose = [0.0] * 3
        self.covariance = [0.0] * 9

    def pose_covariance(self) -> Array:
        return export(self.covariance, 3, 3)

    def advance(self, twist: list[float], covariance: list[float], dt: float) -> None:
        """pose ← pose · exp(twist dt), and P ← F P Fᵀ + B C Bᵀ with the Jacobians F and B."""
        for k in range(3):
            self.mean[k] = 0.5 * (self.previous[k] + twist[k])
            self.previous[k] = twist[k]
        half = 0.5 * self.mean[2] * dt
        chord = dt * sin(half) / half if half else dt
        cosine, sine = chord * cos(self.pose[2] + half), chord * sin(self.pose[2] + half)
        dx = cosine * self.mean[0] - sine * self.mean[1]
        dy = sine * self.mean[0] + cosine * self.mean[1]
        self.pose[0] += dx
        self.pose[1] += dy
        self.pose[2] = remainder(self.pose[2] + 2.0 * half, 6.283185307179586)
        self.jacobian[:] = [1.0, 0.0, -dy, 0.0, 1.0, dx, 0.0, 0.0, 1.0]
        self._spread(self.covariance, 0.0)
        self.jacobian[:] = [cosine, -sine, -0.5 * dt * dy, sine, cosine, 0.5 * dt * dx, 0, 0, dt]
        self._spread(covariance, 1.0)

    def _spread(self, source: list[float], keep: float) -> None:
        """P ← keep · P + J · source · Jᵀ."""
        for row in range(3):
            for column in range(3):
                total = 0.0
                for k in range(3):
                    total += self.jacobian[3 * row + k] * source[3 * k + column]
                self.product[3 * row + column] = total
        for row in range(3):
            for column in range(row + 1):
                total = keep * self.covariance[3 * row + column]
                for k in range(3):
                    total += self.product[3 * row + k] * self.jacobian[3 * column + k]
                self.covariance[3 * row + column] = self.covariance[3 * column + row] = total
