"""From wheel commands to a drive's setpoints, within the limits of current, heat and speed.

A motor's heat is the mean of its current squared, h' = (i² − h) / τ. When that reaches the square
of ``continuous_current``, the motor gets no more than that current, until it has cooled.
"""

import math
from collections.abc import Mapping
from typing import Any

from ...description import Drive
from .._backend import Pair, Setpoint

_FADE = 0.1  # of the top speed: the band in which a current that speeds a wheel up fades out
_FASTEST = 1e3  # rad/s; a platform file may leave the speed all but unlimited
_HEATING_TIME = 20.0  # s, τ. None is published; this is short for a winding, which errs safely.
_COOLED = 0.7  # of the most heat. From there, the default peak current lasts for 12 s.
_SLACK_CURRENT = 0.0005  # A; 1 % of friction. A drive might take 0 for no limit.


class Motors:
    """The two motors of a drive. Commands are N m in effort mode, and else rad/s."""

    def __init__(self, drive: Drive, settings: Mapping[str, Any]) -> None:
        self._effort = settings["mode"] == "effort"
        self._torque_constant = drive.torque_constant
        self._max_speed = min(drive.max_speed, _FASTEST)
        self._unfaded = (1.0 - _FADE) * self._max_speed
        self._peak: float = min(drive.max_torque / drive.torque_constant, settings["max_current"])
        self._continuous: float = min(self._peak, settings["continuous_current"])
        self._brake_current: float = settings["brake_current"]
        self._heats, self._limits = [0.0, 0.0], [self._peak, self._peak]
        self.coast = "currents", 0.0, 0.0, self._max_speed
        self.slack = "speeds", 0.0, 0.0, _SLACK_CURRENT
        """A brake that holds nothing."""
        self._apply_limits()

    @property
    def derated(self) -> bool:
        """Whether heat has lowered a motor's limit."""
        return self.current_limit < self._peak

    def warm(self, currents: Pair, dt: float) -> None:
        """Account for ``dt`` s at these measured currents. More than the peak is a bad reading."""
        most, gain = self._continuous**2, -math.expm1(-dt / _HEATING_TIME)
        for side, current in enumerate(currents):
            self._heats[side] += gain * (min(abs(current), self._peak) ** 2 - self._heats[side])
            if self._heats[side] >= most:
                self._limits[side] = self._continuous
            elif self._heats[side] < _COOLED * most:
                self._limits[side] = self._peak
        if min(self._limits) != self.current_limit or self.derated:
            self._apply_limits()

    def share(self, left: float, right: float) -> float:
        """The part of these commands, up to 1, that is within the limits."""
        most_left, most_right = self._most
        if -most_left <= left <= most_left and -most_right <= right <= most_right:
            return 1.0
        return min(most_left / max(most_left, abs(left)), most_right / max(most_right, abs(right)))

    def follow(self, left: float, right: float, speeds: Pair) -> Setpoint:
        """The setpoint for commands within the limits, while the wheels turn at ``speeds``."""
        if not self._effort:
            return "speeds", left, right, self.current_limit
        constant, unfaded = self._torque_constant, self._unfaded
        if not (-unfaded < speeds[0] < unfaded and -unfaded < speeds[1] < unfaded):
            left, right = self._faded(left, speeds[0]), self._faded(right, speeds[1])
        return "currents", left / constant, right / constant, self._max_speed

    def _faded(self, torque: float, speed: float) -> float:
        """A wheel that has lost the ground would spin up without end."""
        room = 1.0 - speed * math.copysign(1.0, torque) / self._max_speed
        return torque * min(max(room / _FADE, 0.0), 1.0)

    def _apply_limits(self) -> None:
        self.current_limit = min(self._limits)
        """In A, of both speed servos: with unequal limits, they would swing the castor."""
        self.brake = "speeds", 0.0, 0.0, min(self.current_limit, self._brake_current)
        self.hold = "speeds", 0.0, 0.0, self.current_limit
        torques = [limit * self._torque_constant for limit in self._limits]
        self._most = torques if self._effort else [self._max_speed] * 2
