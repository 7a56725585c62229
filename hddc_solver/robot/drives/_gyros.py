"""The base's yaw rate from the drives' own gyros.

A gyro sits on the swivelling part, so it reads g = k (ω + q̇) + l q̈ + bias, with the base's yaw
rate ω and the pivot's angle q. The vector k holds its axis and scale, and l how much its readings
lead the pivot encoder's. The bias is learnt at rest, and k and l while the castor swings.

This runs in every frame, so it uses plain floats: NumPy would take several times as long.
"""

import cmath
import math
from collections.abc import Sequence

from ...description import Drive, Platform
from .._backend import Reading

Vector = tuple[float, float, float]
YawRate = tuple[float, float]
"""In rad/s, counter-clockwise, and its variance in (rad/s)²."""

_AT_REST = 0.04  # rad/s of every wheel and pivot; eight times their noise
_SETTLING = 0.2  # s at rest until the base has stopped rocking
_LEAST_REST = 1.0  # s of readings that make a bias known
_BIAS_MEMORY = 60.0  # s of rest; the bias wanders as the drive warms up
_MOST_AT_REST = 0.5  # rad/s; ten times a gyro's noise, and more than its bias
_SWINGING = 1.0  # rad/s. In a slower swing, the wheels' error in ω would spoil the scale.
_LEAST_SWING = 1.0  # rad of swinging that make an axis known
_MOST_SWING = 10.0  # rad after which a fit that is still bad has met bad readings, and starts anew
_LEAST_SAMPLES = 5  # of a swing; with fewer, the misfit says nothing
_MOST_SCALE_ERROR = 0.02  # as a share and a standard deviation; a worse fit is a broken gyro
_LEAST_SCALE = 0.1  # A gyro that shows less of a swing is dead.
_MOST_SCALE = 4.0  # A reading that shows more of a swing is wrong; 0.5 and 1 have been seen.
_MOST_CHANGE = 1e4  # rad/s² of a pivot; five times what its motors can do
_MOST_YAW_RATE = 20.0  # rad/s; the most that a platform file may ask for
_WHEEL_ERROR = 0.03  # rad/s by which the wheels' ω may be off during a whole swing
_LONGEST_STEP = 0.02  # s. Readings that are further apart say nothing of q̈.
_TIMING_ERROR = 0.0005  # s by which a gyro's sample may be older than usual
_LEAST_NOISE = 1e-3  # rad/s; no MEMS gyro is quieter
_OUTLIER = 5.0  # standard deviations from the median of three or more gyros
_SCATTER_SAMPLES = 100  # over which the gyros' disagreement is averaged
_THINNING = 4  # Trusted gyros learn from one frame in so many, since that is most of the cost.
_RIDGE = 1e-9  # keeps the fit regular where q̈ is unknown


class _Swings:
    """Sums over all swings of products of r = ω + q̇, c = q̈ and (x, y, z) = g − bias."""

    def __init__(self) -> None:
        self.samples, self.angle, self._rates = 0, 0.0, 0.0
        self._rr = self._cc = _RIDGE
        self._rc = self._rx = self._ry = self._rz = self._cx = self._cy = self._cz = 0.0
        self._xx = self._yy = self._zz = self._xy = self._xz = self._yz = 0.0

    def add(self, r: float, c: float, x: float, y: float, z: float, dt: float) -> None:
        self.samples += 1
        self.angle += abs(r) * dt
        self._rates += abs(r)
        self._rr, self._rc, self._cc = self._rr + r * r, self._rc + r * c, self._cc + c * c
        self._rx, self._ry, self._rz = self._rx + r * x, self._ry + r * y, self._rz + r * z
        self._cx, self._cy, self._cz = self._cx + c * x, self._cy + c * y, self._cz + c * z
        self._xx, self._yy, self._zz = self._xx + x * x, self._yy + y * y, self._zz + z * z
        self._xy, self._xz, self._yz = self._xy + x * y, self._xz + x * z, self._yz + y * z

    def fit(self) -> tuple[Vector, float, float]:
        """By least squares: k, the lead in s, and the scale's relative error."""
        share = self._rc / self._cc
        own = max(self._rr - share * self._rc, _RIDGE)  # of r², what c does not explain
        axis = x, y, z = (
            (self._rx - share * self._cx) / own,
            (self._ry - share * self._cy) / own,
            (self._rz - share * self._cz) / own,
        )
        square = x * x + y * y + z * z
        if square < _LEAST_SCALE**2 or self.samples < _LEAST_SAMPLES:
            return axis, 0.0, math.inf
        x, y, z = x / square, y / square, z / square  # takes a reading to a rate u
        ru = x * self._rx + y * self._ry + z * self._rz
        cu = x * self._cx + y * self._cy + z * self._cz
        uu = x * x * self._xx + y * y * self._yy + z * z * self._zz
        uu += 2 * (x * y * self._xy + x * z * self._xz + y * z * self._yz)
        lead = (cu - self._rc) / self._cc
        noise = math.sqrt(max(uu - ru - lead * cu, 0.0) / (self.samples - 2) / self._rr)
        return axis, lead, math.hypot(noise, _WHEEL_ERROR * self._rates / self._rr)


