"""Sort messages into one series for each joint, on one clock."""

import math
from array import array
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..description import Drive
from ..errors import InputError
from ..lstsq._arrays import Array

_JUMP = 1.0  # s by which a stamp leaves the recorder's clock when its own clock is set
_MOST_SHOWN = 12


def joint_names(drives: Sequence[Drive]) -> list[str]:
    """Each drive's pivot, left wheel and right wheel."""
    return [n for d in drives for n in (d.pivot_joint, d.left_wheel_joint, d.right_wheel_joint)]


class _Stream:
    """The messages of one topic. Rows begin with their message's number until times are known."""

    def __init__(self) -> None:
        self._clocks = array("d")

    def _number(self, message: Any, received: float) -> int:
        stamp = message.header.stamp if hasattr(message, "header") else None
        self._clocks.extend((stamp.sec + 1e-9 * stamp.nanosec if stamp else 0.0, received))
        return len(self._clocks) // 2 - 1

    def times(self) -> Array:
        """The stamps, shifted onto the recorder's clock, anew wherever theirs was set.

        A stamp that is zero or stands still tells nothing, so its message counts from its arrival.
        """
        stamps, received = np.reshape(self._clocks, (-1, 2)).T
        _, group, counts = np.unique(stamps, return_inverse=True, return_counts=True)
        stamped = (stamps != 0) & (counts[group] <= max(256, len(stamps) // 100))
        lead = (stamps - received)[stamped]
        run = np.cumsum(np.abs(np.diff(lead, prepend=lead[:1])) > _JUMP)
        first = lead[np.searchsorted(run, run)]
        lead -= first
        times: Array = received.copy()
        times[stamped] += lead - (np.bincount(run, lead) / np.bincount(run))[run]
        return times


class Joints(_Stream):
    """Rows of (message, position, velocity) for each joint of these names."""

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__()
        self.rows = {name: array("d") for name in names}
        self.others: set[str] = set()
        self.malformed = 0

    def moves(self, name: str) -> bool:
        """Whether this joint's position ever changes."""
        positions = np.array(self.rows[name][1::3])
        positions = positions[np.isfinite(positions)]
        return bool(len(positions) and np.ptp(positions))

    def take(self, message: Any, received: float) -> None:
        names = message.name
        absent = [math.nan] * len(names)
        positions, velocities = (
            message.position.tolist() or absent,
            message.velocity.tolist() or absent,
        )
        if not len(names) == len(positions) == len(velocities):
            self.malformed += 1
            return
        number = None
        for name, position, velocity in zip(names, positions, velocities, strict=True):
            if name in self.rows:
                number = self._number(message, received) if number is None else number
                self.rows[name].extend((number, position, velocity))
            elif len(self.others) <= _MOST_SHOWN:
                self.others.add(name)


class Twists(_Stream):
    """Rows of (message, vx, vy, wz)."""

    def __init__(self) -> None:
        super().__init__()
        self.rows = array("d")

    def take(self, message: Any, received: float) -> None:
        twist = message.twist.twist
        number = self._number(message, received)
        self.rows.extend((number, twist.linear.x, twist.linear.y, twist.angular.z))


def gathered(
    streams: dict[str, Joints], names: Sequence[str]
) -> tuple[dict[str, Array], list[str]]:
    """Each joint from the one topic that has it."""
    notes = []
    if malformed := sum(stream.malformed for stream in streams.values()):
        notes.append(f"{malformed} joint states were skipped: their lists differ in length.")
    homes = {name: [topic for topic in streams if streams[topic].rows[name]] for name in names}
    if missing := [name for name in names if not homes[name]]:
        others = listed(set().union(*(stream.others for stream in streams.values())))
        advice = "Set pivot_joint, left_wheel_joint and right_wheel_joint in the platform file."
        problem = f"the bag lacks the joints {listed(missing)}. Its other joints: {others}."
        raise InputError(" ".join([problem, *(notes or [advice])]))
    for name, topics in homes.items():
        if len(topics) > 1:
            raise InputError(f"{name} is on the topics {listed(topics)}. Choose one with --topic.")
    times = {topic: stream.times() for topic, stream in streams.items()}
    joints = {
        name: timed(streams[topic].rows[name], 3, times[topic]) for name, (topic,) in homes.items()
    }
    return joints, notes


def timed(values: "array[float]", width: int, times: Array) -> Array:
    """The rows, in the same memory, with times in place of message numbers."""
    rows = np.frombuffer(values).reshape(-1, width)
    rows[:, 0] = times[rows[:, 0].astype(int)]
    return rows


def listed(names: Iterable[str]) -> str:
    """The first few, for a message."""
    names = sorted(names)
    return ", ".join(names[:_MOST_SHOWN]) + ", ..." * (len(names) > _MOST_SHOWN) or "none"
