"""Track a twist, with any wrench as feed-forward."""

from ...kinematics._vectors import is_zero
from .._behaviour import GOING_ON, Behaviour, begin_tracking, follow
from .._records import Records


class Twist(Behaviour):
    """Zeros alone are left to the stopping behaviour."""

    STATES = ("twist",)

    def is_wanted(self, records: Records) -> bool:
        return records.commands.twist.fresh and records.commands.ask_motion()

    def enter(self, phase: int, records: Records) -> None:
        begin_tracking(records)

    def update(self, records: Records) -> int:
        commands, reference = records.commands, records.reference
        follow(records, commands.twist.value)
        reference.wrench, reference.going = commands.wrench.value, not is_zero(commands.twist.value)
        return GOING_ON
