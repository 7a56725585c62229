"""The base's yaw rate from the drives' own gyros.

A gyro sits on the swivelling part, so it reads g = k (ω + q̇) + l q̈ + bias, with the base's yaw
rate ω and the pivot's angle q. The vector k holds its axis and scale, and l how much its readings
lead the pivot encoder's. The bias is learnt at rest, and k and l while the castor swings.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..description import Platform
from ..kinematics import Solver
from ._frames import Reading

Array = NDArray[np.float64]

_AT_REST = 0.04  # rad/s of every wheel and pivot; eight times their noise
_SETTLING = 0.2  # s at rest until the base has stopped rocking
_LEAST_REST = 1.0  # s of readings that make a bias known
_BIAS_MEMORY = 60.0  # s of rest; the bias wanders as the drive warms up
_SWINGING = 1.0  # rad/s. In a slower swing, the wheels' error in ω would spoil the scale.
_LEAST_SWING = 1.0  # rad of swinging that make an axis known
_MOST_SCALE_ERROR = 0.02  # as a share and a standard deviation; a worse fit is a broken gyro
_LEAST_SCALE = 0.1  # A gyro that shows less of a swing is dead.
_WHEEL_ERROR = 0.03  # rad/s by which the wheels' ω may be off during a whole swing
_LONGEST_STEP = 0.02  # s. Readings that are further apart say nothing of q̈.
_TIMING_ERROR = 0.0005  # s by which a gyro's sample may be older than usual
_LEAST_NOISE = 1e-3  # rad/s; no MEMS gyro is quieter
_OUTLIER = 5.0  # standard deviations from the median of three or more gyros
_SCATTER_SAMPLES = 100  # over which the gyros' disagreement is averaged


class YawRate(NamedTuple):
    """In rad/s, counter-clockwise, with its variance in (rad/s)²."""

    rate: float
    variance: float


class Gyro:
    """One drive's gyro, and what has been learnt of it."""

    def __init__(self) -> None:
        self.bias: Array = np.zeros(3)
        self.axis: Array = np.zeros(3)
        """k: its direction is up, and its length is the scale."""
        self._noise: Array = np.zeros(3)  # variances at rest
        self._rested = self._rest_samples = self._swung = 0.0
        self._moments: Array = np.zeros((5, 5))  # sums of products of ω + q̇, q̈ and g − bias
        self._swing_samples, self._swing_sum = 0, 0.0
        self._lead, self._scale_error = 0.0, np.inf
        self._last: Reading | None = None

    @property
    def trusted(self) -> bool:
        """Whether its bias, axis and scale are known."""
        return self._swung >= _LEAST_SWING and self._scale_error <= _MOST_SCALE_ERROR

    def take(self, reading: Reading, resting: bool, wheels: float | None) -> YawRate | None:
        """Learn from a reading, and give its yaw rate if it is trusted. ``wheels`` is their ω."""
        last, self._last = self._last or reading, reading
        dt = (reading.time - last.time) * 1e-9
        change = (reading.pivot_speed - last.pivot_speed) / dt if 0 < dt < _LONGEST_STEP else 0.0
        dt = min(max(dt, 0.0), _SETTLING)
        raw, swinging = np.array(reading.gyro), abs(reading.pivot_speed) > _SWINGING
        if resting and dt:
            self._learn_bias(raw, dt)
        elif swinging and wheels is not None and self._rested >= _LEAST_REST:
            self._learn_axis(raw - self.bias, reading.pivot_speed + wheels, change, dt)
        return self._yaw_rate(raw, reading.pivot_speed, change) if self.trusted else None

    def _learn_bias(self, raw: Array, dt: float) -> None:
        self._rested = min(self._rested + dt, _BIAS_MEMORY)
        self._rest_samples = min(self._rest_samples + 1, _BIAS_MEMORY / dt)
        error = raw - self.bias
        self.bias += error / self._rest_samples
        self._noise += (error * (raw - self.bias) - self._noise) / self._rest_samples

    def _learn_axis(self, turning: Array, rate: float, change: float, dt: float) -> None:
        """Least squares over all swings so far."""
        row = np.array([rate, change, *turning])
        self._moments += np.outer(row, row)
        self._swung += abs(rate) * dt
        self._swing_samples += 1
        self._swing_sum += abs(rate)
        inputs, cross = self._moments[:2, :2], self._moments[:2, 2:]
        fit = np.linalg.solve(inputs + 1e-9 * np.eye(2), cross)
        self.axis, scale = fit[0], float(np.linalg.norm(fit[0]))
        if scale < _LEAST_SCALE or self._swing_samples < len(row):
            self._scale_error = np.inf
            return
        out = self.axis / scale**2  # takes a reading to a rate
        self._lead = float(fit[1] @ out)
        misfit = max(float(out @ (self._moments[2:, 2:] - cross.T @ fit) @ out), 0.0)
        noise = np.sqrt(misfit / (self._swing_samples - 2) / inputs[0, 0])
        self._scale_error = float(np.hypot(noise, _WHEEL_ERROR * self._swing_sum / inputs[0, 0]))

    def _yaw_rate(self, raw: Array, pivot_rate: float, change: float) -> YawRate:
        out = self.axis / (self.axis @ self.axis)
        turning = float(out @ (raw - self.bias)) - self._lead * change
        noise = max(float(out**2 @ self._noise), _LEAST_NOISE**2) * (1 + 1 / self._rest_samples)
        errors = self._scale_error * turning, _TIMING_ERROR * change
        return YawRate(turning - pivot_rate, noise + errors[0] ** 2 + errors[1] ** 2)


