"""Apply a wrench: with torques, or in velocity mode by tracking a body of the base's mass."""

from .._behaviour import GOING_ON, Behaviour, begin_tracking, ramp_time
from .._records import PUSH, Records


class Wrench(Behaviour):
    """In velocity mode, a body at rest under a zero wrench is left to the stopping behaviour."""

    STATES = ("wrench",)

    def is_wanted(self, records: Records) -> bool:
        commands = records.commands
        if commands.twist.fresh or not commands.wrench.fresh:
            return False
        idle: bool = not commands.ask_motion() and records.reference.ramp.is_resting()
        return self.settings.effort or not idle

    def enter(self, phase: int, records: Records) -> None:
        if self.settings.effort:
            records.reference.reset()
            records.reference.law = PUSH
        else:
            begin_tracking(records)

    def update(self, records: Records) -> int:
        reference, estimate, dt = records.reference, records.estimate, ramp_time(records)
        reference.wrench = records.commands.wrench.value
        reference.going = records.commands.ask_motion()
        if not self.settings.effort:
            reference.ramp.yield_to(reference.wrench, dt)
            reference.ramp.wait_for(estimate.twist, estimate.delay, dt)
        return GOING_ON
