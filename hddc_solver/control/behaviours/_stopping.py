"""Bring the base to rest and keep it there, by one method after another."""

from math import hypot

from ...kinematics._vectors import ZERO, clamp
from .._behaviour import DONE, FAILED, GOING_ON, Behaviour, begin_tracking, follow
from .._records import BRAKE, REST_DISTANCE, REST_TIME, TRACK, ZEROS, Records
from .._state import State

BRAKING, HOLDING, IDLE, HALTED, RUNAWAY, RELEASED = range(6)

DISPLACED = 0.002  # m. A base that was this far from its place picks a new one when it stands.
NO_LOAD = 0.01  # m/s². Half of the feedback's SMALL_LOAD; a slope of 0.06°.
ARRIVED = (
    0.003  # m/s. A base that is slower when its ramp ends rolls no further than REST_DISTANCE.
)
GAIN = 0.3  # m/s. A base that can be held gains far less before it stops.
RESTLESS = 0.015  # m/s. Below the feedback's largest correction, and above the encoders' noise.
GIVE_UP = 1.0  # s above that, at a reference of zero. Sound feedback stops a base far sooner.
BLANKING = 0.1  # s after a change of method, in which the last method's torque still acts.
MAX_ACCELERATION = 10.0  # m/s². No tyre grips so well, so a faster change is a wrong sample.


class Trial(State):
    """How the pivots' mean speed, in m/s, has fared under one method of stopping."""

    speed: float
    start: float
    slowest: float
    age: float
    gaining: float
    """The time since it was slowest, in s."""
    restless: float
    """For how long it has been above RESTLESS at a reference of zero, in s."""

    def update(self, records: Records) -> None:
        dt, speed, ramp = records.clock.dt, self._mean_speed(records), records.reference.ramp
        if self.age:
            most = MAX_ACCELERATION * dt
            speed = clamp(speed, self.speed - most, self.speed + most)
        self.slowest += ramp.gaining() * dt  # a jerk limit's run-on is no runaway
        if self.age < BLANKING:
            self.slowest = self.start = speed
        self.gaining = self.gaining + dt if speed > self.slowest else 0.0
        self.speed, self.slowest, self.age = speed, min(self.slowest, speed), self.age + dt
        restless: bool = ramp.is_resting() and speed > RESTLESS
        self.restless = max(0.0, self.restless + (dt if restless else -dt))

    def has_gained(self) -> bool:
        return self.speed > self.slowest + GAIN

    def _mean_speed(self, records: Records) -> float:
        """Of the pivots whose drives can brake."""
        readings, health = records.readings, records.health
        total = count = 0.0
        for i in range(self.geometry.count):
            if health.braking[2 * i] or health.braking[2 * i + 1]:
                total += hypot(readings.velocities[2 * i], readings.velocities[2 * i + 1])
                count += 1.0
        return total / count if count else 0.0


class Stopping(Behaviour):
    """The feedback comes first, then each wheel's own brake, and then zeros.

    Swapped or inverted readings turn the feedback into a drive, and can do that even to the
    wheels' own brake. Only letting go tells that from a slope that is too steep.
    """

    STATES = ("braking", "holding", "idle", "halted", "runaway", "released")

    phase: int = IDLE
    trial: Trial
    age: float
    """Of the phase, or of the place that is held, in s."""
    arriving: bool = True
    """Whether it comes from a commanded motion, and not from rolling by itself."""
    anchored: bool
    """Whether it has taken the place where it stands for the one to hold."""
    coasting: float = -1.0
    """The acceleration under zeros, in m/s²; less than any that counts until it has been tried."""

    def enter(self, phase: int, records: Records) -> None:
        reference = records.reference
        if phase >= RUNAWAY or records.clock.broken:  # speeds from before prove nothing
            self.trial.reset()
        if phase == BRAKING:
            self._begin_braking(records)
        else:
            reference.ramp.reset()
            reference.law = TRACK if phase == HOLDING else ZEROS
            reference.restarted = records.clock.broken
        reference.wrench, reference.going = ZERO, False
        self.phase, self.age, self.anchored = phase, 0.0, False

    def update(self, records: Records) -> int:
        holds: bool = self.settings.hold_position or (
            records.commands.are_fresh() and records.health.drivable
        )
        if self.phase >= RUNAWAY:
            return self._last_resort(records) if holds else DONE
        if holds or self.phase < IDLE:
            if self.trial.has_gained() or self.trial.restless > GIVE_UP:
                return FAILED
        else:
            self.trial.reset()
        if self.phase == BRAKING:
            return self._brake(records)
        if self.phase == HOLDING:
            return self._hold(records, holds)
        return self._idle(records, holds) if self.phase == IDLE else self._halt(records, holds)

    def _begin_braking(self, records: Records) -> None:
        """Braking must end even if gaps keep coming and the measured twist stays high."""
        ramp = records.reference.ramp
        slower: bool = self.body.norm(ramp.twist) <= records.estimate.speed
        if records.reference.law == TRACK and slower:
            ramp.urgent = ramp.urgent or records.clock.broken
            records.reference.restarted = records.clock.broken
        else:
            begin_tracking(records)

    def _brake(self, records: Records) -> int:
        if records.reference.ramp.is_resting():
            return DONE
        self.trial.update(records)
        follow(records, ZERO)
        return GOING_ON

    def _hold(self, records: Records, holds: bool) -> int:
        """Where the base has come to rest, the feedback gives way to its load.

        On a slope the base moves by half a millimetre, and the load stays. Against friction or
        a wall the load vanishes, and zeros will do. In velocity mode, zeros brake by themselves.
        """
        estimate, output = records.estimate, records.output
        arrived: bool = self.arriving and (estimate.speed < ARRIVED or not self.settings.effort)
        waited: bool = self.age >= REST_TIME
        if not holds and (arrived or waited):
            return DONE
        rests: bool = waited and estimate.is_at_rest()
        if (rests or arrived) and output.offset < REST_DISTANCE and output.load < NO_LOAD:
            return DONE
        self.anchored = self.anchored and output.offset <= DISPLACED
        if rests and not self.anchored:
            records.reference.settled, self.anchored, self.age = True, True, 0.0
        self.age += records.clock.dt
        self.trial.update(records)
        return GOING_ON

    def _idle(self, records: Records, holds: bool) -> int:
        if holds and records.estimate.moved:
            self.arriving = False
            if not self.settings.effort:  # servos have braked already, and must not let go again
                records.reference.law = TRACK
            return DONE
        self.trial.update(records)
        return GOING_ON

    def _halt(self, records: Records, holds: bool) -> int:
        health = records.health
        if health.drivable and not health.stale:
            return DONE
        if holds and health.disagreeing:
            return FAILED
        records.reference.law = BRAKE if holds else ZEROS
        self.trial.update(records)
        return GOING_ON

    def _last_resort(self, records: Records) -> int:
        """The brake is kept if the base gathers speed more slowly with it than without."""
        trial = self.trial
        trial.update(records)
        if self.phase == RUNAWAY:
            records.reference.law = BRAKE
            if trial.has_gained():
                if trial.speed - trial.slowest > self.coasting * trial.gaining:
                    return FAILED
                trial.reset()
        elif trial.has_gained() or trial.age > GIVE_UP:
            if trial.has_gained() or trial.speed > max(trial.start, RESTLESS):
                self.coasting = (trial.speed - trial.start) / trial.age
                return FAILED
            trial.reset()
        return GOING_ON
