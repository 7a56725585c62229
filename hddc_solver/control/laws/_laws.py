"""From the Reference to the Output: one law, and then the limits."""

from ...kinematics._arrays import buffer
from ...kinematics._vectors import clamp
from .._records import BRAKE, PUSH, TRACK, Records
from .._state import State
from ._brake import BrakeLaw
from ._castors import Castors
from ._effort import EffortLaw
from ._feedback import Feedback
from ._gains import Gains
from ._pressing import ForceLimit
from ._velocity import rolling_speeds
from ._wrench import WrenchLaw

TORQUE_ROUNDING = 1e-9  # of a limit. A torque that is cut by less was within it.


class Laws(State):
    """Whenever the law changes, all of them begin anew."""

    gains: Gains
    limit: ForceLimit
    castors: Castors
    feedback: Feedback
    effort: EffortLaw
    wrench: WrenchLaw
    brake: BrakeLaw

    def update(self, records: Records) -> None:
        reference, output = records.reference, records.output
        if reference.law != output.law or reference.restarted:
            self.reset()
            output.reset()
            if reference.law == TRACK:
                self.feedback.expected = reference.ramp.twist
        output.law = reference.law
        self.gains.update(records)
        self.limit.update(records, self.gains)
        torques = buffer()
        speeds = buffer()
        if reference.law == TRACK:
            self._track(records, torques, speeds)
        elif reference.law == PUSH:
            self.wrench.update(records, self.gains, self.limit.damped(records, self.gains), torques)
        elif reference.law == BRAKE and self.settings.effort:  # in velocity mode the zeros brake
            output.saturated = False
            self.brake.update(records, self.gains, torques)
        self._limit(records, torques, speeds)

    def _track(self, records: Records, torques: list[float], speeds: list[float]) -> None:
        if records.health.stall_ended:
            self.effort.reset()
        self.castors.plan(records, self.limit)
        measured = records.estimate.twist
        if self.settings.effort:  # in velocity mode, each drive's own servos hold its wheels
            measured = records.estimate.ground
            for j in range(2 * self.geometry.count):
                records.output.lost[j] = records.estimate.lost[j]
        self.feedback.update(records, self.castors.twist, measured, self.gains)
        if self.settings.effort:
            wrench = self.limit.wrench(records)
            self.effort.update(records, self.castors, self.feedback, self.gains, wrench, torques)
        else:
            rolling_speeds(records, self.castors, self.feedback, self.gains, torques, speeds)

    def _limit(self, records: Records, torques: list[float], speeds: list[float]) -> None:
        """Every drive whose angle is known rolls along, since a speed of zero would lock it."""
        output, geometry = records.output, self.geometry
        for j in range(2 * geometry.count):
            if self.settings.effort:
                torques[j] = self._torque(records, j, torques[j])
                output.commands[j] = torques[j] + 0.0
            else:
                most = geometry.max_speed[j] if records.readings.is_seen(j // 2) else 0.0
                output.commands[j] = within(speeds[j], most) + 0.0
        geometry.forces_of(torques, output.forces)
        output.wrench = geometry.wrench_of(output.forces)

    def _torque(self, records: Records, j: int, wanted: float) -> float:
        """No torque drives a wheel past its top speed."""
        limit, speed = self.geometry.max_torque[j], records.readings.speeds[j]
        torque = within(wanted, limit)
        if torque * speed > 0.0 and abs(speed) > self.geometry.max_speed[j]:
            torque = 0.0
        if abs(torque - wanted) > TORQUE_ROUNDING * limit:
            records.output.saturated = True
        return torque


def within(wanted: float, limit: float) -> float:
    """NaN gives zero."""
    return clamp(wanted, -limit, limit) if wanted == wanted else 0.0
