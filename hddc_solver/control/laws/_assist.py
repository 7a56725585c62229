"""An added wrench that pays for turning the castors, within bounds that a held base can bear."""

import cython

from ...kinematics._geometry import Geometry, padded
from .._inertia import Inertia
from .._settings import Settings
from ..estimation._readings import Readings
from ..estimation._twist import TwistEstimator
from ._gains import Gains

if not cython.compiled:
    from math import hypot

MAX_FORCE = 80.0  # N that may be added to keep the base on its course.
PUSH_SHARE = 0.375  # of that may be added along the wrench: 30 N, which a holder feels.
WEAK_FORCE = 5.0  # N. A weaker wrench gets no assist, so a force sensor's noise is not amplified.
MAX_RATIO = 5.0  # N of assist for each N beyond WEAK_FORCE. The castors weigh 5 times the base.
MAX_LAG = 0.3  # s of the whole assist. A greater lag is never made up, so a released base is calm.
RESPONSE_TIME = 0.01  # s beyond the loop's delay until a new wrench shows; the tyres wind up.
TRAILING = 0.15  # rad. A castor that is nearer to its heading needs no help.
ASKEW = 0.3  # rad more, from which it gets all help.
RELEASE_TIME = 0.8  # s in which the assist fades once the castors trail; they still sway.
MOVING = 0.02  # m/s. A slower base is taken to be held.
SWAY_FILTER = 0.2  # s over which that speed is averaged, so that swaying on a spring is no motion.
PATIENCE = 0.5  # s in which a free base gets that fast.
WITHDRAWAL = 0.5  # s in which the assist then fades, so that a spring is let go gently.
RELIEF_TIME = 0.4  # s for which the wrench then dips; longer than a held base's own period.
RELIEF = 2.0  # N for each drive in that dip: half of the friction that its castor locks in.


class Assist:
    """Pulls the base along with a rigid body of its mass: assist = M b (body's twist − twist).

    Forces here are norms of wrenches, in which a moment counts by the energy that it gives.
    """

    def __init__(
        self, readings: Readings, estimate: TwistEstimator, inertia: Inertia, gains: Gains
    ) -> None:
        self._estimate, self._inertia, self._gains = estimate, inertia, gains
        self._geometry: Geometry = readings.geometry
        self._direction = [0.0] * 3
        self._body = [0.0] * 3
        self._error = [0.0] * 3
        self._zero = [0.0] * 3
        self._wrench = [0.0] * 3
        self._velocities = padded([])
        self.reset()

    def configure(self, settings: Settings) -> None:
        self._assist_gain: float = settings.values["assist_gain"]

    def reset(self) -> None:
        """The next wrench is a new one, and the body starts from the measured twist."""
        self._age = self._need = self._held_time = 0.0
        self._mean = [0.0] * 3

    def add_to(
        self, wrench: list[float], acceleration: list[float], heading: list[float], dt: float
    ) -> bool:
        """Change the caller's ``wrench``, and say if it did.

        ``acceleration`` is M⁻¹ wrench, and ``heading`` the twist that the castors should trail.
        """
        size = self._inertia.norm(acceleration)
        for k in range(3):
            self._direction[k] = acceleration[k] / size if size else 0.0
        force = self._inertia.mass * size
        self._need = max(self._misalignment(heading), self._need - dt / RELEASE_TIME)
        self._count_held_time(force, dt)
        most = self._allowance(force) / self._inertia.mass
        self._move_body(acceleration, most * MAX_LAG, dt)
        relief = self._relief(force) / self._inertia.mass
        if not (most or relief):
            return False
        for k in range(3):
            self._error[k] *= self._gains.bandwidth
        self._clip(self._error, most)
        for k in range(3):
            self._error[k] -= relief * self._direction[k]
        self._inertia.wrench_for(self._error, self._zero, self._wrench)
        for k in range(3):
            wrench[k] += self._wrench[k]
        return True

    def _misalignment(self, heading: list[float]) -> float:
        """0 while all castors trail, up to 1. A pivot counts by its share of the base's speed."""
        self._geometry.velocities_of_twist(heading, self._velocities)
        speed, worst = self._inertia.norm(heading), 0.0
        for i in range(self._geometry.count):
            across = self._velocities[2 * i + 1] - self._geometry.offset[i] * heading[2]
            worst = max(worst, hypot(across, min(self._velocities[2 * i], 0.0)))
        return max(0.0, min(1.0, (worst / speed - TRAILING) / ASKEW)) if speed else 0.0

    def _count_held_time(self, force: float, dt: float) -> None:
        """It rises while the base stands under a wrench, and falls when it moves or has none."""
        for k in range(3):
            self._mean[k] += (self._estimate.twist[k] - self._mean[k]) * dt / (SWAY_FILTER + dt)
        rate = min(1.0, force / WEAK_FORCE - 1.0) - self._inertia.norm(self._mean) / MOVING
        longest = PATIENCE + WITHDRAWAL + RELIEF_TIME
        self._held_time = max(0.0, min(longest, self._held_time + rate * dt))

    def _allowance(self, force: float) -> float:
        """The most that may be added now, in N."""
        left = max(0.0, min(1.0, (PATIENCE + WITHDRAWAL - self._held_time) / WITHDRAWAL))
        most = max(0.0, min(MAX_FORCE, MAX_RATIO * (force - WEAK_FORCE)))
        return self._assist_gain * self._need * left * most

    def _relief(self, force: float) -> float:
        """In N. Without this dip, friction would keep a part of the assist on the holder."""
        phase = max(0.0, self._held_time - PATIENCE - WITHDRAWAL) / RELIEF_TIME
        depth = min(RELIEF * self._geometry.count, 0.5 * force) * min(self._assist_gain, 1.0)
        return self._need * depth * max(0.0, 4.0 * phase * (1.0 - phase))

    def _move_body(self, acceleration: list[float], most_error: float, dt: float) -> None:
        """M d body/dt = wrench − M ω × v. The body is kept within ``most_error`` of the base."""
        started = self._age > self._gains.delay + RESPONSE_TIME
        self._age += dt
        self._inertia.wrench_for(self._zero, self._estimate.twist, self._wrench)
        self._inertia.acceleration_of(self._wrench, self._error)
        for k in range(3):
            self._body[k] += (acceleration[k] - self._error[k]) * dt
            self._error[k] = self._body[k] - self._estimate.twist[k] if started else 0.0
        self._clip(self._error, most_error)
        for k in range(3):
            self._body[k] = self._estimate.twist[k] + self._error[k]

    def _clip(self, twist: list[float], most: float) -> None:
        """Bound the parts along the wrench and off it. A base that runs ahead is not held back."""
        along = self._inertia.inner(twist, self._direction)
        for k in range(3):
            twist[k] -= along * self._direction[k]
        self._inertia.clip(twist, most)
        along = max(0.0, min(PUSH_SHARE * most, along))
        for k in range(3):
            twist[k] += along * self._direction[k]
