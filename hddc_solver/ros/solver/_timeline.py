"""The time of the control loop, which never runs back."""

import math
from collections import deque
from collections.abc import Callable
from typing import Any

_SHORTEST = 1e-5  # s; stamps closer than this are the same stamp, or a counter
_OUT_OF_ORDER = 0.05  # s; a stamp no further back than this is a late sample, not a new clock
_LEAP = 0.5  # s that time may gain on the wall between two samples
_WINDOW = 16  # intervals by which the rate is judged
_LOWEST_RATES = {"effort": 50, "velocity": 30}  # Hz. Below them the error passes 35 mm/s.
_RATE_TOLERANCE = 0.9  # of that rate, so that jitter at the limit is not reported
_BURST = 0.35  # of the mean interval. If a third of the states come sooner, they come in bursts.
_HARMLESS_GAP = 0.01  # s between bursts, which is still an even 100 Hz


def nanoseconds(stamp: Any) -> int:
    """A ``builtin_interfaces/Time`` as one number."""
    return int(stamp.sec * 1_000_000_000 + stamp.nanosec)


class Timeline:
    """Adds up the time between samples.

    That time comes from their stamps, whatever clock those are on, because stamps carry no jitter
    of the transport. Where they are zero or have never moved, it comes from ``clock``, in ns.
    Stamps that moved and now stand still mean a stale sample, so then time stands still too.
    """

    def __init__(self, clock: Callable[[], int], on_jump: Callable[[float], None]) -> None:
        self.now = 0.0
        """Seconds, from an arbitrary start."""
        self.stamped = False
        """Whether stamps set the pace."""
        self.late = False
        """Whether the last sample was older than one before it."""
        self._repeated = False
        self._intervals: deque[float] = deque(maxlen=_WINDOW)
        self._clock, self._on_jump = clock, on_jump
        self._stamp: int | None = None
        self._reading: int | None = None
        self._arrival = 0.0
        self._period = 0.01

    def advance(self, stamp: int, arrival: float) -> float:
        """Seconds since the last sample: 0 if it is no newer, infinite if first or after a jump.

        ``stamp`` is in ns, and ``arrival`` is ``time.monotonic()``.
        """
        first = self._stamp is None
        elapsed = self._elapsed(stamp)
        self.late = not first and -_OUT_OF_ORDER < elapsed < -_SHORTEST
        if not first and -_OUT_OF_ORDER < elapsed < _SHORTEST:
            self._repeated |= self.stamped and not self.late
            return 0.0
        waited, self._arrival, self._stamp = arrival - self._arrival, arrival, stamp
        if not first and 0 < elapsed < waited + _LEAP:
            self.now += elapsed
            self._period = elapsed
            self._intervals.append(elapsed)
            return elapsed
        self.now += self._period
        if not first:
            self._on_jump(elapsed)
        return math.inf

    def advice(self, period: float, mode: str) -> list[str]:
        """What has been wrong with the samples' pace, or with the cycles' ``period``."""
        found = ["Joint states repeat their stamp. Is there a second publisher, or a relay?"]
        found, self._repeated = found if self._repeated else [], False
        if len(self._intervals) < _WINDOW:
            return found
        intervals = sorted(self._intervals)[:-1]  # one pause is no low rate
        mean = sum(intervals) / len(intervals)
        rate = 1 / max(mean, period)
        if rate < _RATE_TOLERANCE * _LOWEST_RATES[mode]:
            found.append(
                f"Joint states come at {rate:.0f} Hz, but {mode} mode needs at least "
                f"{_LOWEST_RATES[mode]} Hz."
            )
        elif intervals[len(intervals) // 3] < _BURST * mean and intervals[-1] > _HARMLESS_GAP:
            found.append(
                f"Joint states come in bursts, up to {1e3 * intervals[-1]:.0f} ms apart, so "
                "tracking is worse. Stamp each one when it is measured."
            )
        return found

    def _elapsed(self, stamp: int) -> float:
        elapsed = 0.0 if self._stamp is None else (stamp - self._stamp) * 1e-9
        self.stamped = abs(elapsed) >= _SHORTEST or (self.stamped and stamp != 0)
        if self.stamped:
            self._reading = None
            return elapsed
        before, self._reading = self._reading, self._clock()
        self._stamp = stamp
        return 0.0 if before is None else (self._reading - before) * 1e-9


class Pacer:
    """Picks ``rate`` cycles a second, on average; all of them at a rate of 0."""

    def __init__(self, rate: float) -> None:
        self._period = 1 / rate if rate else 0.0
        self._due = -math.inf

    def is_due(self, now: float) -> bool:
        """Whether this cycle is one. It may be a little early, so that jitter skips none."""
        if now < self._due - 0.05 * self._period:
            return False
        late = now - self._due > self._period
        self._due = (now if late else self._due) + self._period
        return True
