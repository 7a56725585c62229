"""How each castor must move so that its pivot follows the reference."""

import cython

from ...description import Platform
from ...kinematics._geometry import Geometry, padded
from .._roster import Roster
from .._settings import Settings
from ..commands._ramp import Ramp
from ..estimation._readings import Readings
from ..health._traction import Traction

if not cython.compiled:
    from math import cos, expm1, sin, sqrt

MAX_TURN = 0.5  # rad a cycle. A slow loop cannot follow a castor that turns faster.
SWING_PACE = 0.45  # × √(acceleration / offset) is the swing's rate: 4 rad/s for a KELOD105.
SWING_ACCELERATION = 3.0  # m/s². Higher limits give no faster swing; the tyres would only skid.
SWING_RISE = 2.0  # The swing's speed is at most this many times the pivot's, so it starts softly.
HARMLESS_RATE = 1.5  # rad/s. At a speed / offset below this, a castor may turn by itself.
SWING_FADE = 1.5  # The swing is whole until the castor is 132° off, and ends at 90°.
ASTERN = 0.2  # rad. Nearer to dead astern, the drive's place picks the side and noise does not.
TIE_BREAK = 0.001  # m. A drive on the centre line counts as this far to one side.
GENTLE_RATE = 1.75  # rad/s for each rad of error, at which a hindered castor is steered.
MAX_GROWTH = 1.0  # e-foldings of a backward castor's rate that the prediction counts on.


class Castors:
    """Plans pairs along and across each drive, in m/s or m/s².

    Attributes:
        twist: the reference, slowed by ``factor`` to the wheels' and pivots' limits.
        acceleration: of that twist.
        velocity: of each pivot now, with its ``change``.
        ahead: the velocity while this cycle's command acts.
        swing: for each drive, a speed across beyond what rolling gives, to turn a backward castor.
        full_swing: its largest value.
        scrub: a bound on the slip that swinging causes.
    """

    def __init__(
        self, platform: Platform, readings: Readings, roster: Roster, traction: Traction, ramp: Ramp
    ) -> None:
        drives = platform.drives
        self._geometry: Geometry = readings.geometry
        self._roster, self._traction, self._ramp = roster, traction, ramp
        self._centre_x = sum([drive.x for drive in drives]) / len(drives)
        self._centre_y = sum([drive.y for drive in drives]) / len(drives)
        self.factor, self.scrub = 1.0, 0.0
        self.twist = [0.0] * 3
        self.acceleration = [0.0] * 3
        self.velocity, self.change, self.swing = padded([]), padded([]), padded([])
        self.ahead, self._speeds, self.full_swing = padded([]), padded([]), padded([])

    def configure(self, settings: Settings) -> None:
        values = settings.values
        self._max_rate: float = values["max_pivot_rate"]
        acceleration = min(values["max_linear_acceleration"], SWING_ACCELERATION)
        for i in range(self._geometry.count):
            pace = SWING_PACE * sqrt(acceleration * self._geometry.offset[i])
            self.full_swing[i] = values["swing_gain"] * pace

    def plan(self, period: float, delay: float, going: bool) -> None:
        """Castors swing only when ``going``, so that none turns on the way to a stop."""
        self._geometry.velocities_of_twist(self._ramp.twist, self.velocity)
        self.factor = self._slowing(min(self._max_rate, MAX_TURN / period))
        for k in range(3):
            self.twist[k] = self.factor * self._ramp.twist[k]
            self.acceleration[k] = self._ramp.acceleration[k] if self.factor == 1.0 else 0.0
        self._geometry.velocities_of_twist(self.twist, self.velocity)
        self._geometry.velocities_of_twist(self.acceleration, self.change)
        self.scrub = 0.0
        for i in range(self._geometry.count):
            self.swing[i] = self._swing(i) if going else 0.0
            self.scrub = max(self.scrub, 2.0 * abs(self.swing[i]))
            self._predict(i, delay)

    def steering(self, i: int, across: float) -> float:
        """The speed across to ask of a drive whose pivot should have ``across``, with its swing.

        A castor that is forced to keep its heading jams on an edge. Steered gently, it squares up
        to the edge, and both of its wheels climb.
        """
        return self._firmness(i) * across + self.swing[i]

    def side(self, i: int, along: float, across: float, doubt: float) -> float:
        """±1: which way a castor turns to face this velocity.

        Within ``doubt`` of dead astern the drive's place decides, so a reversal always goes the
        same way, and the sideways forces of the left and the right drives cancel.
        """
        if along < 0.0 and abs(across) < doubt:
            cosine, sine = self._geometry.matrix[0][2 * i], self._geometry.matrix[1][2 * i]
            x, y = self._geometry.x[i] - self._centre_x, self._geometry.y[i] - self._centre_y
            across = y * (cosine * along - sine * across) - x * (sine * along + cosine * across)
            across -= TIE_BREAK * along
        return 1.0 if across > 0.0 else -1.0

    def _firmness(self, i: int) -> float:
        """The share of exact steering that a drive gets."""
        speed = abs(self.velocity[2 * i]) + abs(self.velocity[2 * i + 1])
        gentle = GENTLE_RATE * self._geometry.offset[i]
        return 1.0 - self._traction.hindrance[i] * (1.0 - gentle / max(speed, gentle))

    def _slowing(self, max_rate: float) -> float:
        """Wheel speeds and pivot rates are linear in the twist, so one factor bounds them all."""
        for i in range(self._geometry.count):
            self.velocity[2 * i + 1] *= self._firmness(i)
        self._geometry.speeds_of(self.velocity, self._speeds)
        excess = 1.0
        for j in range(2 * self._geometry.count):
            if self._roster.trusted[j // 2]:
                rate = self.velocity[j | 1] / self._geometry.offset[j // 2] - self._ramp.twist[2]
                speed = abs(self._speeds[j]) / self._geometry.max_speed[j]
                excess = max(excess, speed, abs(rate) / max_rate)
        return 1.0 / excess

    def _swing(self, i: int) -> float:
        """Left alone, a backward castor balances until the base is fast, and then whips round."""
        along, across = self.velocity[2 * i], self.velocity[2 * i + 1]
        speed = sqrt(along * along + across * across)
        harmless = HARMLESS_RATE * self._geometry.offset[i]
        if along >= 0.0 or speed <= harmless:
            return 0.0
        wanted = min(self.full_swing[i], SWING_RISE * (speed - harmless))
        side = self.side(i, along, across, min(ASTERN * speed, 0.5 * wanted))
        return side * max(wanted - side * across, 0.0) * min(1.0, -SWING_FADE * along / speed)

    def _predict(self, i: int, horizon: float) -> None:
        """A castor's rate decays with along / offset. Counting on that keeps slow loops stable."""
        along, across = self.velocity[2 * i], self.velocity[2 * i + 1]
        rate = (across + self.swing[i]) / self._geometry.offset[i] - self.twist[2]
        decay = max(along / self._geometry.offset[i] * horizon, -MAX_GROWTH)
        turn = rate * horizon * (-expm1(-decay) / decay if decay else 1.0)
        self.ahead[2 * i] = along * cos(turn) + across * sin(turn)
        self.ahead[2 * i + 1] = across * cos(turn) - along * sin(turn)
