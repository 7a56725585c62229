"""Read joints and an outside velocity from a rosbag2 recording, one message at a time."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import HddcError, InputError
from ..lstsq._arrays import Array
from ._streams import Joints, Twists, gathered, listed, timed

_JOINTS, _ODOMETRY = "sensor_msgs/msg/JointState", "nav_msgs/msg/Odometry"

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Recording:
    """Samples as rows that begin with their time, in s since the start of the bag.

    A joint's rows are (time, position, velocity), with NaN for what it did not report. Those of
    ``outside`` are (time, vx, vy, wz).
    """

    joints: dict[str, Array]
    outside: Array | None
    notes: list[str]


def read(
    bag: str | os.PathLike[str],
    names: Sequence[str],
    topic: str | None,
    odometry: str | None,
    progress: Progress,
) -> Recording:
    """The joints of these names: from ``topic``, or from every topic that has some."""
    with _opened(Path(bag).expanduser()) as (reader, decode):
        connections = _connections(reader, _JOINTS, topic)
        outside = _connections(reader, _ODOMETRY, odometry) if odometry is not None else []
        streams = {each.topic: Joints(names) for each in connections}
        twists, total = Twists(), sum(each.msgcount for each in connections + outside)
        for done, (source, received, data) in enumerate(reader.messages(connections + outside)):
            stream = streams.get(source.topic, twists)
            stream.take(decode(data, source.msgtype), 1e-9 * (received - reader.start_time))
            if done % 1000 == 0:
                progress(done / max(total, done + 1))
    progress(1.0)
    joints, notes = gathered(streams, names)
    return Recording(joints, timed(twists.rows, 4, twists.times()) if outside else None, notes)


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Any, Callable[[bytes, str], Any]]]:
    try:
        from rosbags.rosbag2 import Reader
        from rosbags.typesys import Stores, get_typestore
    except ImportError as error:
        raise HddcError(
            f"reading a bag needs rosbags ({error}). Run: pip install rosbags"
        ) from None
    path = path.parent if path.name == "metadata.yaml" and path.is_file() else path
    if not path.exists():
        raise InputError(f"there is no bag {path}. Give the folder that ros2 bag record made.")
    if path.is_dir() and not (path / "metadata.yaml").exists():
        raise InputError(
            f"{path} has no metadata.yaml. Give its .mcap or .db3 file, or run ros2 bag reindex."
        )
    if path.suffix == ".bag" and path.is_file():
        raise InputError(f"{path} is a ROS 1 bag. Convert it with rosbags-convert.")
    try:
        with Reader(path) as reader:
            yield reader, get_typestore(Stores.ROS2_JAZZY).deserialize_cdr
    except (HddcError, OSError):
        raise
    except Exception as error:  # each storage format and compression has errors of its own
        raise InputError(
            f"{path} cannot be read as a rosbag2 recording: {str(error).rstrip('.')}. "
            "If the recorder was cut off, try mcap recover or ros2 bag reindex."
        ) from error


def _connections(reader: Any, kind: str, topic: str | None) -> list[Any]:
    """Those of this type on the topic, which may leave out its namespace; on any, for None."""
    usable = [each for each in reader.connections if each.msgtype == kind and each.msgcount]
    found = usable
    if topic is not None:
        tail = f"/{topic.strip('/')}"
        found = [each for each in usable if f"/{each.topic.lstrip('/')}" == tail]
        found = found or [each for each in usable if each.topic.endswith(tail)]
        if len(topics := {each.topic for each in found}) > 1:
            raise InputError(f"{topic} could be any of {listed(topics)}. Give one in full.")
    if not found:
        present = listed(
            {f"{each.topic} ({each.msgtype})" for each in reader.connections if each.msgcount}
        )
        place = "" if topic is None else f" on {topic}"
        raise InputError(f"the bag has no {kind} messages{place}. It has: {present}.")
    return found
