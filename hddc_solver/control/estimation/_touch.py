"""The wrench that the world puts on the base, by a momentum observer."""

from ...kinematics._arrays import Buffer, Rows, Square, buffer
from ...kinematics._vectors import ZERO, Vector, add, advanced, blend, clamp, scaled, subtract
from .._records import TRACK, Records
from .._state import State
from ._delay import SPEED_FILTER

OBSERVER_LAG = 0.025  # s, in two equal stages. A faster estimate shows the tyres' vibration.
SLIDING_RATE = 0.05  # rad/s from which a joint's dry friction is whole; above the encoders' noise.
STEADY_TIME = 0.3  # s. A force that changes more slowly, as a slope's does, tells nothing of mass.
MASS_PRIOR = 0.002  # m²/s³ of evidence that the stated mass is worth: a twentieth of a ramp's.
MASS_MEMORY = 0.5  # m²/s³ after which evidence is forgotten: about five ramps.
ON_COURSE = 0.03  # m/s. A base that is further from its reference has met something.
LIGHTEST, HEAVIEST = -0.5, 1.5  # of the stated mass, that a load may add
CONTACT_WEIGHT = 1.0  # m/s², times the mass, is a contact: the pull of a slope of 6°.
CONTACT_SHARE = 0.8  # of ``max_force`` is one too, so that a base that presses at its limit has it.
CONTACT_TIME = 0.1  # s for which it must last. The blow of a sill is over sooner.


class Rate(State):
    """The rate of a series of impulses, through two low-pass stages."""

    first: Vector
    second: Vector

    def update(self, impulse: Vector, dt: float, lag: float) -> Vector:
        time = dt + 0.5 * lag
        self.first = advanced(self.first, advanced(impulse, self.first, -dt), 1.0 / time)
        self.second = blend(self.second, self.first, dt / time)
        return self.second


class Payload(State):
    """The mass that the platform does not state, from the force that each ramp seems to meet.

    The reference's acceleration is the instrumental variable, so a push from outside is no mass.
    """

    planned: Vector
    steady: Square
    """The slow parts of that acceleration, of the measured one, and of the force."""
    evidence: float
    memory: float
    """Of those parts, in s. It grows from zero, so that a slope is steady from the start."""

    def update(self, records: Records, acceleration: Vector, force: Vector, lag: float) -> None:
        estimate, reference, dt = records.estimate, records.reference, records.clock.dt
        self.planned = blend(self.planned, reference.ramp.acceleration, dt / (dt + lag))
        self.memory = min(self.memory + 0.25 * dt, STEADY_TIME)
        planned = self._sudden(0, self.planned, dt)
        acceleration, force = self._sudden(1, acceleration, dt), self._sudden(2, force, dt)
        error = self.body.norm(subtract(reference.ramp.twist, estimate.ground))
        free: bool = reference.law == TRACK and not (reference.led or records.output.pressing)
        free = free and self.memory > 0.25 * STEADY_TIME
        if free and error < ON_COURSE + estimate.delay and not records.health.slip:
            news = (planned[0] ** 2 + planned[1] ** 2) * dt
            self.evidence += news * (1.0 - min(self.evidence / MASS_MEMORY, 1.0))
            missed = advanced(force, acceleration, estimate.payload)
            change = (planned[0] * missed[0] + planned[1] * missed[1]) * dt
            payload = estimate.payload - change / (self.evidence + MASS_PRIOR)
            estimate.payload = clamp(payload, LIGHTEST * self.body.mass, HEAVIEST * self.body.mass)

    def _sudden(self, row: int, value: Vector, dt: float) -> Vector:
        share = dt / (dt + self.memory) if dt else 0.0
        self.steady[row][0] += (value[0] - self.steady[row][0]) * share
        self.steady[row][1] += (value[1] - self.steady[row][1]) * share
        return value[0] - self.steady[row][0], value[1] - self.steady[row][1], 0.0


