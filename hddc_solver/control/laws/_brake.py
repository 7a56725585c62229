"""The brake for when the drives cannot be trusted. It needs no geometry and no pivot angle."""

from ...kinematics._arrays import Buffer
from ...kinematics._vectors import clamp
from .._records import REST_DISTANCE, REST_TIME, USUAL_SLIP, Records
from .._state import State
from ._gains import Gains

DAMPING_SHARE = 0.5  # of the bandwidth. A wheel that turns its castor moves half its share of mass.
SPRING_SHARE = 0.3  # of the bandwidth is the ratio of spring to damper, for little rebound.


class BrakeLaw(State):
    """A damper and a spring on each wheel's own rotation. The spring has REST_DISTANCE of slack.

    Once the wheels rest, the springs are relaxed. If they stay so, the wheels get exact zeros.
    """

    turned: Buffer
    """Of each rim, in m."""
    age: float
    """Since the springs were last relaxed, in s."""
    active: bool
    anchored: bool
    """Whether they have been relaxed, so that a load is a slope's."""

    def update(self, records: Records, gains: Gains, torques: list[float]) -> None:
        taut, self.age = False, self.age + records.clock.dt
        for j in range(2 * self.geometry.count):
            torques[j] = self._force(records, gains, j) * self.geometry.radius[j]
            taut = taut or abs(self.turned[j]) > REST_DISTANCE
        rests: bool = records.estimate.is_at_rest() and self.age >= REST_TIME
        relaxing: bool = rests and taut and not self.anchored
        self.active = taut or (self.active and not rests)
        if rests:
            self.anchored, self.age = taut, 0.0 if relaxing else self.age
        for j in range(2 * self.geometry.count):
            torques[j] = torques[j] if self.active else 0.0
            self.turned[j] = 0.0 if relaxing else self.turned[j]

    def _force(self, records: Records, gains: Gains, j: int) -> float:
        geometry, may = self.geometry, records.health.braking[j]
        speed = may * records.readings.speeds[j] * geometry.radius[j]
        rate = gains.loaded_bandwidth * (1.0 - records.estimate.lost_grip[j // 2])
        loaded = DAMPING_SHARE * rate * self.body.mass / (2 * geometry.count)
        free = 0.5 * gains.free_bandwidth * self.body.wheels[j & ~1]
        damping, ground = max(loaded, free), speed
        if records.health.braking[j ^ 1]:  # far faster than its partner, it may have no load
            most = abs(records.readings.speeds[j ^ 1]) * geometry.radius[j ^ 1] + USUAL_SLIP
            ground = clamp(speed, -most, most)
        stiffness = SPRING_SHARE * rate * damping
        reach = may * (REST_DISTANCE + geometry.max_torque[j] / geometry.radius[j] / stiffness)
        self.turned[j] = clamp(self.turned[j] + speed * records.clock.dt, -reach, reach)
        stretch = self.turned[j] - clamp(self.turned[j], -REST_DISTANCE, REST_DISTANCE)
        return -damping * ground - free * (speed - ground) - stiffness * stretch
