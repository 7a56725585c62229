"""Read joints and an outside velocity from a rosbag2 recording, one message at a time."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..description import Drive
from ..errors import InputError
from ..lstsq._arrays import Array
from ..recording._reading import is_recording
from ..recording._reading import read as read_recording
from ._files import storage_files
from ._storage import Storage, opened
from ._streams import Joints, Twists, gathered, joint_names, listed, timed
from ._tulip import DRIVES_INPUT, DriveInputs, DrivesDecoder

_JOINTS, _ODOMETRY = "sensor_msgs/msg/JointState", "nav_msgs/msg/Odometry"

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Recording:
    """Samples as rows that begin with their time, in s since the start of the bag.

    A joint's rows are (time, position, velocity), with NaN for what it did not report. Those of
    ``outside`` are (time, vx, vy, wz). ``by_motor`` is whether the joints came from kelo_tulip.
    """

    joints: dict[str, Array]
    outside: Array | None
    notes: list[str]
    by_motor: bool


def read(
    bag: str | os.PathLike[str],
    drives: Sequence[Drive],
    topic: str | None,
    odometry: str | None,
    progress: Progress,
) -> Recording:
    """The joints of these drives: from ``topic``, or from every topic that has some."""
    if is_recording(path := Path(bag).expanduser()):
        return _from_ours(path, drives, odometry)
    files, notes = storage_files(Path(bag).expanduser())
    names, twists = joint_names(drives), Twists()
    with opened(files) as storage:
        sources = _connections(storage, (_JOINTS, DRIVES_INPUT), topic)
        outside = _connections(storage, (_ODOMETRY,), odometry) if odometry is not None else []
        states = {each.topic: Joints(names) for each in sources if each.msgtype == _JOINTS}
        inputs = {each.topic: DriveInputs(drives) for each in sources if each.msgtype != _JOINTS}
        streams: dict[str, Joints] = {**states, **inputs}
        decoders = {each.msgtype: each for each in sources + outside}
        decoders = {kind: _decoder(connection) for kind, connection in decoders.items()}
        total = sum(each.msgcount for each in sources + outside)
        for done, (source, received, data) in enumerate(storage.messages(sources + outside)):
            streams.get(source.topic, twists).take(decoders[source.msgtype](data), received)
            if done % 1000 == 0:
                progress(done / max(total, done + 1))
    progress(1.0)
    by_motor = bool(inputs) and not all(
        any(stream.moves(drive.pivot_joint) for stream in states.values()) for drive in drives
    )
    if by_motor:
        notes.append(_order_of(inputs, drives))
    joints, skipped = gathered(dict(inputs) if by_motor else states, names)
    samples = timed(twists.rows, 4, twists.times()) if outside else None
    return Recording(joints, samples, notes + skipped, by_motor)


def _from_ours(path: Path, drives: Sequence[Drive], odometry: str | None) -> Recording:
    """From a file that ``save_recording`` wrote. Its joints are as the encoders read them."""
    if odometry is not None:
        raise InputError(f"{path} holds no outside odometry. Record a bag for that.")
    ours = read_recording(path)
    recorded, cycles = joint_names(ours.platform.drives), ours.cycles
    if missing := [name for name in joint_names(drives) if name not in recorded]:
        raise InputError(f"{path} lacks the joints {listed(missing)}. It has {listed(recorded)}.")
    times = cycles["t"][:, 0] - cycles["t"][0, 0]
    rising = np.append(True, times[1:] > np.maximum.accumulate(times)[:-1])
    joints = {
        name: np.column_stack([times, cycles["position"][:, k], cycles["velocity"][:, k]])
        for k, name in enumerate(recorded)
    }
    joints = {name: rows[rising & np.isfinite(rows[:, 1:]).any(1)] for name, rows in joints.items()}
    notes = [f"The file is read as far as it goes: {ours.damage}."] * bool(ours.damage)
    return Recording(joints, None, notes, False)


def _decoder(connection: Any) -> Callable[[bytes], Any]:
    from rosbags.typesys import Stores, get_typestore

    if connection.msgtype.endswith(DRIVES_INPUT):
        return DrivesDecoder(connection)
    return partial(get_typestore(Stores.ROS2_JAZZY).deserialize_cdr, typename=connection.msgtype)


def _order_of(inputs: dict[str, DriveInputs], drives: Sequence[Drive]) -> str:
    """A note on how the drives were matched, or an error if their number is wrong."""
    usable = [topic for topic, stream in inputs.items() if stream.rows[drives[0].pivot_joint]]
    if not usable:
        topic, stream = next(iter(inputs.items()))
        raise InputError(
            f"{topic} has {stream.other_count} drives, and the platform has {len(drives)}. "
            "Give as the platform the file that kelo_tulip ran with."
        )
    order = ", ".join(drive.name for drive in drives)
    return f"The drives on {usable[0]} were taken in the platform's order: {order}."


def _connections(storage: Storage, kinds: tuple[str, ...], topic: str | None) -> list[Any]:
    """Those of these types on the topic, which may leave out its namespace; on any, for None."""
    usable = [each for each in storage.connections if each.msgtype.endswith(kinds)]
    found = usable
    if topic is not None:
        tail = f"/{topic.strip('/')}"
        found = [each for each in usable if f"/{each.topic.lstrip('/')}" == tail]
        found = found or [each for each in usable if each.topic.endswith(tail)]
        if len(topics := {each.topic for each in found}) > 1:
            raise InputError(f"{topic} could be any of {listed(topics)}. Give one in full.")
    if not found:
        present = listed({f"{each.topic} ({each.msgtype})" for each in storage.connections})
        place = "" if topic is None else f" on {topic}"
        raise InputError(f"the bag has no {' or '.join(kinds)} messages{place}. It has: {present}.")
    return found
