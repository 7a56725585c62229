"""The scribe's entries as an MCAP file of ROS 2 messages."""

import json
import pickle
import struct
from dataclasses import asdict, is_dataclass
from typing import IO, Any

from mcap.writer import CompressionType, Writer

from ._format import (
    CALL,
    CYCLE,
    DRIVES,
    EVENT,
    FORMAT_VERSION,
    INPUTS,
    METADATA,
    STATE,
    cycle_fields,
)

CHUNK_SIZE = 1 << 16  # bytes. A file that is cut off loses its last chunk: a third of a second.
CDR = b"\x00\x01\x00\x00"  # little-endian


def write(file: IO[bytes], facts: dict[str, str], drives: int, entries: list[Any]) -> None:
    """It is not compressed: readings hardly shrink, and a reader then unpacks nothing."""
    writer = Writer(file, chunk_size=CHUNK_SIZE, compression=CompressionType.NONE)
    writer.start(profile="ros2")
    writer.add_metadata(METADATA, facts | {"format": str(FORMAT_VERSION)})
    fields = cycle_fields(drives).items()
    cycle = "".join(f"float64{f'[{size}]' * (size > 1)} {name}\n" for name, size in fields)
    kinds = {CYCLE: ("hddc_solver/msg/Cycle", cycle)}
    for topic, (name, words) in INPUTS.items():
        kinds[topic] = f"hddc_solver/msg/{name}", "".join(f"float64 {x}\n" for x in words.split())
    kinds |= dict.fromkeys((STATE, CALL, EVENT, DRIVES), ("std_msgs/msg/String", "string data\n"))
    schemas = {
        x: writer.register_schema(x, "ros2msg", y.encode()) for x, y in dict(kinds.values()).items()
    }
    channels = {x: writer.register_channel(x, "cdr", schemas[y[0]]) for x, y in kinds.items()}
    stamp = next((each[2] for each in entries if each[0] == CYCLE), 0)
    for topic, data, *rest in entries:
        if topic in (CYCLE, EVENT, DRIVES):
            stamp = max(stamp, rest[0])
        if topic in (STATE, CALL):
            data = json.dumps(pickle.loads(data), default=_plain, separators=(",", ":"))
        if isinstance(data, str):
            text = data.encode(errors="replace") + b"\0"
            data = struct.pack("<I", len(text)) + text
        writer.add_message(channels[topic], stamp, CDR + data, stamp)
    writer.finish()  # type: ignore[no-untyped-call, unused-ignore]


def _plain(value: Any) -> Any:
    """Of a trajectory, or of NumPy's."""
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value.tolist()
