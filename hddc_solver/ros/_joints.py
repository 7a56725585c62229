"""Joint states in, pivot angles and wheel speeds out: the one place for offsets and signs."""

import math
from collections.abc import Collection, Sequence

from ..description import Platform
from ..errors import InputError
from ._joint_wire import JointReader

_MOST_REMEMBERED = 512  # orders of names, and names of other joints
_MOST_SHOWN = 12
_IMPLAUSIBLE = 3.0  # times a wheel's top speed: its encoder was set, it did not turn

Places = list[tuple[int, int]]


class Joints:
    """Gathers a platform's joints by name, from any number of messages, into samples."""

    def __init__(self, platform: Platform) -> None:
        drives = self._drives = platform.drives
        self._pivot_names = [drive.pivot_joint for drive in drives]
        self._wheel_names = [n for d in drives for n in (d.left_wheel_joint, d.right_wheel_joint)]
        self._offsets = [drive.pivot_offset for drive in drives]
        self.signs = [float(s) for drive in drives for s in (drive.left_sign, drive.right_sign)]
        """Joint value over forward value, for the left and right wheel of each drive."""
        self._angles = [0.0] * len(drives)
        self._speeds = [0.0] * len(self.signs)
        self._turned: dict[int, float] = {}  # positions of the wheels that report no velocity
        self._turned_before: dict[int, float] = {}
        self._has_velocities = False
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
        self._turned_before = {}
        self.stamp = 0

    def take(self, message: bytes) -> bool:
        """Gather a serialised JointState, and tell whether every joint now has news."""
        key, positions, velocities, stamp = self._reader.read(message)
        pivots, wheels = self._layouts.get(key) or self._learn(key)
        if not (pivots or wheels):
            return False
        if len(positions) not in (0, len(key)) or len(velocities) not in (0, len(key)):
            raise InputError(
                f"it has {len(key)} names, {len(positions)} positions and "
                f"{len(velocities)} velocities, but each list must be full or empty"
            )
        if positions:
            for slot, index in pivots:
                self._angles[slot] = positions[index] - self._offsets[slot]
            self._awaited.difference_update(key)
        elif velocities:
            self._awaited.difference_update(key[index] for _, index in wheels)
        self._take_wheels(wheels, positions, velocities)
        self.stamp = max(self.stamp, stamp)
        return not self._awaited

    def sample(self, elapsed: float) -> tuple[list[float], list[list[float]]] | None:
        """Pivot angles and forward wheel speeds; None if positions do not give speeds yet.

        ``elapsed`` is the time since the last sample, infinite if that one is no guide.
        """
        self._awaited.update(self._required)
        self.stamp = 0
        if self._turned and elapsed and not self._differentiate(elapsed):
            return None
        speeds = self._speeds
        return self._angles[:], [speeds[left : left + 2] for left in range(0, len(speeds), 2)]

    def describe_wait(self) -> str:
        """Which joints are missing, and which names do arrive."""
        if self._awaited == self._required and self._awaited <= self._seen.keys():
            return "Every joint has been seen, but none has news."
        missing = [name for name in self._pivot_names + self._wheel_names if name in self._awaited]
        return f"Missing: {_listed(missing)}. Names seen so far: {_listed(list(self._seen))}."

    def _take_wheels(
        self, wheels: Places, positions: Sequence[float], velocities: Sequence[float]
    ) -> None:
        if velocities and not self._has_velocities:  # ros2_control fills in NaN where it has none
            self._has_velocities = any(math.isfinite(velocities[index]) for _, index in wheels)
        if velocities and (self._has_velocities or not positions):
            for slot, index in wheels:
                self._speeds[slot] = velocities[index] * self.signs[slot]
            if self._turned:
                for slot, _ in wheels:
                    self._turned.pop(slot, None)
        elif positions:
            self._turned.update((slot, positions[index]) for slot, index in wheels)

    def _differentiate(self, elapsed: float) -> bool:
        """Positions may wrap, so a wheel is taken to have turned the shorter way."""
        before, self._turned_before = self._turned_before, dict(self._turned)
        if math.isinf(elapsed) or not before:
            return False
        for slot, position in self._turned.items():
            turn = (position - before.get(slot, math.nan) + math.pi) % math.tau - math.pi
            plausible = abs(turn) < _IMPLAUSIBLE * self._drives[slot // 2].max_speed * elapsed
            self._speeds[slot] = self.signs[slot] * turn / elapsed if plausible else math.nan
        return True

    def _learn(self, names: tuple[str, ...]) -> tuple[Places, Places]:
        """Where our pivots and our wheels stand in messages with these names."""
        if len(self._layouts) >= _MOST_REMEMBERED:
            self._layouts.clear()
        if len(self._seen) < _MOST_REMEMBERED:
            self._seen.update(dict.fromkeys(names))
        index = {name: place for place, name in enumerate(names)}
        pivots, wheels = (
            [(slot, index[name]) for slot, name in enumerate(ours) if name in index]
            for ours in (self._pivot_names, self._wheel_names)
        )
        self._layouts[names] = pivots, wheels
        return pivots, wheels


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_SHOWN} more" if len(names) > _MOST_SHOWN else ""
    return ", ".join(names[:_MOST_SHOWN]) + more or "none"
