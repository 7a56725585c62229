"""How each castor must move so that its pivot follows the reference."""

from math import cos, expm1, sin, sqrt

from ...kinematics._arrays import Buffer, buffer
from ...kinematics._vectors import ZERO, Vector, scaled
from .._records import Records
from .._state import Body, State
from ._pressing import ForceLimit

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
QUIVER = 0.0015  # m/s across. It keeps a castor's joints sliding, and moves the base by 0.05 mm.
QUIVER_RATE = 31.0  # rad/s. Faster than a hand's force changes, and within the castor's bandwidth.


class Castors(State):
    """Plans pairs along and across each drive, in m/s or m/s²."""

    twist: Vector
    """The reference, slowed to the wheels' and pivots' limits, with its ``acceleration``."""
    acceleration: Vector
    velocity: Buffer
    """Of each pivot now, with its ``change``."""
    change: Buffer
    ahead: Buffer
    """The velocity while this cycle's command acts."""
    swing: Buffer
    """For each drive, a speed across beyond what rolling gives, to turn a backward castor."""

    def plan(self, records: Records, limit: ForceLimit) -> None:
        ramp, output = records.reference.ramp, records.output
        self.geometry.velocities_of_twist(ramp.twist, self.velocity)
        output.slowing, output.scrub = self._slowing(records), 0.0
        self.twist = scaled(output.slowing, ramp.twist)
        self.acceleration = scaled(1.0 if output.slowing == 1.0 else 0.0, ramp.acceleration)
        if output.pressing:
            self.twist, self.acceleration = limit.twist(self.twist), ZERO
        self.geometry.velocities_of_twist(self.twist, self.velocity)
        self.geometry.velocities_of_twist(self.acceleration, self.change)
        for i in range(self.geometry.count):
            swings: bool = records.reference.going and not output.pressing
            self.swing[i] = self._swing(i) if swings else 0.0
            if records.reference.led:
                self.swing[i] += QUIVER * sin(QUIVER_RATE * records.clock.now) * (1 - 2 * (i % 2))
            output.scrub = max(output.scrub, 2.0 * abs(self.swing[i]))
            self._predict(i, records.estimate.horizon)

    def steering(self, records: Records, i: int, across: float) -> float:
        """The speed across to ask of a drive whose pivot should have ``across``, with its swing.

        A castor that is forced to keep its heading jams on an edge. Steered gently, it squares up
        to the edge, and both of its wheels climb.
        """
        return self._firmness(records, i) * across + self.swing[i]

    def full_swing(self, i: int) -> float:
        """The largest ``swing``."""
        acceleration = min(self.settings.max_linear_acceleration, SWING_ACCELERATION)
        return self.settings.swing_gain * SWING_PACE * sqrt(acceleration * self.geometry.offset[i])

    def _firmness(self, records: Records, i: int) -> float:
        """The share of exact steering that a drive gets."""
        speed = abs(self.velocity[2 * i]) + abs(self.velocity[2 * i + 1])
        gentle = GENTLE_RATE * self.geometry.offset[i]
        return 1.0 - records.health.hindrance[i] * (1.0 - gentle / max(speed, gentle))

    def _slowing(self, records: Records) -> float:
        """Wheel speeds and pivot rates are linear in the twist, so one factor bounds them all."""
        geometry, yaw_rate = self.geometry, records.reference.ramp.twist[2]
        max_rate = min(self.settings.max_pivot_rate, MAX_TURN / records.clock.period)
        for i in range(geometry.count):
            self.velocity[2 * i + 1] *= self._firmness(records, i)
        speeds = buffer()
        geometry.speeds_of(self.velocity, speeds)
        excess = 1.0
        for j in range(2 * geometry.count):
            if records.health.trusted[j // 2]:
                rate = self.velocity[j | 1] / geometry.offset[j // 2] - yaw_rate
                excess = max(excess, abs(speeds[j]) / geometry.max_speed[j], abs(rate) / max_rate)
        return 1.0 / excess

    def _swing(self, i: int) -> float:
        """Left alone, a backward castor balances until the base is fast, and then whips round."""
        along, across = self.velocity[2 * i], self.velocity[2 * i + 1]
        speed = sqrt(along * along + across * across)
        harmless = HARMLESS_RATE * self.geometry.offset[i]
        if along >= 0.0 or speed <= harmless:
            return 0.0
        wanted = min(self.full_swing(i), SWING_RISE * (speed - harmless))
        side = turning_side(self.body, i, along, across, min(ASTERN * speed, 0.5 * wanted))
        return side * max(wanted - side * across, 0.0) * min(1.0, -SWING_FADE * along / speed)

    def _predict(self, i: int, horizon: float) -> None:
        """A castor's rate decays with along / offset. Counting on that keeps slow loops stable."""
        along, across = self.velocity[2 * i], self.velocity[2 * i + 1]
        rate = (across + self.swing[i]) / self.geometry.offset[i] - self.twist[2]
        decay = max(along / self.geometry.offset[i] * horizon, -MAX_GROWTH)
        turn = rate * horizon * (-expm1(-decay) / decay if decay else 1.0)
        self.ahead[2 * i] = along * cos(turn) + across * sin(turn)
        self.ahead[2 * i + 1] = across * cos(turn) - along * sin(turn)


def turning_side(body: Body, i: int, along: float, across: float, doubt: float) -> float:
    """±1: which way a castor turns to face this velocity.

    Within ``doubt`` of dead astern the drive's place decides, so a reversal always goes the same
    way, and the sideways forces of the left and the right drives cancel.
    """
    if along < 0.0 and abs(across) < doubt:
        vx, vy, _ = body.geometry.in_base_frame(i, along, across)
        x, y = body.geometry.x[i] - body.middle[0], body.geometry.y[i] - body.middle[1]
        across = y * vx - x * vy - TIE_BREAK * along
    return 1.0 if across > 0.0 else -1.0