class Gyro:
    """One drive's gyro, and what has been learnt of it."""

    def __init__(self) -> None:
        self.bias: Vector = (0.0, 0.0, 0.0)
        self.axis: Vector = (0.0, 0.0, 0.0)
        """k: its direction is up, and its length is the scale."""
        self.trusted = False
        """Whether its bias, axis and scale are known."""
        self._noise: Vector = (0.0, 0.0, 0.0)  # variances at rest
        self._rested = self._rest_samples = self._lead = self._scale_error = 0.0
        self._out: Vector = (0.0, 0.0, 0.0)  # k / k², which takes a reading to a rate
        self._variance = math.inf  # of that rate, from noise and bias
        self._swings = _Swings()
        self._last: Reading | None = None

    def take(self, reading: Reading, resting: bool, wheels: float | None) -> YawRate | None:
        """Learn from a reading; once trusted, give a yaw rate and its variance.

        ``wheels`` is their ω. A reading beyond physics is passed over, and NaN fails each test.
        """
        last, self._last = self._last or reading, reading
        dt, pivot_rate = (reading.time - last.time) * 1e-9, reading.pivot_speed
        change = (pivot_rate - last.pivot_speed) / dt if 0.0 < dt < _LONGEST_STEP else 0.0
        if dt > _SETTLING:
            dt = _SETTLING
        (x, y, z), (bias_x, bias_y, bias_z) = reading.gyro, self.bias
        x, y, z = x - bias_x, y - bias_y, z - bias_z
        if resting:
            if dt > 0.0 and math.hypot(x, y, z) < _MOST_AT_REST:
                self._learn_bias(x, y, z, dt)
        elif wheels is not None and abs(pivot_rate) > _SWINGING and self._rested >= _LEAST_REST:
            rate = pivot_rate + wheels
            most = _MOST_SCALE * (abs(rate) + _LONGEST_STEP * abs(change)) + _MOST_AT_REST
            if dt >= 0.0 and abs(change) < _MOST_CHANGE and math.hypot(x, y, z) < most:
                self._swings.add(rate, change, x, y, z, dt)
                self._learn_axis()
        if not self.trusted:
            return None
        out_x, out_y, out_z = self._out
        turning = out_x * x + out_y * y + out_z * z - self._lead * change
        if not -_MOST_YAW_RATE < turning - pivot_rate < _MOST_YAW_RATE:
            return None
        of_scale, of_timing = self._scale_error * turning, _TIMING_ERROR * change
        return turning - pivot_rate, self._variance + of_scale * of_scale + of_timing * of_timing

    def _learn_bias(self, x: float, y: float, z: float, dt: float) -> None:
        """Welford's mean and variance, from a reading less the bias."""
        self._rested += dt
        self._rest_samples = min(self._rest_samples + 1.0, _BIAS_MEMORY / dt)
        gain = 1.0 / self._rest_samples
        (bias_x, bias_y, bias_z), (nx, ny, nz), kept = self.bias, self._noise, 1.0 - gain
        self.bias = bias_x + gain * x, bias_y + gain * y, bias_z + gain * z
        self._noise = (
            kept * (nx + gain * x * x),
            kept * (ny + gain * y * y),
            kept * (nz + gain * z * z),
        )

    def _learn_axis(self) -> None:
        self.axis, self._lead, self._scale_error = self._swings.fit()
        swung = self._swings.angle
        self.trusted = swung >= _LEAST_SWING and self._scale_error <= _MOST_SCALE_ERROR
        if self.trusted:
            (x, y, z), (nx, ny, nz) = self.axis, self._noise
            square = x * x + y * y + z * z
            self._out = x, y, z = x / square, y / square, z / square
            noise = max(x * x * nx + y * y * ny + z * z * nz, _LEAST_NOISE**2)
            self._variance = noise * (1.0 + 1.0 / self._rest_samples)
        elif swung > _MOST_SWING and self._swings.samples > _SCATTER_SAMPLES:
            self._swings = _Swings()


