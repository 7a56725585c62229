"""Drives that an edge holds back, or whose wheels slip or hang in the air. None is a fault."""

from math import tau

import cython

from ...kinematics._geometry import Geometry, padded
from .._inertia import Inertia
from .._roster import Roster
from ..commands._ramp import Ramp
from ..estimation._readings import Readings
from ..estimation._twist import TwistEstimator

if not cython.compiled:
    from math import remainder

TURN = tau
SMOOTHING = 0.05  # s. Time constant against the noise of speeds and of a differentiated angle.
LAG_MEMORY = 0.02  # m of travel after which a drive's lag is forgotten.
LAG_TIME = 1.0  # s after which it is forgotten at any speed.
USUAL_LAG = 0.004  # m. On a flat floor no drive falls further behind, even in a swing.
LAG_SPEED = 0.1  # m/s. Times the loop's delay, this is how much further it may in a slow loop.
LAG_RANGE = 0.002  # m beyond that, at which a drive counts as fully hindered.
ANSWER_SHARE = 0.5  # A castor that turns by less of what its wheels say has lost its grip.
USUAL_SKID = 0.008  # m/s across a pivot that gripping tyres give; as much again is full slip.
HINDERING_SKID = 0.02  # m/s. A castor that skids by more cannot turn, and as much again is jammed.
RELEASE_TIME = 0.35  # s until a hindrance is forgotten, so that a wheel finishes its climb.
BLOCKED_SHARE = 0.15  # of the reference. A wheel that is slower stands.
BLOCKED_TIME = 0.05  # s of standing. A wheel that only reverses is past zero sooner.
PROOF_DISTANCE = 0.08  # m of smooth driving. Wrong signs or offsets would have shown.
PROOF_SPEED = 0.015  # m/s. Anything slower may be the noise of a base at rest.
PROOF_RESIDUAL = 0.05  # m/s. Driving is smooth below it, if no wheel slips.


class Traction:
    """Watches each trusted drive for a lag behind the reference, and for a castor that skids.

    Attributes:
        hindrance: for each drive, from 0 where it rolls freely to 1.
        slip: for the base, from 0 where every wheel grips to 1. It rises before any hindrance.
        hindered: how many drives are more hindered than not.
        blocked_wheels: how many wheels stand, with a live encoder, in a hindered drive.
        blocked_drives: in how many drives both do.
        proven: whether the base has ever driven smoothly for PROOF_DISTANCE.
    """

    def __init__(
        self,
        readings: Readings,
        estimate: TwistEstimator,
        roster: Roster,
        ramp: Ramp,
        inertia: Inertia,
    ) -> None:
        self._readings, self._estimate, self._roster = readings, estimate, roster
        self._ramp, self._inertia = ramp, inertia
        self._geometry: Geometry = readings.geometry
        self.hindrance, self._lag, self._wanted = padded([]), padded([]), padded([])
        self._angles, self._by_wheels, self._by_pivot = padded([]), padded([]), padded([])
        self._speeds, self._standing = padded([]), padded([])
        self.slip = self._smooth = 0.0
        self.hindered = self.blocked_wheels = self.blocked_drives = 0
        self.proven = False

    def update(self, dt: float, delay: float) -> None:
        """``delay`` is the loop's, in s."""
        self._geometry.velocities_of_twist(self._ramp.twist, self._wanted)
        speed = self._inertia.norm(self._ramp.twist)
        self.slip = max(self.slip - dt / RELEASE_TIME, 0.0)
        self.hindered = self.blocked_wheels = self.blocked_drives = 0
        for i in range(self._geometry.count):
            lag = (self._lag_of(i, speed, dt) - USUAL_LAG - LAG_SPEED * delay) / LAG_RANGE
            skid = self._skid_of(i, dt)
            hindrance = slip = 0.0
            if speed and self._roster.trusted[i]:
                hindrance = min(1.0, max(lag, skid / HINDERING_SKID - 1.0))
                slip = min(1.0, skid / USUAL_SKID - 1.0)
            self.hindrance[i] = max(hindrance, self.hindrance[i] - dt / RELEASE_TIME, 0.0)
            self.slip = max(self.slip, slip, self.hindrance[i])
            self.hindered += 1 if self.hindrance[i] > 0.5 else 0
            blocked = self._is_blocked(2 * i, speed, dt) + self._is_blocked(2 * i + 1, speed, dt)
            self.blocked_wheels += blocked
            self.blocked_drives += blocked // 2
        smooth = not self.slip and self._estimate.residual_norm < PROOF_RESIDUAL
        headway = 0.0 if self._estimate.speed < PROOF_SPEED else self._estimate.speed
        self._smooth = self._smooth + headway * dt if smooth else 0.0
        self.proven = self.proven or self._smooth >= PROOF_DISTANCE

    def _lag_of(self, i: int, speed: float, dt: float) -> float:
        """How far the drive has lately fallen behind along its rolling direction, in m."""
        wanted = self._wanted[2 * i]
        error = (wanted - self._readings.velocities[2 * i]) * (1.0 if wanted > 0.0 else -1.0)
        fading = 1.0 + (speed / LAG_MEMORY + 1.0 / LAG_TIME) * dt
        self._lag[i] = max(0.0, self._lag[i] + error * dt) / fading if speed else 0.0
        return self._lag[i]

    def _skid_of(self, i: int, dt: float) -> float:
        """The speed across by the wheels, beyond what offset × (dq/dt + wz) bears out, in m/s."""
        turned = remainder(self._readings.angles[i] - self._angles[i], TURN)
        self._angles[i] = self._readings.angles[i]
        if dt:
            across = self._readings.velocities[2 * i + 1]
            moved = self._geometry.offset[i] * (turned + self._estimate.twist[2] * dt)
            self._by_wheels[i] += (across - self._by_wheels[i]) * dt / (dt + SMOOTHING)
            self._by_pivot[i] += (moved - self._by_pivot[i] * dt) / (dt + SMOOTHING)
        return abs(self._by_wheels[i]) - abs(self._by_pivot[i]) / ANSWER_SHARE

    def _is_blocked(self, j: int, speed: float, dt: float) -> int:
        """1 or 0. A reading that never changes is a dead encoder, and no blocked wheel."""
        reading = self._readings.speeds[j]
        if abs(reading) * self._geometry.radius[j] >= BLOCKED_SHARE * speed:
            self._standing[j] = 0.0
        elif reading != self._speeds[j]:
            self._standing[j] += dt
        self._speeds[j] = reading
        return 1 if self._standing[j] >= BLOCKED_TIME and self.hindrance[j // 2] else 0
