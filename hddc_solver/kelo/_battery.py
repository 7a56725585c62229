"""The Robile battery's process data, and the commands that it is sent."""

import math
import struct
from typing import NamedTuple

# Only what is used: its time; error bits; the base's current; the cells' voltage and charge.
_INPUTS = struct.Struct("<Q2xH2xf24xf8xH12x")
_OUTPUTS = struct.Struct("<2I2H")
SIZES = _INPUTS.size, _OUTPUTS.size

_RESET, _CHARGE, _CHARGER_ID = 0x10, 0x220, 0x0C
_RESET_TIME = 0.05  # s for which a reset is sent, since single frames get lost
_ERRORS = (
    "low battery",
    "empty memory",
    "wrong memory",
    "wrong charger",
    "charger overload",
    "overcurrent",
    "watchdog",
)
"""By bit."""


class BatteryReading(NamedTuple):
    """``current`` is what the base draws, in A. ``charge`` is from 0 to 1, or NaN."""

    time: int
    voltage: float
    current: float
    charge: float
    errors: tuple[str, ...]


def decode_battery(inputs: bytes) -> BatteryReading:
    """Read a battery's inputs. No source gives the charge's unit; up to 100, it is taken for %."""
    time, bits, current, voltage, percent = _INPUTS.unpack(inputs)
    errors = [_ERRORS[n] if n < len(_ERRORS) else f"bit {n}" for n in range(16) if bits >> n & 1]
    charge = percent / 100 if percent <= 100 else math.nan
    return BatteryReading(time, voltage, current, charge, tuple(errors))


class Battery:
    """The battery that is slave ``number``. ``command`` is its entry in ``board_commands``."""

    def __init__(self, number: int, command: int) -> None:
        self.number, self._command = number, command
        self.charging = False
        """Whether the charger is switched on."""
        self._reset_until = -math.inf

    def reset_errors(self, now: float) -> None:
        """Ask it to clear its errors."""
        self._reset_until = now + _RESET_TIME

    def outputs(self, now: float) -> bytes:
        """What it is told in this frame."""
        if now < self._reset_until:
            return _OUTPUTS.pack(self._command | _RESET, 0, 0, 0)
        if self.charging:
            return _OUTPUTS.pack(self._command | _CHARGE, 0, 0, _CHARGER_ID)
        return _OUTPUTS.pack(self._command, 0, 0, 0)
