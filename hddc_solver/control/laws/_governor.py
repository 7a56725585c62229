"""Brakes a base that a slope or a hand takes past its speed limits, under a wrench."""

from ...kinematics._vectors import ZERO, Vector, clamp, scaled
from .._records import Records
from .._state import State
from ._gains import Gains


class Governor(State):
    """PI control of the excess speed, in m/s. A large excess ends at the deceleration limit."""

    tolerated: float
    """The part of the excess that is not yet due to be gone."""
    integral: float
    """In m/s²."""

    def update(self, records: Records, gains: Gains) -> Vector:
        """The wrench to add, against the twist."""
        estimate, dt, most = (
            records.estimate,
            records.clock.dt,
            self.settings.max_linear_deceleration,
        )
        share = self.settings.speed_share(estimate.twist)
        if not (share and estimate.speed):
            self.reset()
            return ZERO
        excess = estimate.speed * (1.0 - 1.0 / share)
        self.tolerated = max(
            clamp(self.tolerated - most * dt, excess - most / gains.bandwidth, excess), 0.0
        )
        error = excess - self.tolerated
        growth = 0.0 if records.output.saturated and error > 0.0 else gains.integral() * error * dt
        self.integral = max(self.integral + growth, 0.0)
        braking = max(self.integral + gains.bandwidth * error, 0.0)
        return self.body.wrench_for(scaled(-braking / estimate.speed, estimate.twist), ZERO)
