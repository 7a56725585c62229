"""The sensors' latest sample."""

from math import inf, remainder, tau
from typing import Any

from ..kinematics._arrays import Buffer, buffer, copy
from ._clock import Clock
from ._commands import Timed
from ._corrections import Corrections
from ._gate import HARDEST_KICK, HELD, Gate
from ._state import State

MAX_ANGLE = 1e15  # rad. Beyond it a double no longer resolves a fraction of a turn.
MAX_SPEED = 1e4  # rad/s. No hub motor turns that fast.
MOST_TORQUE = 5.0  # times max_torque. A brake may be allowed more current, but not as much.
PATIENCE = 3  # bad samples in a row that are ridden out; a bus loses single frames routinely.
SPEED_STEP = 0.5  # rad/s. Above a tick of a differenced encoder, and too little to move a base.
REBOUND = 1.5  # times its speed by which an edge can change a rolling wheel's at once
HARDEST_REBOUND = 10.0  # rad/s. Beyond that, the tyre skids and the change takes time.
ANGLE_STEP = 0.05  # rad that a castor may turn unannounced, as play and a coarse encoder allow.


class Readings(State):
    """A drive with a bad number is not ``valid``, and keeps its last good values.

    A speed or an angle that jumps as no wheel or castor can keeps its last value too.
    """

    angles: Buffer
    """Of the pivots, in rad, with their ``swings`` since the last sample."""
    swings: Buffer
    speeds: Buffer
    """Of the wheels, in rad/s, with their ``changes``. A reading *repeats* if that is zero."""
    changes: Buffer
    velocities: Buffer
    """Of the pivots, along and across, in m/s."""
    positions: Buffer
    """Of the wheels, in rad, if this sample ``has_positions``. They may wrap."""
    has_positions: bool
    torques: Buffer
    """Of the motors, in N m, if this sample ``has_torques``."""
    has_torques: bool
    torques_live: bool
    """Whether one has ever been more than zero. Some drivers fill in zeros."""
    gyro: Timed
    """The yaw rate and its variance."""
    valid: Buffer
    invalid: int
    """How many drives are not."""
    credit: Buffer
    """How many more bad samples each drive's last values would outlast; negative once unseen."""
    skipped: int
    """How many samples so far held a number that could not be used."""
    interrupted: bool
    """Whether the caller has missed readings before this sample."""
    wheel_gate: Gate
    pivot_gate: Gate

    def take(
        self, pivot_angles: Any, wheel_speeds: Any, wheel_positions: Any, wheel_torques: Any
    ) -> None:
        """An array of the wrong shape raises, and changes nothing."""
        angles = buffer()
        speeds = buffer()
        copy(pivot_angles, angles, self.geometry.count, 0, "pivot_angles")
        copy(wheel_speeds, speeds, self.geometry.count, 2, "wheel_speeds")
        torques = buffer()
        if wheel_torques is not None:
            copy(wheel_torques, torques, self.geometry.count, 2, "wheel_torques")
        if wheel_positions is not None:
            copy(wheel_positions, self.positions, self.geometry.count, 2, "wheel_positions")
        self.has_positions, self.invalid = wheel_positions is not None, 0
        for i in range(self.geometry.count):
            self._take_drive(i, angles[i], speeds[2 * i], speeds[2 * i + 1])
        self.has_torques = wheel_torques is not None and self._take_torques(torques)

    def hold_spikes(self, clock: Clock, commands: list[float]) -> None:
        """The floor can kick a wheel, and its motor can spin it up as if it were in the air.

        Pivots have separate encoders, so all that jump alike bear each other out.
        """
        geometry = self.geometry
        known: bool = clock.passed > 0.0 and not clock.broken
        dt = max(clock.passed, clock.period)
        alike: bool = geometry.count > 1
        for i in range(geometry.count):
            alike = alike and abs(self.swings[i] - self.swings[0]) < ANGLE_STEP
        for i in range(geometry.count):
            if not self.valid[i]:
                continue
            slack: float = 0.0 if known and self.credit[i] == PATIENCE else inf
            rims = 0.0
            for j in range(2 * i, 2 * i + 2):
                torque = abs(commands[j])
                if not self.settings.effort:
                    torque = geometry.max_torque[j] if commands[j] else 0.0
                reach = (HARDEST_KICK / geometry.radius[j] + torque / self.body.spin[j]) * dt
                reach += min(REBOUND * abs(self.speeds[j] - self.changes[j]), HARDEST_REBOUND)
                if self.wheel_gate.judge(j, self.changes[j], SPEED_STEP + reach + slack) == HELD:
                    self.speeds[j], self.changes[j] = self.speeds[j] - self.changes[j], 0.0
                rims += abs(self.speeds[j]) * geometry.radius[j]
            reach = inf if alike else (rims + HARDEST_KICK * dt) * dt / geometry.offset[i]
            if self.pivot_gate.judge(i, self.swings[i], ANGLE_STEP + reach + slack) == HELD:
                self.angles[i], self.swings[i] = self.angles[i] - self.swings[i], 0.0

    def place(self, corrections: Corrections) -> None:
        """Put the base's geometry at these angles, and find the pivots' velocities."""
        for j in range(2 * self.geometry.count):
            self.geometry.angle[j // 2] = self.angles[j // 2] - corrections.offsets[j // 2]
            self.geometry.radius[j] = self.body.radius[j] * (1.0 + corrections.sizes[j])
        self.geometry.turn()
        self.geometry.velocities_of(self.speeds, self.velocities)

    def count_misses(self, late: bool) -> None:
        """After a ``late`` sample, old values are useless."""
        missed = False
        for i in range(self.geometry.count):
            if self.valid[i]:
                self.credit[i] = PATIENCE
            else:
                self.credit[i] = -1.0 if late else max(self.credit[i] - 1.0, -1.0)
                missed = missed or not self.settings.switched_off[i]
        self.skipped += missed

    def is_seen(self, i: int) -> bool:
        """Whether a drive's last good values are recent enough to use."""
        return self.credit[i] >= 0.0

    def repeats(self, j: int) -> bool:
        """Whether a wheel's speed is exactly the last one. A live encoder's never is."""
        return self.changes[j] == 0.0

    def _take_torques(self, torques: list[float]) -> bool:
        """False if a drive that is in use has none that a motor could give."""
        for j in range(2 * self.geometry.count):
            if abs(torques[j]) <= MOST_TORQUE * self.geometry.max_torque[j]:
                self.torques[j] = torques[j]
                self.torques_live = self.torques_live or torques[j] != 0.0
            elif self.valid[j // 2] and not self.settings.switched_off[j // 2]:
                return False
        return self.torques_live

    def _take_drive(self, i: int, angle: float, left: float, right: float) -> None:
        self.valid[i] = 1.0
        if not (abs(angle) < MAX_ANGLE and abs(left) < MAX_SPEED and abs(right) < MAX_SPEED):
            angle, left, right = self.angles[i], self.speeds[2 * i], self.speeds[2 * i + 1]
            self.valid[i], self.invalid = 0.0, self.invalid + 1
        self.swings[i] = remainder(angle - self.angles[i], tau)
        self.changes[2 * i] = left - self.speeds[2 * i]
        self.changes[2 * i + 1] = right - self.speeds[2 * i + 1]
        self.angles[i] = angle
        self.speeds[2 * i], self.speeds[2 * i + 1] = left, right
