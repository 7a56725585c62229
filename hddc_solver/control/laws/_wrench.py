"""A wrench in effort mode: faded at the speed limits, with the castors turned in the null space."""

from math import atan2, hypot

from ...kinematics._arrays import Buffer, buffer
from ...kinematics._vectors import Vector, add, advanced, clamp, is_zero
from .._records import Records, headway
from .._state import State
from ._allocation import distribute
from ._assist import Assist
from ._castors import ASTERN, turning_side
from ._fade import faded, lost
from ._gains import Gains
from ._governor import Governor

LOOK_AHEAD = 0.25  # s. A castor is turned towards where its pivot will be heading by then.
SPARE_SHARE = 0.6  # of a wheel's torque. More for a side task only spins a wheel that slides.
ALIGNING_LOADS = 2.0  # times the drive's load. At a standstill the tyres must slip.
FULL_ANGLE = 0.4  # rad off the heading, from which that force is whole.
FULL_ACCELERATION = 0.1  # m/s². Under a weaker wrench it fades, so zero turns nothing.
ALIGNING_RATE = 12.0  # rad/s at which it has faded, so that no castor whips.
FREE_RATE = 2.0  # rad/s that a free castor soon reaches under the least force that counts.
PRESSING = 0.25  # of the whole force. Under less, a castor that stands is not blocked.
EASING = 2.0  # 1/s at which the force on a blocked castor falls, so no motor stalls for nothing.
LEAST_SHARE = 0.1  # of the force stays, to show when the castor is free again.


class WrenchLaw(State):
    """Applies a wrench and its assist. All else adds up to no wrench, and uses spare torque."""

    assist: Assist
    governor: Governor
    eased: Buffer
    """The share of its aligning force that each castor has lost by being blocked."""

    def update(self, records: Records, gains: Gains, wrench: Vector, torques: list[float]) -> None:
        twist, distributor = records.estimate.twist, self.settings.distributor
        forces = buffer()
        if lost(self.settings.speed_share(twist)):  # of what the wheels can give, or it is a cliff
            possible = distribute(records, wrench, forces, torques)
            wrench = faded(self.settings, twist, possible if distributor.saturated else wrench)
        wrench = distribute(
            records, add(wrench, self.governor.update(records, gains)), forces, torques
        )
        records.output.saturated = distributor.saturated
        acceleration = self.body.acceleration_of(wrench)
        heading = advanced(twist, acceleration, LOOK_AHEAD)
        assist = self.assist.update(records, gains, acceleration, heading)
        if not (is_zero(assist) or records.output.pressing):
            distribute(records, add(wrench, assist), forces, torques)
        for j in range(2 * self.geometry.count):  # they hold slipping wheels back
            forces[j] = -gains.damping[j] * records.estimate.residual[j]
        self._align(records, acceleration, heading, forces)
        distributor.saturation.add_in_null_space(forces, SPARE_SHARE, torques)

    def _align(
        self, records: Records, acceleration: Vector, heading: Vector, forces: list[float]
    ) -> None:
        """Add forces across, which turn each castor towards its ``heading``."""
        geometry, period = self.geometry, records.clock.period
        pulls = buffer()
        ways = buffer()
        geometry.velocities_of_twist(acceleration, pulls)
        geometry.velocities_of_twist(heading, ways)
        records.output.scrub = 0.0
        for i in range(geometry.count):
            along, across, offset = ways[2 * i], ways[2 * i + 1], geometry.offset[i]
            side = turning_side(self.body, i, along, across, -ASTERN * along)
            strength = self.settings.alignment_gain * min(
                1.0, abs(atan2(across, along)) / FULL_ANGLE
            )
            strength *= min(1.0, hypot(pulls[2 * i], pulls[2 * i + 1]) / FULL_ACCELERATION)
            records.output.scrub = max(records.output.scrub, ALIGNING_RATE * strength * offset)
            rate = side * records.readings.velocities[2 * i + 1] / offset
            strength *= clamp(1.0 - rate / ALIGNING_RATE, 0.0, 1.0)
            blocked: bool = strength >= PRESSING and headway(rate, FREE_RATE) <= 1.0
            change = EASING * period * (1.0 if blocked else -0.5)
            self.eased[i] = clamp(self.eased[i] + change, 0.0, 1.0 - LEAST_SHARE)
            force = strength * (1.0 - self.eased[i]) * ALIGNING_LOADS * self.body.load
            forces[2 * i + 1] += side * force
