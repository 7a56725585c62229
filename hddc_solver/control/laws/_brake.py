"""The brake for when the drives cannot be trusted. It needs no geometry and no pivot angle."""

from ...kinematics._geometry import Geometry, padded
from .._inertia import Inertia
from .._roster import Roster
from ..estimation._grip import Grip
from ..estimation._readings import Readings
from ..health._frozen import FrozenEncoders
from ._gains import Gains
from ._law import Law

DAMPING_SHARE = 0.5  # of the bandwidth. A wheel that turns its castor moves half its share of mass.
SPRING_SHARE = 0.3  # of the bandwidth is the ratio of spring to damper, for little rebound.
SLACK = 0.0005  # m that a rim may turn unopposed, so that a base at rest gets exact zeros.
REST_TIME = 0.5  # s within that slack, after which the wheels count as standing.


class BrakeLaw(Law):
    """A damper and a spring on each wheel's own rotation.

    A wheel whose reading is stale gets no torque, since nothing would ever end it.
    """

    def __init__(
        self,
        readings: Readings,
        roster: Roster,
        frozen: FrozenEncoders,
        grip: Grip,
        inertia: Inertia,
        gains: Gains,
    ) -> None:
        super().__init__()
        self._readings, self._roster, self._frozen = readings, roster, frozen
        self._grip, self._inertia, self._gains = grip, inertia, gains
        self._geometry: Geometry = readings.geometry
        self._turned, self._marks = padded([]), padded([])
        self._rested, self._anchored = 0.0, False
        self.release()

    def release(self) -> None:
        """Another law has the wheels. The next update brakes from where they are then."""
        self._engaged = self.active = False

    def update(self, dt: float) -> None:
        """Fill ``torques``. ``active`` says whether any is needed."""
        if not self._engaged:
            self._relax()
            self._engaged, self._anchored = True, False
        self._rested += dt
        taut = False
        for j in range(2 * self._geometry.count):
            speed = self._readings.speeds[j] * self._geometry.radius[j]
            self.torques[j] = 0.0
            if self._roster.braking[j // 2] and not self._frozen.is_stale(j):
                self.torques[j] = self._force(j, speed, dt) * self._geometry.radius[j]
                taut |= abs(self._turned[j]) > SLACK
            else:
                self._turned[j] = self._marks[j] = 0.0
        self._let_go(taut)

    def _relax(self) -> None:
        self._rested = 0.0
        for j in range(2 * self._geometry.count):
            self._turned[j] = self._marks[j] = 0.0

    def _force(self, j: int, speed: float, dt: float) -> float:
        rate = self._gains.loaded_bandwidth * self._grip.share[j // 2]
        loaded = DAMPING_SHARE * rate * self._inertia.mass / (2 * self._geometry.count)
        damping = max(loaded, 0.5 * self._gains.free_bandwidth * self._inertia.wheels[j & ~1])
        stiffness = SPRING_SHARE * rate * damping
        reach = SLACK + self._geometry.max_torque[j] / self._geometry.radius[j] / stiffness
        self._turned[j] = max(-reach, min(reach, self._turned[j] + speed * dt))
        if abs(self._turned[j] - self._marks[j]) > SLACK:
            self._marks[j], self._rested = self._turned[j], 0.0
        stretch = self._turned[j] - max(-SLACK, min(SLACK, self._turned[j]))
        return -damping * speed - stiffness * stretch

    def _let_go(self, taut: bool) -> None:
        """Once, when the wheels stand, the springs are relaxed. On a slope they tighten again."""
        if self._rested < REST_TIME:
            self.active |= taut
        elif not taut:
            self.active = self._anchored = False
        elif not self._anchored:
            self._relax()
            self._anchored = True
        else:
            self.active = True
        if not self.active:
            for j in range(2 * self._geometry.count):
                self.torques[j] = 0.0
