"""How well the drives and the base follow the reference: slip, hindrance and stalls."""

from ...kinematics._arrays import Buffer, buffer
from ...kinematics._vectors import clamp, power
from .._records import Records, headway
from .._state import State

SMOOTHING = 0.05  # s. Time constant against the noise of speeds and of a differentiated angle.
LAG_MEMORY = 0.02  # m of travel after which a drive's lag is forgotten.
LAG_TIME = 1.0  # s after which it is forgotten at any speed.
USUAL_LAG = 0.004  # m. On a flat floor no drive falls further behind, even in a swing.
LAG_SPEED = 0.1  # m/s. Times the loop's delay, this is how much further it may in a slow loop.
LAG_RANGE = 0.002  # m beyond that, at which a drive counts as fully hindered.
ANSWER_SHARE = 0.5  # A castor that turns by less of what its wheels say has lost its grip.
USUAL_SKID = 0.008  # m/s across a pivot that gripping tyres give; as much again is full slip.
HINDERING_SKID = 0.02  # m/s. A castor that skids by more cannot turn, and as much again is jammed.
SPUN = 0.5  # of its work. A wheel that has lost so much explains the skid; its castor is free.
RELEASE_TIME = 0.35  # s until a hindrance is forgotten, so that a wheel finishes its climb.
BLOCKED_TIME = 0.05  # s for a wheel. One that only reverses is past zero sooner.
STALL_TIME = 0.5  # s for the base. It breaks away or climbs a sill sooner.
INCHING = 0.03  # m/s. Over the last millimetres to a goal, a slow loop must first beat friction,
INCHING_PACE = 0.15  # so a stall there counts at this pace, unless a contact is felt.
STRAIN = 0.5  # of the motors' force. A base that meets as much is stalled even if it sways,
SLOWED = 0.9  # unless it keeps this share of its speed, as it does up a ramp.
SLOWEST = 0.002  # m/s. A slower reference is lost in the noise of the wheels' speeds.
PROOF_DISTANCE = 0.08  # m of smooth driving. Wrong signs or offsets would have shown.
PROOF_SPEED = 0.015  # m/s. Anything slower may be the noise of a base at rest.
PROOF_RESIDUAL = 0.05  # m/s. Driving is smooth below it, if no wheel slips.


class Traction(State):
    """Watches each trusted drive for a lag behind the reference, and for a castor that skids."""

    lag: Buffer
    """How far each drive has lately fallen behind along its rolling direction, in m."""
    by_wheels: Buffer
    """Each pivot's speed across, by its wheels and ``by_pivot``, in m/s."""
    by_pivot: Buffer
    blocked_for: Buffer
    stalled_for: float
    smooth_way: float

    def update(self, records: Records) -> None:
        health, estimate, dt = records.health, records.estimate, records.clock.dt
        speed = self.body.norm(records.reference.ramp.twist)
        wanted = buffer()
        self.geometry.velocities_of_twist(records.reference.ramp.twist, wanted)
        health.slip = max(health.slip - dt / RELEASE_TIME, 0.0)
        health.hindered_drives = health.spinning_drives = health.blocked_wheels = 0
        any_drive_blocked = False
        for i in range(self.geometry.count):
            self._judge_drive(records, i, wanted[2 * i], speed)
            blocked = self._count_blocked(records, 2 * i, speed)
            blocked += self._count_blocked(records, 2 * i + 1, speed)
            health.blocked_wheels += blocked
            any_drive_blocked = any_drive_blocked or blocked == 2
        self._watch_stall(records, speed, any_drive_blocked)
        if health.slip or estimate.misfit >= PROOF_RESIDUAL:
            self.smooth_way = 0.0
        elif estimate.speed >= PROOF_SPEED:
            self.smooth_way += estimate.speed * dt
        health.proven = health.proven or self.smooth_way >= PROOF_DISTANCE

    def _judge_drive(self, records: Records, i: int, wanted: float, speed: float) -> None:
        health, dt = records.health, records.clock.dt
        behind = (wanted - records.readings.velocities[2 * i]) * (1.0 if wanted > 0.0 else -1.0)
        fading = 1.0 + (speed / LAG_MEMORY + 1.0 / LAG_TIME) * dt
        self.lag[i] = max(0.0, self.lag[i] + behind * dt) / fading if speed else 0.0
        lag = (self.lag[i] - USUAL_LAG - LAG_SPEED * records.estimate.delay) / LAG_RANGE
        skid, hindrance, slip = self._skid(records, i), 0.0, 0.0
        lost = max(records.output.lost[2 * i], records.output.lost[2 * i + 1])
        health.spinning_drives += lost >= SPUN
        if speed and health.trusted[i]:
            jam = max(1.0 - lost / SPUN, 0.0) * min(1.0, skid / HINDERING_SKID - 1.0)
            hindrance = min(1.0, max(lag, jam))
            slip = min(1.0, skid / USUAL_SKID - 1.0)
        health.hindrance[i] = max(hindrance, health.hindrance[i] - dt / RELEASE_TIME, 0.0)
        health.slip = max(health.slip, slip, health.hindrance[i])
        health.hindered_drives += health.hindrance[i] > 0.5

    def _skid(self, records: Records, i: int) -> float:
        """The speed across by the wheels, beyond what offset × (dq/dt + wz) bears out, in m/s."""
        readings, dt = records.readings, records.clock.dt
        if dt:
            across = readings.velocities[2 * i + 1]
            moved = self.geometry.offset[i] * (readings.swings[i] + records.estimate.twist[2] * dt)
            self.by_wheels[i] += (across - self.by_wheels[i]) * dt / (dt + SMOOTHING)
            self.by_pivot[i] += (moved - self.by_pivot[i] * dt) / (dt + SMOOTHING)
        return abs(self.by_wheels[i]) - abs(self.by_pivot[i]) / ANSWER_SHARE

    def _count_blocked(self, records: Records, j: int, speed: float) -> int:
        """A reading that repeats is a dead encoder, and no blocked wheel."""
        rim = abs(records.readings.speeds[j]) * self.geometry.radius[j]
        if not speed or headway(rim, speed) >= 1.0:
            self.blocked_for[j] = 0.0
        elif not records.readings.repeats(j):
            self.blocked_for[j] += records.clock.dt
        return 1 if self.blocked_for[j] >= BLOCKED_TIME and records.health.hindrance[j // 2] else 0

    def _watch_stall(self, records: Records, speed: float, blocked: bool) -> None:
        """It begins after STALL_TIME without headway, and ends after as long with it."""
        health, estimate, dt = records.health, records.estimate, records.clock.dt
        health.stall_ended = health.stalled and speed <= SLOWEST
        if speed <= SLOWEST:
            self.stalled_for, health.stalled = 0.0, False
            return
        progress = self.body.inner(estimate.twist, records.reference.ramp.twist) / speed
        if estimate.outlier < 0:  # wheels that spin may account for this much of it
            progress -= estimate.misfit
        resisted = -power(estimate.external, records.reference.ramp.twist) / speed
        strained: bool = resisted > STRAIN * self.body.strength and progress < SLOWED * speed
        blocked = blocked or strained or records.output.pressing
        change = dt if blocked or headway(progress, speed) < 1.0 else -dt
        if change > 0.0 and records.commands.goal.live and speed < INCHING and not estimate.contact:
            change *= INCHING_PACE
        self.stalled_for = clamp(self.stalled_for + change, 0.0, STALL_TIME)
        health.stalled = self.stalled_for >= STALL_TIME or (health.stalled and self.stalled_for > 0)
