"""Which commands may reach the wheels, after a stop and after an emergency stop's release."""

import math
from collections.abc import Callable
from enum import Enum

PAUSES = 1.5  # of a stream's own interval. A shorter silence is not its end.
SLOWEST_STREAM = 1.0  # s between commands, as `ros2 topic pub` has. A first one may begin such.


class Motors(str, Enum):
    """What the drives do with wheel commands. ``hddc_driver`` sends it as the states' frame."""

    FOLLOWING = ""
    OFF = "motors_off"
    STOPPED = "stopped"
    """A stop is latched."""
    HELD_DOWN = "stop_held_down"
    """They are to follow, but an emergency stop keeps them from coming up."""


# Every frame needs these, and to find a member in its Enum is slow before Python 3.12.
FOLLOWING, HELD_DOWN = Motors.FOLLOWING, Motors.HELD_DOWN


class Gate:
    """Closed while a stop is latched, and from :meth:`hold` until commands cease or are zero.

    So the release of an emergency stop never starts motion. ``clock`` gives seconds.
    """

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self.latch = ""
        """The cause of the software stop that lasts until a reset, or empty."""
        self._held = False
        self._streams: dict[str, tuple[float, float]] = {}  # the last command's time, and its end

    def hold(self) -> None:
        """The emergency stop is down, and its release will give the drives their power."""
        self._held = True

    def cause(self) -> str:
        """Why it is closed, or empty."""
        if self._held:
            now = self._clock()
            self._held = any(now <= end for _, end in self._streams.values())
        return self.latch or (HELD if self._held else "")

    def admits(self, kind: str, moving: bool, timeout: float) -> bool:
        """Take note of a command that lasts ``timeout`` s, and say whether it may be followed."""
        now, closed = self._clock(), bool(self.cause())
        if moving:
            interval = now - self._streams.get(kind, (-math.inf,))[0]
            pause = PAUSES * min(interval, SLOWEST_STREAM)
            self._streams[kind] = now, now + max(timeout, pause)
        else:
            self._streams.pop(kind, None)
        return not closed


HELD = "the emergency stop was down at the start, so commands must first cease or be zero"
TOUCHED = "the base pressed with max_force, so no command is followed until reset"
CALLED = "stop was called, so no command is followed until reset"
