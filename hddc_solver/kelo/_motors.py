"""From wheel commands to a drive's outputs, within the limits of current and speed."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ..description import Drive
from ._frames import Pair, torque_outputs, velocity_outputs

_FADE = 0.1  # of the top speed: the band in which a current that speeds a wheel up fades out
_FASTEST = 1e3  # rad/s; a platform file may leave the speed all but unlimited


class Motors:
    """The two motors of a drive. Commands are N m in effort mode, and else rad/s."""

    def __init__(self, drive: Drive, settings: Mapping[str, Any]) -> None:
        self._effort = settings["mode"] == "effort"
        self._torque_constant, self._swapped = drive.torque_constant, drive.swap_motors
        self._max_speed = min(drive.max_speed, _FASTEST)
        rated = drive.max_torque / drive.torque_constant
        self._max_current: float = min(rated, settings["max_current"])
        self._limit = self._max_current * drive.torque_constant if self._effort else self._max_speed
        self.brake = velocity_outputs((0.0, 0.0), min(self._max_current, settings["brake_current"]))
        self.coast = torque_outputs((0.0, 0.0), self._max_speed)

    def share(self, commands: Sequence[float]) -> float:
        """The part of these commands, up to 1, that is within the limit."""
        return self._limit / max(self._limit, *map(abs, commands))

    def follow(self, left: float, right: float, speeds: Pair) -> bytes:
        """The outputs for commands within the limit, while the wheels turn at ``speeds``."""
        if not self._effort:
            return velocity_outputs((left, right), self._max_current, self._swapped)
        currents = self._current(left, speeds[0]), self._current(right, speeds[1])
        return torque_outputs(currents, self._max_speed, self._swapped)

    def _current(self, torque: float, speed: float) -> float:
        """A wheel that has lost the ground would spin up without end."""
        room = 1.0 - speed * math.copysign(1.0, torque) / self._max_speed
        return torque / self._torque_constant * min(max(room / _FADE, 0.0), 1.0)
