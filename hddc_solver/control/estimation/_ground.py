"""The motion over the ground, as opposed to that of wheels which spin.

On hard tyres a drive often stands on one wheel. The other has a tenth of the inertia that the
gains are meant for, so any delay makes feedback on its speed unstable.
"""

from ...kinematics._arrays import buffer
from ...kinematics._vectors import Vector, clamp, load, store
from .._records import USUAL_SLIP, Records
from .._state import State

RATE_FILTER = 0.004  # s. It makes a differentiated pivot angle as late as a KELO wheel's speed.
SLIP_SHARE = 0.01  # of the speed is no slip either, since wheel sizes are not as stated.
JITTERS = 2.0  # times the mean change of the pivots' rates is their noise, and no slip either.
JITTER_MEMORY = 0.2  # s. Longer than a castor's swing, which would otherwise hide its own slip.
SPINNING = 0.05  # m/s of slip at which a wheel has lost half of its share of the work.
MOST_LOST = 0.97  # of that share. The rest shows when it grips again.
REGAIN_TIME = 0.3  # s until it has its share back,
REGAIN_DELAYS = 30.0  # or this many of the loop's delays, so that it seldom spins again.


class Ground(State):
    """Huber's estimator, with one step a cycle.

    A castor's turn is known from its pivot, so each wheel alone measures the base. One that
    differs from the last twist counts only up to the usual slip. If all agree, all are believed.
    """

    jitter: float
    """The mean change of the pivots' rates, as a rim's speed; zero if they have never moved."""

    def update(self, records: Records) -> None:
        """It comes last among the users of the composer, whose solution it replaces."""
        geometry, composer, estimate = self.geometry, self.settings.composer, records.estimate
        self._follow_pivots(records)
        usual = USUAL_SLIP + SLIP_SHARE * estimate.speed + JITTERS * self.jitter
        if self._split(records, estimate.twist, usual, composer.speeds) and not records.clock.late:
            self._split(records, estimate.ground, usual, composer.speeds)
            composer.geometry.follow(geometry, records.health.trusted)
            store(estimate.ground, composer.twist)
            composer.solve()
            estimate.ground = load(composer.twist)
        else:
            estimate.ground = estimate.twist
        geometry.velocities_of(composer.speeds, estimate.rolling)
        regained = records.clock.dt / max(REGAIN_TIME, REGAIN_DELAYS * estimate.delay)
        for j in range(2 * geometry.count):
            rim = abs(estimate.slip[j]) * geometry.radius[j]
            lost = MOST_LOST * rim / (rim + SPINNING)
            estimate.lost[j] = max(estimate.lost[j] - regained, lost)

    def _follow_pivots(self, records: Records) -> None:
        geometry, estimate, dt, changes = self.geometry, records.estimate, records.clock.dt, 0.0
        if not (dt and estimate.delay):  # as in open loop
            return
        for i in range(geometry.count):
            change = (records.readings.swings[i] - estimate.pivot_rates[i] * dt) / (
                dt + RATE_FILTER
            )
            estimate.pivot_rates[i] += change
            changes += abs(change) * geometry.offset[i] / geometry.lever[i] / geometry.count
        self.jitter += (changes - self.jitter) * dt / (dt + JITTER_MEMORY)

    def _split(self, records: Records, twist: Vector, usual: float, speeds: list[float]) -> bool:
        """Fill ``slip``, and ``speeds`` with the rest. True if a wheel that is in use slips."""
        geometry, estimate, slips = self.geometry, records.estimate, False
        rolling = buffer()
        geometry.velocities_of_twist(twist, rolling)
        for i in range(geometry.count):
            rolling[2 * i + 1] = geometry.offset[i] * (estimate.pivot_rates[i] + twist[2])
        geometry.speeds_of(rolling, speeds)
        for j in range(2 * geometry.count):
            off, most = records.readings.speeds[j] - speeds[j], usual / geometry.radius[j]
            estimate.slip[j] = off - clamp(off, -most, most) if self.jitter else 0.0
            speeds[j] = records.readings.speeds[j] - estimate.slip[j]
            slips = slips or (estimate.slip[j] != 0.0 and estimate.used[j // 2] != 0.0)
        return slips
