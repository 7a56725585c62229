"""What a calibration gives."""

from dataclasses import dataclass

from ..description import Platform
from ..lstsq._arrays import Array


@dataclass(frozen=True)
class Value:
    """One calibrated number, in rad or m.

    Attributes:
        drive: the drive's name.
        quantity: ``pivot_offset``, ``left_diameter``, ``right_diameter`` or ``track_width``.
        before: the value in the given platform.
        after: the value in the calibrated platform.
        uncertainty: one standard deviation. None if the motion did not determine the value,
            which is then kept.
    """

    drive: str
    quantity: str
    before: float
    after: float
    uncertainty: float | None


@dataclass(frozen=True, eq=False)
class Calibration:
    """A calibrated platform, and what is needed to judge it.

    Attributes:
        platform: the given platform with the new values.
        values: four for each drive.
        times: the middle of each quarter second of motion, in s since the first joint state.
        residuals_before: at those times, how far the pivots' velocities are from those of a rigid
            base, with the given platform: the RMS over the drives, in m/s.
        residuals_after: the same with the calibrated platform.
        missing: the motions that would determine the values that were kept, as sentences.
        notes: what else was found in the recording, as sentences.
    """

    platform: Platform
    values: tuple[Value, ...]
    times: Array
    residuals_before: Array
    residuals_after: Array
    missing: tuple[str, ...]
    notes: tuple[str, ...]
