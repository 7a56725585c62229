"""Joint states from their serialised form. Building the message costs several control cycles."""

from collections.abc import Sequence
from struct import Struct
from typing import Any, NamedTuple

from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState

from ...errors import InputError
from ._timeline import nanoseconds

_LITTLE_ENDIAN_CDR = b"\x00\x01"
_MOST_REMEMBERED = 256


class JointValues(NamedTuple):
    """What the node needs of a JointState. ``stamp`` is in ns."""

    names: tuple[str, ...]
    positions: Sequence[float]
    velocities: Sequence[float]
    stamp: int
    frame: str
    efforts: Sequence[float]


class JointReader:
    """rclpy reads the first message of each shape; later ones are picked apart by its layout."""

    def __init__(self) -> None:
        self._layouts: dict[int, list[_Layout]] = {}
        self._count = 0

    def read(self, data: bytes) -> JointValues:
        for layout in self._layouts.get(len(data), ()):
            if (values := layout.read(data)) is not None:
                return values
        try:
            message: Any = deserialize_message(data, JointState)
        except (RuntimeError, ValueError, MemoryError) as error:
            raise InputError(f"it cannot be read: {error}") from None
        layout = _Layout(message)
        if layout.size <= len(data) and layout.read(data) is not None:
            if self._count == _MOST_REMEMBERED:
                self._layouts, self._count = {}, 0
            self._layouts.setdefault(len(data), []).append(layout)
            self._count += 1
        stamp = nanoseconds(message.header.stamp)
        frame = message.header.frame_id
        return JointValues(
            tuple(message.name), message.position, message.velocity, stamp, frame, message.effort
        )


class _Layout:
    """Where CDR puts the fields of messages with this one's frame, names and lengths.

    Each count or number is aligned to its own size, from the end of the four-byte prefix.
    """

    def __init__(self, message: Any) -> None:
        self._names, self._frame = tuple(message.name), message.header.frame_id
        self._positions, self._velocities = len(message.position), len(message.velocity)
        self._format, self._offset = "<2s10x", 8
        self._expected: tuple[Any, ...] = (_LITTLE_ENDIAN_CDR,)
        self._text(message.header.frame_id)
        self._length(len(self._names))
        for name in self._names:
            self._text(name)
        numbers, end = "<4xiI", 8
        for values in (message.position, message.velocity, message.effort):
            self._length(len(values))
            if values:
                start = self._offset + -self._offset % 8
                numbers += f"{start - end}x{len(values)}d"
                end = start + 8 * len(values)
                self._format += f"{end - self._offset}x"
                self._offset = end
        self._shape, self._numbers = Struct(self._format), Struct(numbers)
        self.size = self._shape.size

    def read(self, data: bytes) -> JointValues | None:
        """The values, or None if the message has another shape."""
        if self._shape.unpack_from(data) != self._expected:
            return None
        numbers, split = self._numbers.unpack_from(data), 2 + self._positions
        stamp = numbers[0] * 1_000_000_000 + numbers[1]
        end = split + self._velocities
        return JointValues(
            self._names, numbers[2:split], numbers[split:end], stamp, self._frame, numbers[end:]
        )

    def _length(self, length: int) -> None:
        padding = -self._offset % 4
        self._format += f"{padding}xI"
        self._offset += padding + 4
        self._expected += (length,)

    def _text(self, text: str) -> None:
        encoded = text.encode() + b"\0"
        self._length(len(encoded))
        self._format += f"{len(encoded)}s"
        self._offset += len(encoded)
        self._expected += (encoded,)
