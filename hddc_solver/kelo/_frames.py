"""A drive's process data: the one place that knows its layout, motor order and signs.

Motor 1 is the right wheel and counts down as it rolls forward; motor 2 is the left one and counts
up. Outside this module a pair is (left, right), and positive forward on a drive wired that way.
"""

import struct
from typing import NamedTuple

Pair = tuple[float, float]

# Only what is used: status, sensor time; angle, speed and q current of each motor; the pivot.
_INPUTS = struct.Struct("<2HQ8x" + "2f4xf32x" * 2 + "3f44x")
_OUTPUTS = struct.Struct("<2H6fQ")
INPUT_SIZE, OUTPUT_SIZE = _INPUTS.size, _OUTPUTS.size

DISABLED = bytes(OUTPUT_SIZE)
_TORQUE_MODE, _VELOCITY_MODE = 0x0003, 0x000B  # both with the two motors enabled

_NO_ERROR = 2051
_STATUSES = {63: "enabled", 3: "enabled", 60: "disabled", 0: "disabled", 56: "safety stop"}


class Reading(NamedTuple):
    """What a drive measures, in rad, rad/s, A and V. Angles wrap, and the pivot has its offset."""

    status: tuple[int, int]
    time: int
    """When it was measured, in ns on the drive's own clock."""
    angles: Pair
    speeds: Pair
    currents: Pair
    pivot_angle: float
    pivot_speed: float
    voltage: float

    @property
    def condition(self) -> str:
        """``enabled``, ``disabled``, ``safety stop``, or ``error`` for any other status."""
        first, second = self.status
        return _STATUSES.get(first, "error") if second == _NO_ERROR else "error"

    def describe(self) -> str:
        """The status, in words and as the drive gives it."""
        return f"{self.condition} ({self.status[0]}/{self.status[1]})"


def decode(inputs: bytes) -> Reading:
    """Read a drive's inputs."""
    first, second, time, angle1, speed1, current1, angle2, speed2, current2, *rest = _INPUTS.unpack(
        inputs
    )
    wheels = (angle2, -angle1), (speed2, -speed1), (current2, -current1)
    return Reading((first, second), time, *wheels, *rest)


def torque_outputs(currents: Pair, max_speed: float) -> bytes:
    """Enable both motors with these currents in A. The drive may not obey the limit in rad/s."""
    return _outputs(_TORQUE_MODE, currents, max_speed)


def velocity_outputs(speeds: Pair, max_current: float) -> bytes:
    """Enable both motors at these speeds in rad/s, within a current in A."""
    return _outputs(_VELOCITY_MODE, speeds, max_current)


def _outputs(command: int, setpoints: Pair, limit: float) -> bytes:
    """The timestamp stays zero: it counts only under a command bit that is never set."""
    left, right = setpoints
    return _OUTPUTS.pack(command, 0, -right, left, limit, -limit, limit, -limit, 0)