class Gyros:
    """The gyros of all drives, joined by their variances. It takes two drives to learn any."""

    def __init__(self, platform: Platform) -> None:
        drives = platform.drives
        self.gyros = [Gyro() for _ in drives]
        self._solver = Solver(platform)
        self._offsets = np.array([drive.pivot_offset for drive in drives])
        self._signs = np.array([(drive.left_sign, drive.right_sign) for drive in drives])
        self._moved: float | None = None
        self._scatter = 1.0

    def update(self, now: float, readings: Sequence[Reading | None]) -> YawRate | None:
        """Take each drive's new reading, or None. Gives nothing until a gyro is trusted."""
        heard = [each for each in readings if each is not None]
        speeds = [abs(speed) for each in heard for speed in (*each.speeds, each.pivot_speed)]
        if self._moved is None or max(speeds, default=0.0) > _AT_REST:
            self._moved = now
        resting = now - self._moved >= _SETTLING
        swinging = any(abs(each.pivot_speed) > _SWINGING for each in heard)
        wheels = self._by_wheels(readings) if swinging and len(heard) > 1 else None
        rates = [
            gyro.take(reading, resting, wheels)
            for gyro, reading in zip(self.gyros, readings, strict=True)
            if reading is not None and np.isfinite(sum(reading.gyro))
        ]
        known = [each for each in rates if each is not None]
        return self._join(*np.array(known).T) if known else None

    def _by_wheels(self, readings: Sequence[Reading | None]) -> float:
        values = np.array([(r.pivot_angle, *r.speeds) if r else (0.0, 0.0, 0.0) for r in readings])
        angles, speeds = values[:, 0] - self._offsets, values[:, 1:] * self._signs
        enabled = [each is not None for each in readings]
        return float(self._solver.compose(speeds, angles, enabled=enabled).twist[2])

    def _join(self, rates: Array, variances: Array) -> YawRate:
        """The variance grows if the gyros disagree beyond their noise, as on a rough floor."""
        if len(rates) > 2:
            middle = np.sort(rates)[len(rates) // 2]
            agree = (rates - middle) ** 2 <= _OUTLIER**2 * self._scatter * variances
            rates, variances = rates[agree], variances[agree]
        weights = 1 / variances
        mean = float(weights @ rates / weights.sum())
        if len(rates) > 1:
            scatter = float(weights @ (rates - mean) ** 2) / (len(rates) - 1)
            self._scatter = max(1.0, self._scatter + (scatter - self._scatter) / _SCATTER_SAMPLES)
        return YawRate(mean, self._scatter / float(weights.sum()))
