"""The motion over the ground, as opposed to that of wheels which spin.

On hard tyres a drive often stands on one wheel. The other has a tenth of the inertia that the
gains are meant for, so any delay makes feedback on its speed unstable.
"""

from ...kinematics._arrays import Buffer, buffer
from ...kinematics._vectors import Vector, clamp, load, store
from .._records import Records
from .._state import State

RATE_FILTER = 0.004  # s. It makes a differentiated pivot angle as late as a KELO wheel's speed.
USUAL_SLIP = 0.015  # m/s by which a rim that grips may differ from the ground,
SLIP_SHARE = 0.01  # and this share of the speed, for wheel sizes that are not as stated.
JITTERS = 2.0  # times the mean change of the pivots' rates is their noise, and no slip either.
JITTER_MEMORY = 0.2  # s. Longer than a castor's swing, which would otherwise hide its own slip.
SPINNING = 0.05  # m/s of slip at which a wheel has lost half of its share of the work.
MOST_LOST = 0.97  # of that share. The rest shows when it grips again.
REGAIN_TIME = 0.3  # s until it has its share back,
REGAIN_DELAYS = 30.0  # or this many of the loop's delays, so that it seldom spins again.


def bearable(lost: float) -> float:
    """The share of its torque that is left to a wheel. One that only slips on an edge needs all."""
    return 1.0 - lost**4


class Ground(State):
    """Huber's estimator, with one step a cycle.

    A castor's turn is known from its pivot, so each wheel alone measures the base. One that
    differs from the last twist counts only up to the usual slip. If all agree, all are believed.
    """

    twist: Vector
    velocities: Buffer
    """Of the pivots, without the ``slip`` of each wheel, which is in rad/s."""
    slip: Buffer
    pivot_rates: Buffer
    jitter: float
    """The mean change of those rates, as a rim's speed; zero if the pivots have never moved."""

    def update(self, records: Records) -> None:
        geometry, composer, dt = self.geometry, self.settings.composer, records.clock.dt
        self._follow_pivots(records)
        usual = USUAL_SLIP + SLIP_SHARE * records.estimate.speed + JITTERS * self.jitter
        if self._split(records, records.estimate.twist, usual, composer.speeds):
            self._split(records, self.twist, usual, composer.speeds)
            composer.geometry.follow(geometry, records.health.trusted)
            store(self.twist, composer.twist)
            composer.solve()
            self.twist = load(composer.twist)
        else:
            self.twist = records.estimate.twist
        geometry.velocities_of(composer.speeds, self.velocities)
        regained = dt / max(REGAIN_TIME, REGAIN_DELAYS * records.estimate.delay)
        for j in range(2 * geometry.count):
            rim = abs(self.slip[j]) * geometry.radius[j]
            lost = MOST_LOST * rim / (rim + SPINNING)
            records.output.lost[j] = max(records.output.lost[j] - regained, lost)

    def _follow_pivots(self, records: Records) -> None:
        geometry, dt, changes = self.geometry, records.clock.dt, 0.0
        if not (dt and records.estimate.delay) or records.reference.restarted:  # as in open loop
            return
        for i in range(geometry.count):
            change = (records.readings.swings[i] - self.pivot_rates[i] * dt) / (dt + RATE_FILTER)
            self.pivot_rates[i] += change
            changes += abs(change) * geometry.offset[i] / geometry.lever[i] / geometry.count
        self.jitter += (changes - self.jitter) * dt / (dt + JITTER_MEMORY)

    def _split(self, records: Records, twist: Vector, usual: float, speeds: list[float]) -> bool:
        """Fill ``slip``, and ``speeds`` with the rest. True if a wheel that is in use slips."""
        geometry, slips = self.geometry, False
        rolling = buffer()
        geometry.velocities_of_twist(twist, rolling)
        for i in range(geometry.count):
            rolling[2 * i + 1] = geometry.offset[i] * (self.pivot_rates[i] + twist[2])
        geometry.speeds_of(rolling, speeds)
        for j in range(2 * geometry.count):
            off, most = records.readings.speeds[j] - speeds[j], usual / geometry.radius[j]
            self.slip[j] = off - clamp(off, -most, most) if self.jitter else 0.0
            speeds[j] = records.readings.speeds[j] - self.slip[j]
            slips = slips or (self.slip[j] != 0.0 and records.estimate.used[j // 2] != 0.0)
        return slips
