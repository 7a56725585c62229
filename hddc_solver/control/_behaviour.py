"""What a behaviour is, and what several of them do alike."""

from typing import ClassVar

from ..kinematics._vectors import Vector, clamp
from ._records import TRACK, Records
from ._state import State

GOING_ON, DONE, FAILED, WANTED, UNWANTED, BLIND, STOP, BRAKE_FIRST, LET_GO = range(9)


class Behaviour(State):
    """It writes the Reference. Its ``STATES`` are its names in the table of transitions.

    It is reset when it takes over from another behaviour.
    """

    STATES: ClassVar[tuple[str, ...]] = ()

    def is_wanted(self, records: Records) -> bool:
        """Whether the commands ask for it."""
        return False

    def enter(self, phase: int, records: Records) -> None:
        """Begin the state with this index in ``STATES``. It is called again after a gap."""

    def update(self, records: Records) -> int:
        """Write this cycle's Reference and return GOING_ON, or else return DONE or FAILED."""
        return GOING_ON


def begin_tracking(records: Records) -> None:
    """A ramp that was being tracked goes on. Any other starts from the measured twist."""
    reference = records.reference
    if reference.law != TRACK or records.clock.broken or records.readings.interrupted:
        reference.ramp.restart(records.estimate.twist)
        reference.law, reference.restarted = TRACK, True


def ramp_time(records: Records) -> float:
    """This cycle's step, in s. A ramp that is new has no gap to make up.

    The very first cycle has no step of its own, and takes the age of its command.
    """
    clock, commands = records.clock, records.commands
    if not records.reference.restarted:
        return clock.dt
    age = clock.now - max(commands.twist.time, commands.wrench.time)
    return clamp(clock.dt if clock.samples or not commands.are_fresh() else age, 0.0, clock.period)


def follow(records: Records, goal: Vector) -> None:
    """Move the ramp towards a twist, but not away from a base that is held back."""
    ramp, dt = records.reference.ramp, ramp_time(records)
    ramp.follow(goal, dt)
    ramp.wait_for(records.estimate.twist, records.estimate.delay, dt)
