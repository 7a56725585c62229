"""A wrench in effort mode: faded at the speed limits, with the castors turned in the null space."""

import cython

from ...kinematics._geometry import Geometry, padded
from .._inertia import Inertia
from .._settings import Settings
from ..commands._command import Triple
from ..estimation._readings import Readings
from ..estimation._twist import TwistEstimator
from ._allocation import Allocation
from ._assist import Assist
from ._castors import Castors
from ._fade import Fade
from ._gains import Gains
from ._law import Law

if not cython.compiled:
    from math import atan2, hypot

LOOK_AHEAD = 0.25  # s. A castor is turned towards where its pivot will be heading by then.
ASTERN = 0.2  # rad. Nearer to dead astern, the drive's place picks the side.
ALIGNING_LOADS = 2.0  # times the drive's load. At a standstill the tyres must slip.
FULL_ANGLE = 0.4  # rad off the heading, from which that force is whole.
FULL_ACCELERATION = 0.1  # m/s². Under a weaker wrench it fades, so zero turns nothing.
ALIGNING_RATE = 12.0  # rad/s at which it has faded, so that no castor whips.
YIELDING_RATE = 0.5  # rad/s. A slower castor is taken to be stuck.
PRESSING = 0.25  # of the whole force. Under less, a castor that stands is not called stuck.
EASING = 2.0  # 1/s at which the force on a stuck castor falls, so no motor stalls for nothing.
LEAST_SHARE = 0.1  # of the force stays, to show when the castor is free again.


class WrenchLaw(Law):
    """Applies a wrench and its assist. All else adds up to no wrench, and uses spare torque only.

    Attributes:
        scrub: a bound on the slip that turning the castors causes, in m/s.
    """

    def __init__(
        self,
        readings: Readings,
        estimate: TwistEstimator,
        inertia: Inertia,
        castors: Castors,
        gains: Gains,
        fade: Fade,
        allocation: Allocation,
        assist: Assist,
    ) -> None:
        super().__init__()
        self._readings, self._estimate, self._inertia = readings, estimate, inertia
        self._castors, self._gains, self._fade, self._allocation = castors, gains, fade, allocation
        self._geometry: Geometry = readings.geometry
        self._assist = assist
        self._wrench = [0.0] * 3
        self._acceleration = [0.0] * 3
        self._twist_ahead = [0.0] * 3
        self._share = padded([1.0] * readings.count)
        self._pull, self._heading, self._forces = padded([]), padded([]), padded([])
        self.scrub = 0.0

    def configure(self, settings: Settings) -> None:
        self._alignment_gain: float = settings.values["alignment_gain"]

    def update(self, wrench: Triple, period: float, dt: float) -> None:
        """Fill ``torques``."""
        self._wrench[0], self._wrench[1], self._wrench[2] = wrench
        if self._fade.active():  # start from what the wheels can give, or the fade is a cliff
            if not self._allocation.distribute(self._wrench, self.torques):
                self._wrench[0], self._wrench[1], self._wrench[2] = wrench
            self._fade.apply(self._wrench)
        self.saturated = self._allocation.distribute(self._wrench, self.torques)
        self._inertia.acceleration_of(self._wrench, self._acceleration)
        for k in range(3):
            self._twist_ahead[k] = self._estimate.twist[k] + LOOK_AHEAD * self._acceleration[k]
        self._plan_side_forces(period)
        if self._assist.add_to(self._wrench, self._acceleration, self._twist_ahead, dt):
            self._allocation.distribute(self._wrench, self.torques)
        self._allocation.add_in_null_space(self._forces, self.torques)

    def _plan_side_forces(self, period: float) -> None:
        """Forces that hold slipping wheels back, and align the castors."""
        self._geometry.velocities_of_twist(self._acceleration, self._pull)
        self._geometry.velocities_of_twist(self._twist_ahead, self._heading)
        for j in range(2 * self._geometry.count):
            self._forces[j] = -self._gains.damping[j] * self._estimate.residual[j]
        self.scrub = 0.0
        for i in range(self._geometry.count):
            self._forces[2 * i + 1] += self._aligning_force(i, period)

    def _aligning_force(self, i: int, period: float) -> float:
        along, across = self._heading[2 * i], self._heading[2 * i + 1]
        side = self._castors.side(i, along, across, -ASTERN * along)
        pull = hypot(self._pull[2 * i], self._pull[2 * i + 1])
        strength = self._alignment_gain * min(1.0, abs(atan2(across, along)) / FULL_ANGLE)
        strength *= min(1.0, pull / FULL_ACCELERATION)
        self.scrub = max(self.scrub, ALIGNING_RATE * strength * self._geometry.offset[i])
        rate = side * self._readings.velocities[2 * i + 1] / self._geometry.offset[i]
        strength *= max(0.0, min(1.0, 1.0 - rate / ALIGNING_RATE))
        if strength < PRESSING or rate > YIELDING_RATE:
            self._share[i] = min(1.0, self._share[i] + 0.5 * EASING * period)
        else:
            self._share[i] = max(LEAST_SHARE, self._share[i] - EASING * period)
        return side * strength * self._share[i] * ALIGNING_LOADS * self._inertia.load
