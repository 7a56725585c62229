"""A recording from its file. Nothing in it is run or unpacked."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from ..description import Platform
from ..description.readers._load import platform_from_text
from ..errors import InputError
from ..kinematics._arrays import Array
from ._format import CYCLE, FORMAT_VERSION, INPUT, INPUTS, METADATA, STATE, cycle_fields

MAGIC = b"\x89MCAP0\r\n"
LARGEST_FILE = 1 << 30  # bytes. A minute of 64 drives at 1 kHz has 400 MB.
LARGEST_RECORD = 1 << 24  # bytes. A state or a trajectory has under 1 MB.


class Message(NamedTuple):
    """``stamp`` is in ns of the system's clock. ``data`` is text, or else packed numbers."""

    topic: str
    stamp: int
    data: Any


@dataclass
class Recording:
    """``facts`` has the ``version`` that wrote it, and the ``cause`` for which it was saved."""

    facts: dict[str, str]
    platform: Platform
    messages: list[Message] = field(default_factory=list)
    damage: str = ""
    """Why the file ends early, or empty."""

    @cached_property
    def cycles(self) -> dict[str, Array]:
        """Each field of the cycles, with a row for each."""
        fields = cycle_fields(len(self.platform.drives))
        data = b"".join(each.data for each in self.messages if each.topic == CYCLE)
        rows = np.frombuffer(data, "<f8").reshape(-1, sum(fields.values()))
        return dict(
            zip(fields, np.split(rows, np.cumsum(list(fields.values()))[:-1], 1), strict=True)
        )


def is_recording(path: Path) -> bool:
    """Whether it begins as one of ours does, and not as a bag."""
    try:
        with path.open("rb") as file:
            start = file.read(256) if path.is_file() else b""
    except OSError:
        return False
    return start.startswith(MAGIC) and b"\x0b\0\0\0" + METADATA.encode() in start


def read(source: str | os.PathLike[str]) -> Recording:
    """As far as the file is sound. Any other kind of file raises :class:`InputError`."""
    path = Path(source).expanduser()
    if path.exists() and not path.is_file():
        raise InputError(f"{source} is a folder or a device, and no recording of hddc_solver.")
    with path.open("rb") as file:
        if not is_recording(path):
            raise InputError(
                f"{source} is {_kind_of(file.read(16))}, and no recording of hddc_solver."
            )
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"{source} is larger than the limit of {LARGEST_FILE >> 20} MB.")
        recording = _gather(_records(file), str(source))
    if not (
        recording.messages and recording.messages[0].topic == STATE and len(recording.cycles["t"])
    ):
        raise InputError(f"{source} holds no cycle: {recording.damage or 'it has no start'}.")
    return recording


def _kind_of(start: bytes) -> str:
    kinds = {
        MAGIC: "an MCAP file that is cut off or is another program's",
        b"SQLite": "a rosbag2 database",
        b"#ROSBAG": "a ROS 1 bag",
        b"PK": "a zip archive (unpack it first)",
        b"\x1f\x8b": "a gzip archive (unpack it first)",
        b"\x80": "a pickle",
    }
    found = [name for magic, name in kinds.items() if start.startswith(magic)]
    return found[0] if found else "not an MCAP file" if start else "empty"


def _records(file: IO[bytes]) -> Iterator[Any]:
    from mcap.records import Chunk
    from mcap.stream_reader import StreamReader, breakup_chunk

    for record in StreamReader(file, emit_chunks=True, record_size_limit=LARGEST_RECORD).records:
        if not isinstance(record, Chunk):
            yield record
        elif record.compression:
            raise InputError("it was compressed afterwards. Use the original")
        else:
            yield from breakup_chunk(record, validate_crc=True)


def _gather(records: Iterator[Any], label: str) -> Recording:
    from mcap import records as kinds

    try:
        facts = next(each for each in records if isinstance(each, kinds.Metadata)).metadata
        version, text = facts["format"], facts["platform"]
    except Exception:  # the library's errors share no base
        raise InputError(f"{label} is cut off or damaged before its first cycle.") from None
    if version != str(FORMAT_VERSION):
        raise InputError(
            f"{label} has format {version!r}, but only {FORMAT_VERSION} is known. Upgrade."
        )
    recording, topics = Recording(facts, platform_from_text(text, f"{label}'s platform")), {}
    sizes = dict.fromkeys(INPUTS, INPUT.size)
    sizes[CYCLE] = 8 * sum(cycle_fields(len(recording.platform.drives)).values())
    try:
        for record in records:
            if isinstance(record, kinds.Channel):
                topics[record.id] = record.topic
            elif isinstance(record, kinds.Message):
                topic, data = topics[record.channel_id], record.data[4:]
                if len(data) != sizes.get(topic, len(data)):
                    raise InputError(f"a message on {topic} has the wrong size")
                content = data if topic in sizes else data[4:-1].decode(errors="replace")
                recording.messages.append(Message(topic, record.log_time, content))
    except Exception as error:
        recording.damage = (
            str(error) if isinstance(error, InputError) else "it is cut off or damaged"
        )
    return recording
