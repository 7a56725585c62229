"""Time between cycles, from the times that the caller gives."""

from math import inf

from ._state import State

FIRST_PERIOD = 0.01  # s. Gains start as low as a slow loop needs them.
PERIOD_MEMORY = 50  # cycles that the mean period spans, which evens out a bus's jitter.
LONGEST_BRIDGE = 1.000001  # s. Speeds are integrated across a gap up to this long.


class Clock(State):
    """All in s."""

    now: float = -inf
    period: float = FIRST_PERIOD
    """The mean time between cycles."""
    passed: float
    """Since the last cycle, however long; 0 after a jump back."""
    dt: float
    """The step to control with: that, but at most ``joint_state_timeout``."""
    late: bool
    """Whether the step has reached that timeout."""
    broken: bool
    """Whether the motion does not go on from the last cycle."""
    samples: int

    def tick(self, t: float) -> None:
        passed, timeout = t - self.now, self.settings.joint_state_timeout
        self.now, self.passed = t, passed if 0.0 < passed < inf else 0.0
        self.dt, self.late = min(self.passed, timeout), self.passed >= timeout
        self.broken = passed < 0.0 or (self.late and passed > min(2.0 * timeout, LONGEST_BRIDGE))
        if self.dt:
            self.samples = min(self.samples + 1, PERIOD_MEMORY)
            self.period += (self.dt - self.period) / self.samples

    def bridged(self) -> float:
        """The step to integrate speeds over."""
        return 0.0 if self.late and self.passed > LONGEST_BRIDGE else self.passed
