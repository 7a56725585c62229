"""What the loop tells its clients."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..control import ControlOutput, ControlStatus
from ..kinematics._arrays import Array
from ._gate import Motors
from .drives._base import Sample
from .drives._health import BaseHealth


@dataclass(frozen=True, slots=True, eq=False)
class RobotState:
    """The robot after the loop's last cycle. Joints are without offsets, and positive forward."""

    time: float
    """Of the last readings, in s: ``time.monotonic()`` on a robot, and else simulated time."""
    measured: bool
    """Whether readings arrive. If not, all that follows from them is old."""
    output: ControlOutput
    """The Controller's result, with the wheel commands and the pivot forces."""
    status: ControlStatus
    """The Controller's state, the drives' faults and the covariances."""
    joints: Array
    """``(2, n, 3)``: positions, then speeds, of each drive's pivot, left and right wheel."""
    stop_cause: str
    """Why a stop is latched, or empty."""
    freewheeling: bool
    """Whether :meth:`Robot.freewheel` is on."""

    @property
    def pose(self) -> Array:
        """(x, y, yaw) by odometry, in m and rad."""
        return self.output.pose

    @property
    def twist(self) -> Array:
        """(vx, vy, wz) in m/s and rad/s, in the base frame."""
        return self.output.twist

    @property
    def pivot_angles(self) -> Array:
        """``(n,)`` in rad; NaN for a drive without a usable reading."""
        return self.joints[0, :, 0]

    @property
    def wheel_positions(self) -> Array:
        """``(n, 2)`` in rad, left and right."""
        return self.joints[0, :, 1:]

    @property
    def wheel_speeds(self) -> Array:
        """``(n, 2)`` in rad/s, left and right."""
        return self.joints[1, :, 1:]

    @property
    def stopped(self) -> bool:
        """Whether an emergency stop or a software stop is latched."""
        return bool(self.stop_cause)

    def __reduce__(self) -> tuple[Any, ...]:
        """See :func:`packed`. The loop does the pickling."""
        rest = packed(self)[4:]
        return _restore, (self.time, self.measured, packed(self.output), packed(self.status), rest)


def packed(record: Any) -> list[Any]:
    """A record's fields, with each array as ``[shape, bytes]``, which pickles many times faster."""
    fields = [getattr(record, name) for name in record.__slots__]
    return [[each.shape, each.tobytes()] if type(each) is np.ndarray else each for each in fields]


def unpacked(fields: list[Any]) -> list[Any]:
    """What :func:`packed` gave, with arrays again."""
    return [np.ndarray(x[0], float, bytearray(x[1])) if type(x) is list else x for x in fields]


def _restore(time: float, measured: bool, *parts: list[Any]) -> RobotState:
    output, status, rest = map(unpacked, parts)
    return RobotState(time, measured, ControlOutput(*output), ControlStatus(*status), *rest)


@dataclass(slots=True)
class Progress:
    """The Controller's last cycle, for a client that looks often."""

    running: bool = False
    following: bool = False
    """Whether the motors followed commands."""
    stop_cause: str = ""
    failure: str = ""
    """Why no cycle runs although readings arrive, or empty."""
    stamp: int = 0
    """Of the last readings, in ns of the system's clock."""
    cycles: int = 0
    worst_gap: float = 0.0
    """The longest wait for readings since the last look, in s."""
    results: tuple[list[Any], list[Any]] | None = None
    """The ControlOutput and the ControlStatus, both :func:`packed`."""


class LoopHealth(NamedTuple):
    """``worst_gap`` is the longest time between two frames since it was cleared, in s."""

    base: BaseHealth
    frames: int
    worst_gap: float
    stop_cause: str
    freewheeling: bool


class Frame(NamedTuple):
    """One cycle, for clients that follow each. ``stamp`` is in ns of the system's clock."""

    stamp: int
    sample: Sample
    motors: Motors
    commands: list[float] | None
