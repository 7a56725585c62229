"""From encoder samples to the twist, its covariance and the pose."""

from typing import Any

import cython

from ..kinematics._arrays import Array
from ..kinematics._composition import Composer
from ..kinematics._geometry import padded
from ._odometry import Odometry
from ._outlier import Outlier

if not cython.compiled:
    from math import remainder, sqrt

    from ..kinematics._arrays import copy, export


class Estimator:
    """Composes the twist from the drives that are valid, trusted and no outlier.

    After :meth:`update`, ``suspect`` is the outlier or −1. ``discord`` is its distance from the
    twist, or without one the root of the misfit, in m/s. ``jitter`` is the variance of a pivot
    velocity, from how residuals change between samples: a lasting fault cannot hide in it.

    The laws act on ``twist``. Only ``fused``, for odometry, heeds the gyro: one that is mounted
    upside down must not make the base spin.
    """

    def __init__(self, composer: Composer) -> None:
        self.odometry = Odometry()
        self.twist = [0.0] * 3
        self.fused = [0.0] * 3
        self.gain = [0.0] * 3
        self.covariance = [0.0] * 9
        self.earlier, self.unchanged, self.stuck = padded([]), padded([]), 0
        self.angles, self.speeds, self.residual = padded([]), padded([]), padded([])
        self.given_angles, self.given_speeds, self.fitted = padded([]), padded([]), padded([])
        self.valid, self.trusted, self.seen = padded([]), padded([]), padded([])
        self.samples, self.suspect = 0, -1
        self.variance = self.yaw_rate = self.yaw_variance = self.discord = self.jitter = 0.0
        self.pivot_yaw_rate = self.last_angle = self.smallest_singular_value = 0.0
        self.configure(composer, True)

    def configure(self, composer: Composer, robust: bool) -> None:
        self.composer, self.geometry, self.robust = composer, composer.geometry, robust
        self.outlier = Outlier(self.geometry)
        if not robust:
            self.unchanged, self.stuck = padded([]), 0

    def trust(self, trusted: list[bool], seen: list[bool]) -> None:
        self.trusted, self.seen = padded(trusted), padded(seen)

    def use_gyro(self, yaw_rate: float, variance: float) -> None:
        """Add this measurement to every update from now on; a variance of 0 takes it away."""
        self.yaw_rate, self.yaw_variance = yaw_rate, variance

    def read(self, pivot_angles: Any, wheel_speeds: Any) -> int:
        """Take a sample. Returns how many drives had a bad number; they keep their last values."""
        copy(pivot_angles, self.given_angles, self.geometry.count, 0, "pivot_angles")
        copy(wheel_speeds, self.given_speeds, self.geometry.count, 2, "wheel_speeds")
        bad = 0
        for i in range(self.geometry.count):
            left, right = self.given_speeds[2 * i], self.given_speeds[2 * i + 1]
            good = abs(self.given_angles[i]) < 1e15 and abs(left) < 1e4 and abs(right) < 1e4
            self.valid[i] = 1.0 if good else 0.0
            if good:
                self.angles[i] = self.given_angles[i]
                self.speeds[2 * i], self.speeds[2 * i + 1] = left, right
            else:
                bad += 1
        return bad

    def update(self, dt: float, hold: bool) -> tuple[float, float, float]:
        """Estimate the twist and move the pose. With ``hold``, what no drive sees stays as is."""
        self._choose()
        for k in range(3):
            self.composer.twist[k] = self.twist[k] if hold else 0.0
        self.composer.solve()
        for k in range(3):
            self.twist[k] = self.composer.twist[k]
        self._learn_noise()
        self._compare()
        self.smallest_singular_value = self.composer.svd.smallest
        if self.robust:
            self._watch_encoders(dt)
        for j in range(9):
            self.covariance[j] = self.composer.covariance[j]
        if self.geometry.count == 1:
            self._fuse_pivot_rate(dt)
        for k in range(3):
            self.fused[k] = self.twist[k]
        if self.yaw_variance:
            self._fuse(self.fused, self.yaw_rate, self.yaw_variance)
        self.odometry.advance(self.fused, self.covariance, dt)
        return self.twist[0], self.twist[1], self.twist[2]

    def validity(self) -> Array:
        return export(self.valid, self.geometry.count, 0)

    def stuck_wheels(self) -> Any:
        """``(n, 2)``, true for the ``stuck`` wheels whose reading has stopped changing."""
        return export(self.unchanged, self.geometry.count, 2) >= 0.2

    def pivot_angles(self) -> Array:
        return export(self.angles, self.geometry.count, 0)

    def wheel_speeds(self) -> Array:
        return export(self.speeds, self.geometry.count, 2)

    def pivot_velocities(self) -> Array:
        return export(self.composer.measured, self.geometry.count, 2)

    def residuals(self) -> Array:
        """Measured minus fitted pivot velocities, also of the drives that were left out."""
        return export(self.residual, self.geometry.count, 2)

    def twist_covariance(self) -> Array:
        return export(self.covariance, 3, 3)

    def _choose(self) -> None:
        for i in range(self.geometry.count):
            self.geometry.angle[i] = self.angles[i]
            self.geometry.enabled[i] = self.valid[i] * self.trusted[i]
        for j in range(2 * self.geometry.count):
            self.composer.speeds[j] = self.speeds[j]
        self.geometry.turn()
        self.geometry.velocities_of(self.speeds, self.composer.measured)
        self.suspect, self.outlier.misfit = -1, 0.0
        if self.robust:
            least = sqrt(0.5 * self.composer.least_variance) * self.geometry.radius[0]
            self.suspect = self.outlier.find(self.composer.measured, self.jitter + least**2 + 1e-12)
        if self.suspect >= 0:
            self.geometry.enabled[self.suspect] = 0.0
            self.geometry.active -= 1

    def _learn_noise(self) -> None:
        """The mean over the last hundred samples, or this sample's if that is far larger."""
        sample = self.composer.wheel_variance()
        self.samples = min(self.samples + 1, 100)
        self.variance += (sample - self.variance) / self.samples
        usual = max(self.variance, self.composer.least_variance)
        self.composer.scale_covariance(sample if sample > 10.0 * usual else usual)

    def _compare(self) -> None:
        self.geometry.velocities_of_twist(self.twist, self.fitted)
        change = 0.0
        for j in range(2 * self.geometry.count):
            residual = (self.composer.measured[j] - self.fitted[j]) * self.valid[j // 2]
            change += (residual - self.residual[j]) ** 2 * self.geometry.enabled[j // 2]
            self.residual[j] = residual
        change = min(change / max(2 * self.geometry.active - 3, 1), 10.0 * self.jitter + 1e-6)
        self.jitter += (change - self.jitter) / self.samples
        square = self.outlier.misfit
        if self.suspect >= 0:
            square = self.residual[2 * self.suspect] ** 2 + self.residual[2 * self.suspect + 1] ** 2
        self.discord = sqrt(square)

    def _watch_encoders(self, dt: float) -> None:
        """A wheel cannot keep one exact speed while its partner, far from it, keeps changing."""
        self.stuck = 0
        for j in range(2 * self.geometry.count):
            speed, gap = self.speeds[j], abs(self.speeds[j ^ 1] - self.speeds[j])
            if speed != self.earlier[j] or gap < 3.0 < abs(speed):
                self.unchanged[j] = 0.0
            elif gap > 3.0 and self.speeds[j ^ 1] != self.earlier[j ^ 1]:
                self.unchanged[j] += min(dt, 0.02)
            self.stuck += 1 if self.unchanged[j] >= 0.2 else 0
        for j in range(2 * self.geometry.count):
            self.earlier[j] = self.speeds[j]

    def _fuse_pivot_rate(self, dt: float) -> None:
        """A lone drive's wheels miss the yaw rate: it is the castor's, less the pivot's."""
        turned = remainder(self.angles[0] - self.last_angle, 6.283185307179586)
        self.last_angle = self.angles[0]
        castor = self.composer.measured[1] / self.geometry.offset[0] * self.geometry.enabled[0]
        if dt:
            self.pivot_yaw_rate += ((castor - self.pivot_yaw_rate) * dt - turned) / (dt + 0.02)
        self._fuse(self.twist, self.pivot_yaw_rate, 0.01)

    def _fuse(self, twist: list[float], yaw_rate: float, variance: float) -> None:
        """Kalman's update, which is least squares with the yaw rate as one more row."""
        total = self.covariance[8] + variance
        surprise = yaw_rate - twist[2]
        for k in range(3):
            self.gain[k] = self.covariance[6 + k] / total
            twist[k] += self.gain[k] * surprise
        for j in range(9):
            self.covariance[j] -= self.gain[j // 3] * self.gain[j % 3] * total