class Gyros:
    """The gyros of all drives, joined by their variances. It takes two drives to learn any."""

    def __init__(self, platform: Platform) -> None:
        self._drives = platform.drives
        self.gyros = [Gyro() for _ in self._drives]
        self._moved: float | None = None
        self._scatter, self._frames = 1.0, 0

    def update(self, now: float, readings: Sequence[Reading | None]) -> YawRate | None:
        """Take each drive's new reading, or None. Gives nothing until a gyro is trusted."""
        swinging = False
        for reading in readings:
            if reading:
                (left, right), pivot = reading.speeds, reading.pivot_speed
                if pivot > _SWINGING or pivot < -_SWINGING:
                    self._moved, swinging = now, True
                elif abs(left) > _AT_REST or abs(pivot) > _AT_REST or abs(right) > _AT_REST:
                    self._moved = now
        if self._moved is None:
            self._moved = now
        resting = now - self._moved >= _SETTLING
        self._frames += 1
        learning = swinging and not (self._frames % _THINNING and self._all_trusted())
        wheels = self._by_wheels(readings) if learning else None
        rates = []
        for index, reading in enumerate(readings):
            if reading and (rate := self.gyros[index].take(reading, resting, wheels)):
                rates.append(rate)
        return self._join(rates) if rates else None

    def _all_trusted(self) -> bool:
        return all(gyro.trusted for gyro in self.gyros)

    def _by_wheels(self, readings: Sequence[Reading | None]) -> float | None:
        """The ω that best fits the pivots' velocities v at their places p: Σ p × v / Σ p².

        Places count from the middle of the drives that are heard.
        """
        heard = [(drive, each) for drive, each in zip(self._drives, readings, strict=True) if each]
        middle = sum([complex(drive.x, drive.y) for drive, _ in heard]) / len(heard)
        moment = spread = 0.0
        for drive, reading in heard:
            arm = complex(drive.x, drive.y) - middle
            moment += (arm.conjugate() * _pivot_velocity(drive, reading)).imag
            spread += abs(arm) ** 2
        return moment / spread if spread else None

    def _join(self, rates: list[YawRate]) -> YawRate:
        """The variance grows if the gyros disagree beyond their noise, as on a rough floor."""
        rates.sort()
        middle = rates[len(rates) // 2][0]
        gate = _OUTLIER**2 * self._scatter if len(rates) > 2 else math.inf
        count, weight, moment, square = 0, 0.0, 0.0, 0.0
        for rate, variance in rates:
            if (rate - middle) * (rate - middle) <= gate * variance:
                count += 1
                weight += 1.0 / variance
                moment += rate / variance
                square += rate * rate / variance
        mean = moment / weight
        if count > 1:
            scatter = (square - mean * moment) / (count - 1)
            scatter = self._scatter + (scatter - self._scatter) / _SCATTER_SAMPLES
            self._scatter = scatter if scatter > 1.0 else 1.0
        return mean, self._scatter / weight


def _pivot_velocity(drive: Drive, reading: Reading) -> complex:
    """In the base frame, in m/s, as x + iy."""
    left = reading.speeds[0] * drive.left_sign * drive.wheel_diameter[0] / 2
    right = reading.speeds[1] * drive.right_sign * drive.wheel_diameter[1] / 2
    own = complex((left + right) / 2, drive.castor_offset * (right - left) / drive.track_width)
    return own * cmath.rect(1.0, reading.pivot_angle - drive.pivot_offset)