class Touch(State):
    """external = M (dv/dt + ω × v) − G (motors − friction − the drives' own inertia), filtered.

    Each step adds its impulse, so no acceleration is ever differenced from one sample.
    """

    payload: Payload
    torques: Rows
    """Through three lags, which make them as late as the speeds that they cause."""
    turning: Buffer
    """Each castor's last yaw rate, and the base's last ``twist``."""
    twist: Vector
    traction: Rate
    acceleration: Rate
    touched_for: float

    def update(self, records: Records, acting: bool) -> None:
        estimate, readings, dt = records.estimate, records.readings, records.clock.dt
        known: bool = readings.has_torques or (acting and self.settings.effort)
        goes_on: bool = estimate.feels and not records.clock.late
        impulse = self._impulse(records)
        turn = self.body.acceleration_of(self.body.wrench_for(ZERO, estimate.ground))
        change = advanced(subtract(estimate.ground, self.twist), turn, dt)
        self.twist, estimate.feels = estimate.ground, known and records.health.drivable
        if not (estimate.feels and goes_on):
            impulse = change = ZERO
        lag = OBSERVER_LAG if readings.has_torques else max(OBSERVER_LAG, 2.0 * estimate.delay)
        estimate.traction = self.traction.update(impulse, dt, lag)
        acceleration = self.acceleration.update(change, dt, lag)
        stated = subtract(self.body.wrench_for(acceleration, ZERO), estimate.traction)
        if estimate.feels:
            self.payload.update(records, acceleration, stated, lag + estimate.delay)
        load = scaled(estimate.payload / self.body.mass, self.body.wrench_for(acceleration, ZERO))
        estimate.external = add(stated, (load[0], load[1], 0.0)) if estimate.feels else ZERO
        estimate.touch_lag = lag
        self._watch_contact(records)

    def _watch_contact(self, records: Records) -> None:
        estimate, dt = records.estimate, records.clock.dt
        least = min(CONTACT_WEIGHT * self.body.mass, CONTACT_SHARE * self.settings.max_force)
        change = dt if self.body.force_of(estimate.external) > least else -dt
        self.touched_for = clamp(self.touched_for + change, 0.0, CONTACT_TIME)
        lasts: bool = estimate.contact and self.touched_for > 0.0
        estimate.contact = self.touched_for >= CONTACT_TIME or lasts

    def _impulse(self, records: Records) -> Vector:
        """What the drives have given the chassis in this step, in N s."""
        body, geometry, readings, dt = self.body, self.geometry, records.readings, records.clock.dt
        wheels = buffer()
        pivots = buffer()
        for j in range(2 * geometry.count):
            torque = self._torque(records, j) - self._friction(readings.speeds[j], j & ~1)
            wheels[j] = torque * dt - body.spin[j] * readings.changes[j]
        geometry.forces_of(wheels, pivots)
        for i in range(geometry.count):
            rate, offset = records.estimate.pivot_rates[i], geometry.offset[i]
            turning, inertia = rate + records.estimate.ground[2], body.castors[i]
            swing = (inertia - body.wheels[2 * i + 1]) * offset * (turning - self.turning[i])
            pivots[2 * i + 1] -= swing + self._friction(rate, 2 * i + 1) / offset * dt
            self.turning[i] = turning
            if not (readings.valid[i] and records.health.trusted[i]):
                pivots[2 * i] = pivots[2 * i + 1] = 0.0
        return geometry.wrench_of(pivots)

    def _torque(self, records: Records, j: int) -> float:
        readings, dt = records.readings, records.clock.dt
        torque, late = readings.torques[j], SPEED_FILTER
        if not readings.has_torques:
            torque = records.output.commands[j] if self.settings.effort else 0.0
            late = records.estimate.delay - 0.5 * records.clock.period
        for stage in range(3):
            self.torques[stage][j] += (torque - self.torques[stage][j]) * dt / (dt + late / 3.0)
            torque = self.torques[stage][j]
        return torque

    def _friction(self, rate: float, k: int) -> float:
        dry = self.body.friction * clamp(rate / SLIDING_RATE, -1.0, 1.0)
        return dry + self.body.drag[k] * rate
