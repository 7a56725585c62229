"""What the caller has given, and the one rule by which it expires."""

from math import inf
from typing import Any

from ..errors import InputError
from ..kinematics._arrays import buffer, copy, exported
from ..kinematics._vectors import Vector, is_zero, load, scaled
from ._clock import Clock
from ._goal import REPLACED, Goal
from ._state import State

HUGE = 1e12  # Larger commands shrink to this, so that their squares stay finite.


def number(name: str, value: Any) -> float:
    """``value`` as a float, which may be NaN or infinite."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} is {value!r}, but must be a number") from None


def finite_time(name: str, t: Any) -> float:
    time = number("t", t)
    if not abs(time) < inf:
        raise InputError(f"the time of a {name} is {time}, but must be finite")
    return time


def triple(name: str, value: Any) -> Vector:
    """``value`` as three finite floats."""
    numbers = buffer()
    copy(value, numbers, 3, 0, name)
    x, y, z = load(numbers)
    if not (abs(x) < inf and abs(y) < inf and abs(z) < inf):
        raise InputError(f"{name} is {[x, y, z]}, but must be finite")
    return x, y, z


class Timed(State):
    """Three numbers and their time. They are zero until given, and again once they have expired."""

    value: Vector
    time: float = -inf
    fresh: bool
    age: int
    """The number of cycles that it has been in."""

    def give(self, name: str, t: Any, value: Any) -> None:
        """Take a value, or raise and keep the last one."""
        time, given = finite_time(name, t), triple(name, value)
        excess = max(1.0, abs(given[0]) / HUGE, abs(given[1]) / HUGE, abs(given[2]) / HUGE)
        self.value, self.time, self.age = scaled(1.0 / excess, given), time, 0

    def expire(self, clock: Clock, went_back: bool, timeout: float) -> None:
        """One from the far future expires too, and so does one from before the clock went back."""
        outdated: bool = went_back and (self.age > 0 or self.time > clock.now + clock.period)
        if outdated or not abs(clock.now - self.time) <= timeout:
            self.reset()
        else:
            self.fresh, self.age = True, min(self.age + 1, 2)


class Commands(State):
    twist: Timed
    wrench: Timed
    guidance: Timed
    goal: Goal

    def expire(self, clock: Clock, went_back: bool) -> None:
        self.twist.expire(clock, went_back, self.settings.cmd_vel_timeout)
        self.wrench.expire(clock, went_back, self.settings.cmd_wrench_timeout)
        self.guidance.expire(clock, went_back, self.settings.cmd_vel_timeout)
        self.goal.expire(clock, went_back)
        if self.are_fresh():
            self.goal.end(REPLACED)

    def drop(self, cause: int) -> None:
        """Forget them all, and end the goal for this ``cause``."""
        self.leave_only_goal()
        self.goal.end(cause)

    @exported
    def leave_only_goal(self) -> None:
        self.twist.reset()
        self.wrench.reset()
        self.guidance.reset()

    def are_fresh(self) -> bool:
        return self.twist.fresh or self.wrench.fresh or self.guidance.fresh

    def are_zero(self) -> bool:
        """Whether every command is zero, or gone."""
        return not (self.ask_motion() or self.guidance.fresh or self.goal.live)

    def ask_motion(self) -> bool:
        """Whether the twist or the wrench is not zero."""
        return not (is_zero(self.twist.value) and is_zero(self.wrench.value))
