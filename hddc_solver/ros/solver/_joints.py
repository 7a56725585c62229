"""Joint states, from any number of messages, gathered into samples of a platform's joints."""

import math
from collections.abc import Collection, Sequence

from ...description import Platform
from ...description._wiring import joint_names
from ...errors import InputError
from ...robot._gate import Motors
from ._joint_wire import JointReader
from ._speeds import Differentiator

_MOST_REMEMBERED = 512  # orders of names, and names of other joints
_MOST_SHOWN = 12
_FOREIGN = (
    "it has no velocities{}, unlike the others. Are there two publishers? "
    "Stop any joint_state_publisher that names these joints"
)

_MOTORS = {each.value: each for each in Motors}

Places = list[tuple[int, int]]
Sample = tuple[list[float], list[float]]
"""Positions and speeds, of the pivot, the left and the right wheel of each drive."""


class Joints:
    """Gathers a platform's joints by name, from any number of messages, into samples."""

    def __init__(self, platform: Platform) -> None:
        drives = self._drives = platform.drives
        self._names = joint_names(platform)
        self._wheels = [slot for slot in range(len(self._names)) if slot % 3]
        self._positions = [0.0, math.nan, math.nan] * len(drives)
        self._speeds = [0.0] * len(self._names)
        self.efforts: list[float] | None = None
        """Of the joints; None if the wheels' last message had none."""
        self.motors = Motors.FOLLOWING
        """As ``hddc_driver`` tells in the states' frame. Other senders' motors always follow."""
        self._without_velocity: set[int] = set()
        self._differentiator = Differentiator([d.max_speed for d in drives for _ in range(2)])
        self._has_velocities = self._has_moved = False
        self._reader = JointReader()
        self._layouts: dict[tuple[str, ...], tuple[Places, Places]] = {}
        self._seen: dict[str, None] = {}
        self.stamp = 0
        """The newest stamp in the sample being gathered, in ns."""
        self.require_all_but(())

    def require_all_but(self, disabled_drives: Collection[str]) -> None:
        """Begin a new sample. From now on the joints of these drives may be absent."""
        self._required = frozenset(
            name
            for drive in self._drives
            if drive.name not in disabled_drives
            for name in (drive.pivot_joint, drive.left_wheel_joint, drive.right_wheel_joint)
        )
        self.forget()

    def forget(self) -> None:
        """Drop what was gathered, so that old parts are never mixed with new ones."""
        self._awaited = set(self._required)
        self._differentiator.forget()
        self._with_velocity: set[int] = set()
        self.stamp = 0

    def take(self, message: bytes) -> bool:
        """Gather a serialised JointState, and tell whether every joint has a new value."""
        key, positions, velocities, stamp, frame, efforts = self._reader.read(message)
        pivots, wheels = self._layouts.get(key) or self._learn(key)
        if not (pivots or wheels):
            return False
        if len(positions) not in (0, len(key)) or len(velocities) not in (0, len(key)):
            raise InputError(
                f"it has {len(key)} names, {len(positions)} positions and "
                f"{len(velocities)} velocities, but each list must be full or empty"
            )
        if wheels and not velocities:
            self._refuse_foreign(pivots, wheels, positions)
        if positions:
            for slot, index in pivots:
                self._positions[slot] = positions[index]
            self._awaited.difference_update(key)
        elif velocities:
            self._awaited.difference_update(key[index] for _, index in wheels)
        self._take_wheels(wheels, positions, velocities)
        if wheels and len(efforts) != len(key):
            self.efforts = None
        elif wheels:
            self.efforts = [*(self.efforts or [math.nan] * len(self._names))]
            for slot, index in wheels:
                self.efforts[slot] = efforts[index]
        self.stamp, self.motors = max(self.stamp, stamp), _MOTORS.get(frame, Motors.FOLLOWING)
        return not self._awaited

    def sample(self, elapsed: float) -> Sample | None:
        """What was gathered; None if positions give no speeds yet.

        ``elapsed`` is the time since the last sample, infinite if that one is no guide.
        """
        self._awaited.update(self._required)
        self.stamp = 0
        if self._without_velocity and elapsed:
            speeds = self._differentiator.update(
                [self._positions[j] for j in self._wheels], elapsed
            )
            if speeds is None:
                return None
            for slot, speed in zip(self._wheels, speeds, strict=True):
                if slot in self._without_velocity:
                    self._speeds[slot] = speed
        return self._positions[:], self._speeds[:]

    @property
    def stale(self) -> bool:
        """Whether the last sample was an old one under a new stamp, so that no time has passed."""
        return bool(self._without_velocity) and self._differentiator.stale

    def describe_wait(self) -> str:
        """Which joints are missing, and which names do arrive."""
        if self._awaited == self._required and self._awaited <= self._seen.keys():
            return "Every joint has been seen, but none has a new value."
        missing = [name for name in self._names if name in self._awaited]
        return f"Missing: {_listed(missing)}. Names seen so far: {_listed(list(self._seen))}."

    def _take_wheels(
        self, wheels: Places, positions: Sequence[float], velocities: Sequence[float]
    ) -> None:
        if velocities and not self._has_velocities:  # ros2_control fills in NaN where it has none
            self._has_velocities = any(math.isfinite(velocities[index]) for _, index in wheels)
        measured = velocities and (self._has_velocities or not positions)
        if positions:
            for slot, index in wheels:
                self._positions[slot] = positions[index]
        if measured:
            for slot, index in wheels:
                self._speeds[slot] = velocities[index]
            if self._without_velocity or len(self._with_velocity) < len(self._wheels):
                self._with_velocity.update(slot for slot, _ in wheels)
                self._without_velocity -= self._with_velocity
        elif positions:
            self._without_velocity.update(slot for slot, _ in wheels)

    def _refuse_foreign(self, pivots: Places, wheels: Places, positions: Sequence[float]) -> None:
        """joint_state_publisher sends zeros for every joint of the model, and no velocities."""
        if not positions:
            return
        zeros = not any(positions[index] for _, index in (*pivots, *wheels))
        if zeros and pivots and (self._has_moved or self._has_velocities):
            raise InputError(_FOREIGN.format(" and only zero positions"))
        if any(slot in self._with_velocity for slot, _ in wheels):
            raise InputError(_FOREIGN.format(""))
        self._has_moved |= not zeros

    def _learn(self, names: tuple[str, ...]) -> tuple[Places, Places]:
        """Where our pivots and our wheels stand in messages with these names."""
        if len(self._layouts) >= _MOST_REMEMBERED:
            self._layouts.clear()
        if len(self._seen) < _MOST_REMEMBERED:
            self._seen.update(dict.fromkeys(names))
        index = {name: place for place, name in enumerate(names)}
        places = [(slot, index[name]) for slot, name in enumerate(self._names) if name in index]
        pivots, wheels = [x for x in places if not x[0] % 3], [x for x in places if x[0] % 3]
        self._layouts[names] = pivots, wheels
        return pivots, wheels


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_SHOWN} more" if len(names) > _MOST_SHOWN else ""
    return ", ".join(names[:_MOST_SHOWN]) + more or "none"
