"""A drive's process data: the one place that knows its layout, motor order and signs.

As usually wired, motor 1 is the right wheel and motor 2 the left; on a ``swapped`` drive it is the
other way round. The right motor counts down as it rolls forward, and the left one up. Outside this
module a pair is (left, right), and positive forward.
"""

import struct
from functools import lru_cache

from ..robot._backend import Reading, Setpoint, Status

# Only what is used: status, time; each motor's angle, speed, q current and temperature; the pivot's
# angle and speed; the voltage; the gyro.
_INPUTS = struct.Struct("<IQ8x" + "2f4xf28xf" * 2 + "3f20x3f12x")
_OUTPUTS = struct.Struct("<2H6fQ")
INPUT_SIZE, OUTPUT_SIZE = _INPUTS.size, _OUTPUTS.size

_DISABLED = bytes(OUTPUT_SIZE)
_MODES = {"currents": 0x0003, "speeds": 0x000B}  # both with the two motors enabled

_NO_ERROR = 2051
_STATUSES = {63: "enabled", 3: "enabled", 60: "disabled", 0: "disabled"}
_SAFE = 0x000C  # bits of status1: the safety input is closed, and the power stage is on
_HAS_SAFETY_BITS = 0x003C  # older drives, and those that boot, set none of these
_WATCHDOG = 0x1000  # in either word: frames had stopped coming


def decode(inputs: bytes, swapped: bool = False) -> Reading:
    """Read a drive's inputs."""
    words, time, a1, w1, i1, t1, a2, w2, i2, t2, pivot, rate, voltage, x, y, z = _INPUTS.unpack(
        inputs
    )
    if swapped:
        a1, w1, i1, t1, a2, w2, i2, t2 = a2, w2, i2, t2, a1, w1, i1, t1
    angles, speeds, currents, gyro = (a2, -a1), (w2, -w1), (i2, -i1), (x, y, z)
    return Reading(
        _status(words), time, angles, speeds, currents, pivot, rate, voltage, gyro, (t2, t1)
    )


def encode(setpoint: Setpoint, swapped: bool = False) -> bytes:
    """A drive's outputs. The timestamp stays zero: it counts only under a bit that is never set."""
    kind, left, right, limit = setpoint
    if kind == "off":
        return _DISABLED
    first, second = (left, -right) if swapped else (-right, left)
    return _OUTPUTS.pack(_MODES[kind], 0, first, second, limit, -limit, limit, -limit, 0)


@lru_cache
def _status(words: int) -> Status:
    second, first = divmod(words, 0x10000)
    if first & _HAS_SAFETY_BITS and first & _SAFE != _SAFE:
        condition = "safety stop"
    else:
        condition = _STATUSES.get(first, "error") if second == _NO_ERROR else "error"
    return Status(condition, f"{condition} ({first}/{second})", bool((first | second) & _WATCHDOG))
