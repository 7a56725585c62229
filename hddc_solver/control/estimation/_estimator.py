"""From the Readings to the Estimate."""

from ...kinematics._vectors import ZERO, Vector, advanced
from .._records import REST_DISTANCE, Records
from .._state import State
from ._delay import DelayEstimator
from ._grip import Grip
from ._ground import Ground
from ._gyro import GyroFusion
from ._learning import GeometryLearner
from ._odometry import Odometry
from ._touch import Touch
from ._travel import Travel
from ._twist import TwistEstimator

REST_HORIZON = 0.03  # s. Looking ahead catches a base on a slope before it has gathered speed.
REST_DRIFT = 0.0001  # m/s of apparent motion that is ignored, so that noise never adds up.


class Estimator(State):
    wheels: TwistEstimator
    travel: Travel
    gyro: GyroFusion
    odometry: Odometry
    grip: Grip
    delay: DelayEstimator
    learner: GeometryLearner
    ground: Ground
    touch: Touch
    displacement: Vector
    """Since the base last left its place."""
    unseen: float
    """The time since the last sample in which any drive was valid, in s."""

    def update(self, records: Records, acting: bool) -> None:
        records.readings.place(records.corrections)
        self.wheels.update(records)
        self._watch_rest(records)
        self.unseen += records.clock.passed
        seen: bool = records.readings.invalid < self.geometry.count
        gap: bool = self.unseen >= self.settings.joint_state_timeout
        if seen:
            self.travel.update(records, self.unseen, gap)
        path = self.travel.twist if self.travel.known else records.estimate.twist
        path = self.gyro.update(records, path)
        if seen:
            self.odometry.advance(records, self.travel, path, self.unseen, gap)
            self.odometry.add_lasting_errors(records, self.gyro)
            self.unseen = 0.0
        self.learner.update(records)
        self.grip.update(records)
        self.ground.update(records)
        self.delay.update(records, acting)
        self.touch.update(records, acting)

    def follow_exactly(self, records: Records) -> None:
        """As :meth:`update`, for a base that has no delay."""
        self.update(records, False)
        records.estimate.delay = 0.0

    def _watch_rest(self, records: Records) -> None:
        """Where the twist cannot be trusted, the fastest wheel stands for the base."""
        estimate, dt = records.estimate, records.clock.bridged()
        fastest, health = self._fastest_wheel(records), records.health
        doubted: bool = not health.drivable or (health.stale and fastest[0] != 0.0)
        twist = fastest if doubted else estimate.twist
        moved = advanced(self.displacement, twist, dt)
        moved = self.body.clipped(moved, max(self.body.norm(moved) - REST_DRIFT * dt, 0.0))
        estimate.moved = self.body.norm(advanced(moved, twist, REST_HORIZON)) >= REST_DISTANCE
        self.displacement, estimate.stayed = moved, estimate.stayed + dt
        if estimate.moved:
            self.displacement, estimate.stayed = ZERO, 0.0

    def _fastest_wheel(self, records: Records) -> Vector:
        fastest = 0.0
        for j in range(2 * self.geometry.count):
            speed = records.readings.speeds[j] * self.geometry.radius[j] * records.health.braking[j]
            fastest = speed if abs(speed) > abs(fastest) else fastest
        return fastest, 0.0, 0.0
