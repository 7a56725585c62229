"""Whether the wheels carry the base. Gains meant for its mass would shake wheels in the air."""

from ...kinematics._arrays import Buffer
from .._records import Records
from .._state import State

FREE_SHARE = 0.3  # of a free wheel's top acceleration. A loaded wheel reaches less than a tenth.
MIN_PERIOD = 0.002  # s. Over shorter times, noise would look like such an acceleration.
DROP = 0.85  # what is left of the grip after each such sample
RECOVERY = 0.7  # 1/s. Slow, so that a base on blocks is calm nearly all of the time.
MIN_GRIP = 0.05  # A free wheel has about this share of a loaded wheel's inertia.


class Grip(State):
    jumps: Buffer
    """Each wheel's last change of speed that no loaded wheel could make."""

    def update(self, records: Records) -> None:
        """A wheel whose speed jumps back and forth lowers its drive's share."""
        estimate, dt = records.estimate, records.clock.dt
        span = max(dt, records.clock.period, MIN_PERIOD)
        for j in range(2 * self.geometry.count):
            jump, free = (
                records.readings.changes[j],
                self.geometry.max_torque[j] / self.body.spin[j],
            )
            grip = min(1.0, (1.0 - estimate.lost_grip[j // 2]) * (1.0 + 0.5 * RECOVERY * dt))
            if dt and abs(jump) > FREE_SHARE * free * span:
                if jump * self.jumps[j] < 0.0:
                    grip = max(MIN_GRIP, DROP * grip)
                self.jumps[j] = jump
            estimate.lost_grip[j // 2] = 1.0 - grip
