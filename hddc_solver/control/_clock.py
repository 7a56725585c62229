"""Time between cycles, from the times that the caller gives."""

import cython

from ._settings import Settings

if not cython.compiled:
    from math import inf as INFINITY

FIRST_PERIOD = 0.01  # s. Gains start as low as a slow loop needs them.
MEMORY = 50  # cycles that the mean period spans, which evens out a bus's jitter.
LONGEST_BRIDGE = 1.000001  # s. Speeds are integrated across a gap up to this long.


class Clock:
    """All in s.

    Attributes:
        now: the time of this cycle.
        period: the mean time between cycles.
        dt: the time step to control with, from 0 to ``joint_state_timeout``.
        elapsed: the time step to integrate speeds over; 0 after a jump.
        passed: the time since the last cycle, however long; 0 after a jump back.
        late: whether the step has reached that timeout.
    """

    def __init__(self) -> None:
        self.now, self.period = -INFINITY, FIRST_PERIOD
        self._samples = 0
        self.skip()

    def configure(self, settings: Settings) -> None:
        self._timeout: float = settings.values["joint_state_timeout"]

    def tick(self, t: float) -> bool:
        """Move to ``t``. Returns whether the motion goes on from the last cycle, with no break."""
        elapsed, self.now = t - self.now, t
        if not 0.0 < elapsed < INFINITY:
            self.skip()
            return elapsed == 0.0
        self.passed, self.late = elapsed, elapsed >= self._timeout
        self.dt = self._timeout if self.late else elapsed
        if self._samples < MEMORY:
            self._samples += 1
        self.period += (self.dt - self.period) / self._samples
        bridged = not self.late or elapsed <= LONGEST_BRIDGE
        self.elapsed = elapsed if bridged else 0.0
        return bridged and elapsed <= 2.0 * self._timeout

    def skip(self) -> None:
        """A cycle in which no time passes."""
        self.dt = self.elapsed = self.passed = 0.0
        self.late = False
