"""Pivot offsets, wheel diameters and track widths, from a recording of a base being pushed."""

from ._calibrate import calibrate
from ._result import Calibration, Value

__all__ = ["Calibration", "Value", "calibrate"]
