"""What the base is doing about its commands."""

import math

from .._settings import Settings
from ..estimation._twist import TwistEstimator
from ._commands import Commands
from ._ramp import Ramp

STOPPED = 0.003  # m/s. A base that is slower may be let go.
PATIENCE = 0.3  # s that braking goes on without slowing a base that is to coast.


class States:
    """The state machine. Without a command it goes from braking over holding to idle.

    ============  ==========================================================
    twist         a fresh twist is tracked
    wrench        a fresh wrench alone is applied
    braking       no command; the reference slows to rest
    holding       no command; torque or speed keeps the base in its place
    idle          no command, and the wheels get zeros
    no_feedback   too few drives agree, so commands are not followed
    ============  ==========================================================

    Attributes:
        following: whether the state is one of the first four.
    """

    def __init__(self, commands: Commands, ramp: Ramp, estimate: TwistEstimator) -> None:
        self._commands, self._ramp, self._estimate = commands, ramp, estimate
        self.state, self.following = "idle", False
        self._slowest, self._waited = math.inf, 0.0

    def configure(self, settings: Settings) -> None:
        self._holds: bool = settings.values["hold_position"]
        self._effort = settings.effort

    def stop(self, brake: bool) -> None:
        self.state, self._slowest = "braking" if brake else "idle", math.inf

    def update(self, dt: float, drivable: bool, parked: bool, ramping: bool) -> str:
        """Pick this cycle's state.

        Args:
            dt: the time step, in s.
            drivable: whether enough drives agree.
            parked: whether the base stays in place under zeros, or feedback cannot hold it.
            ramping: whether the ramp was braking in the last cycle.
        """
        state, fresh = self.state, self._commands.fresh
        if not drivable:
            state = "no_feedback"
        elif fresh:
            state, self._slowest = fresh, math.inf
        elif parked:
            state = "idle"
        elif state in ("twist", "wrench"):
            state = "braking"
        elif state == "braking":
            if ramping and self._ramp.resting:
                state = "holding" if self._holds else self._after_ramp(dt)
        elif not self._holds:
            state = "idle"
        elif state != "holding":  # servos have braked already, and must not let go again
            state = "braking" if self._effort else "holding"
        self.state, self.following = state, state not in ("idle", "no_feedback")
        return state

    def _after_ramp(self, dt: float) -> str:
        """For a base that is to coast, braking goes on only for as long as it slows the base."""
        speed = self._estimate.speed
        self._waited += dt
        if speed < self._slowest - STOPPED:
            self._slowest, self._waited = speed, 0.0
        done = speed < STOPPED or self._waited > PATIENCE or not self._effort
        return "idle" if done else "braking"
