"""A message that is serialised once, and then only has its numbers replaced."""

import math
from struct import Struct
from typing import Any

from rclpy.serialization import serialize_message

MARK = math.pi
"""What the first number to be replaced must hold in the message."""

_STAMP = Struct("=iI")


class Template:
    """``count`` doubles in a row, from the first that holds ``MARK``. It spares converting each.

    ``stamp_at`` is the byte at which the message's stamp stands, if it has one.
    """

    def __init__(self, message: Any, count: int, stamp_at: int = 0) -> None:
        self._data = bytearray(serialize_message(message))
        self._numbers, self._stamp_at = Struct(f"={count}d"), stamp_at
        self._start = self._data.index(Struct("=d").pack(MARK))

    def fill(self, values: Any, stamp: int = 0) -> bytes:
        """The serialised message with these numbers, and this stamp in ns."""
        self._numbers.pack_into(self._data, self._start, *values)
        if self._stamp_at:
            _STAMP.pack_into(self._data, self._stamp_at, *divmod(stamp, 1_000_000_000))
        return bytes(self._data)
