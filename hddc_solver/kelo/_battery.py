"""The Robile battery's process data, and the commands that it is sent."""

import math
import struct
from typing import TYPE_CHECKING

from ..robot._backend import BatteryReading, Pair

if TYPE_CHECKING:
    from ._bus import Bus

# Only what is used: its time; error bits; the base's current; the cells' voltage, current,
# temperature and charge.
_INPUTS = struct.Struct("<Q2xH2xf24x3fH12x")
_OUTPUTS = struct.Struct("<2I2H")
SIZES = _INPUTS.size, _OUTPUTS.size

_RESET, _CHARGE, _CHARGER_ID = 0x10, 0x220, 0x0C
_RESET_TIME = 0.05  # s for which a reset is sent, since single frames get lost
_VOLTAGES, _CURRENTS = (0.0, 100.0), (-500.0, 500.0)  # V and A; beyond them, a reading is wrong
_TEMPERATURES = (-60.0, 150.0)  # °C. The unit is not sure, so a higher reading is taken for K.
_FREEZING = 273.15  # K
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


def decode_battery(inputs: bytes, charging: bool) -> BatteryReading:
    """Read a battery's inputs.

    No source gives the charge's unit; up to 100, it is taken for %. Nor does one give the sign of
    the cells' current, so that counts only on the charger, and as positive into them.
    """
    time, bits, drawn, voltage, into_cells, temperature, percent = _INPUTS.unpack(inputs)
    errors = [_ERRORS[n] if n < len(_ERRORS) else f"bit {n}" for n in range(16) if bits >> n & 1]
    celsius = temperature - _FREEZING if temperature > _TEMPERATURES[1] else temperature
    return BatteryReading(
        time=time,
        voltage=_within(voltage, _VOLTAGES),
        current=_within(into_cells if charging else -drawn, _CURRENTS),
        charge=percent / 100 if percent <= 100 else math.nan,
        temperature=_within(celsius, _TEMPERATURES) if temperature else math.nan,
        errors=tuple(errors),
    )


def _within(value: float, bounds: Pair) -> float:
    return value if bounds[0] <= value <= bounds[1] else math.nan


class RobileBattery:
    """A ``Battery`` that is slave ``number``. ``command`` is its entry in ``board_commands``."""

    def __init__(self, bus: "Bus", number: int, command: int) -> None:
        self._bus, self.number, self._command = bus, number, command
        self.charging = False
        self._reset_until = -math.inf

    def problem(self) -> str:
        return self._bus.problem(self.number)

    def read(self) -> BatteryReading:
        return decode_battery(self._bus.inputs(self.number), self.charging)

    def reset_errors(self, now: float) -> None:
        self._reset_until = now + _RESET_TIME

    def outputs(self, now: float) -> bytes:
        """What it is told in this frame."""
        if now < self._reset_until:
            return _OUTPUTS.pack(self._command | _RESET, 0, 0, 0)
        if self.charging:
            return _OUTPUTS.pack(self._command | _CHARGE, 0, 0, _CHARGER_ID)
        return _OUTPUTS.pack(self._command, 0, 0, 0)
