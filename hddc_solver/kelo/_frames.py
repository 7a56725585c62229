"""A drive's process data: the one place that knows its layout, motor order and signs.

As usually wired, motor 1 is the right wheel and motor 2 the left; on a ``swapped`` drive it is the
other way round. The right motor counts down as it rolls forward, and the left one up. Outside this
module a pair is (left, right), and positive forward.
"""

import struct
from typing import NamedTuple

Pair = tuple[float, float]

# Only what is used: status, time; each motor's angle, speed and q current; the pivot; the gyro.
_INPUTS = struct.Struct("<2HQ8x" + "2f4xf32x" * 2 + "3f20x3f12x")
_OUTPUTS = struct.Struct("<2H6fQ")
INPUT_SIZE, OUTPUT_SIZE = _INPUTS.size, _OUTPUTS.size

DISABLED = bytes(OUTPUT_SIZE)
_TORQUE_MODE, _VELOCITY_MODE = 0x0003, 0x000B  # both with the two motors enabled

_NO_ERROR = 2051
_STATUSES = {63: "enabled", 3: "enabled", 60: "disabled", 0: "disabled"}
_SAFE = 0x000C  # bits of status1: the safety input is closed, and the power stage is on
_HAS_SAFETY_BITS = 0x003C  # older drives, and those that boot, set none of these
_WATCHDOG = 0x1000  # in either word: frames had stopped coming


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
    gyro: tuple[float, float, float]
    """About the sensor's own axes, at its own scale. It turns with the castor."""

    @property
    def motion(self) -> float:
        """The sum of all that a controller uses; it is finite only if each of them is."""
        return sum((*self.angles, *self.speeds, *self.currents, self.pivot_angle, self.pivot_speed))

    @property
    def timed_out(self) -> bool:
        """Whether the drive's own watchdog has tripped."""
        return bool((self.status[0] | self.status[1]) & _WATCHDOG)

    @property
    def condition(self) -> str:
        """``enabled``, ``disabled``, ``safety stop``, or ``error`` for any other status."""
        first, second = self.status
        if first & _HAS_SAFETY_BITS and first & _SAFE != _SAFE:
            return "safety stop"
        return _STATUSES.get(first, "error") if second == _NO_ERROR else "error"

    def describe(self) -> str:
        """The status, in words and as the drive gives it."""
        return f"{self.condition} ({self.status[0]}/{self.status[1]})"


def decode(inputs: bytes, swapped: bool = False) -> Reading:
    """Read a drive's inputs."""
    values = _INPUTS.unpack(inputs)
    left, right = (values[3:6], values[6:9]) if swapped else (values[6:9], values[3:6])
    wheels = (left[0], -right[0]), (left[1], -right[1]), (left[2], -right[2])
    return Reading(values[:2], values[2], *wheels, values[9], values[10], values[11], values[12:])


def torque_outputs(currents: Pair, max_speed: float, swapped: bool = False) -> bytes:
    """Enable both motors with these currents in A. The drive may not obey the limit in rad/s."""
    return _outputs(_TORQUE_MODE, currents, max_speed, swapped)


def velocity_outputs(speeds: Pair, max_current: float, swapped: bool = False) -> bytes:
    """Enable both motors at these speeds in rad/s, within a current in A."""
    return _outputs(_VELOCITY_MODE, speeds, max_current, swapped)


def _outputs(command: int, setpoints: Pair, limit: float, swapped: bool) -> bytes:
    """The timestamp stays zero: it counts only under a command bit that is never set."""
    left, right = setpoints
    motors = (left, -right) if swapped else (-right, left)
    return _OUTPUTS.pack(command, 0, *motors, limit, -limit, limit, -limit, 0)
