"""The platform's feedback: a position loop for both modes, and an integrator for torques."""

from ...kinematics._vectors import ZERO, Vector, add, advanced, blend, is_zero, scaled, subtract
from .._records import Records
from .._state import State
from ._gains import Gains

USUAL_DELAY = 0.009  # s. The feedback makes up for this much; a longer delay is waited out.
LEAD = 0.003  # s of any delay that it still makes up for, as much as in the fastest loop.
POSITION_MEMORY = 0.01  # m of travel after which a position error is forgotten.
MAX_OFFSET = 0.02  # m. A base that is pushed further does not come all the way back.
CREEP_SPEED = 0.2  # m/s. A base that skids faster is stopped where it is, not brought back.
MAX_CORRECTION = 0.025  # m/s added to make up for lost ground, so that no catching up shows.
YIELD = 0.0005  # m that a base at rest gives way to a load. A wall is then not pushed for ever.
HELD_BACK = 0.001  # m. A base that lags by more when its reference stops has met something.
RETREAT = 0.003  # m at most. The motors press no deeper than that into a dock of 150 N/mm.
SMALL_LOAD = 0.02  # m/s². Less than the wheels' rolling friction, so not worth holding against.
OVERSPEED = 0.02  # m/s by which the base leads when the integrator unwinds at the bandwidth.
MAX_UNWINDING = 4.0  # times the bandwidth. Faster would not get through the loop's delay.


class Feedback(State):
    """A cascade on the errors of position and twist."""

    expected: Vector
    """The reference as the measurements should show it, after the loop's delay."""
    error: Vector
    """That twist less the measured one."""
    offset: Vector
    """The position error: the integral of ``error``, which fades with distance."""
    correction: Vector
    """The twist that takes the base back by that offset."""
    load: Vector
    """The integral term: slope, friction and unknown mass, as an acceleration."""

    def update(self, records: Records, twist: Vector, measured: Vector, gains: Gains) -> None:
        """``twist`` is to be followed."""
        if records.health.stall_ended:
            self.load = ZERO
        if records.reference.settled or records.output.pressing:
            self.offset = ZERO
        self._back_off(records)
        self._compare(records, twist, measured, gains.delay)
        self._correct_position(records, twist, gains.position())
        if self.settings.effort:
            self._integrate(records, gains)
        records.output.offset = self.body.norm(self.offset)
        records.output.load = self.body.norm(self.load)

    def unwinding(self, records: Records, push: Vector) -> float:
        """In bandwidths: how fast an integral that accelerates the base by ``push`` must fade.

        It is zero unless the base leads the reference in that direction by more than slip.
        """
        size = self.body.norm(push)
        lead = -self.body.inner(add(self.error, self.correction), push) / size if size else 0.0
        lead = max(lead - records.estimate.misfit, 0.0) / OVERSPEED
        return min(lead * lead, MAX_UNWINDING)

    def _back_off(self, records: Records) -> None:
        """A base that has been held back goes back by its lag, instead of pressing on."""
        ramp = records.reference.ramp
        if ramp.is_resting():
            lag = -self.body.inner(self.offset, ramp.acceleration)
            if lag > HELD_BACK * self.body.norm(ramp.acceleration) > 0.0:
                self.offset = self.body.clipped(scaled(-1.0, self.offset), RETREAT)

    def _compare(self, records: Records, twist: Vector, measured: Vector, delay: float) -> None:
        lag, dt = min(2.0 * (delay - USUAL_DELAY), delay - LEAD), records.clock.dt
        self.expected = blend(twist, self.expected, lag / (lag + dt) if lag > 0.0 else 0.0)
        self.error = subtract(self.expected, measured)
        if self.geometry.count == 1:  # a lone drive can steer its own pivot and nothing else
            x, y, yaw = self.error
            self.error = x - yaw * self.geometry.y[0], y + yaw * self.geometry.x[0], 0.0

    def _correct_position(self, records: Records, twist: Vector, gain: float) -> None:
        body, ramp, dt = self.body, records.reference.ramp, records.clock.dt
        resting: bool = ramp.is_resting() and is_zero(ramp.acceleration)
        speed = max(body.norm(self.expected), records.estimate.speed - CREEP_SPEED)
        kept = 1.0 / (1.0 + speed * dt / POSITION_MEMORY)
        self.offset = body.clipped(scaled(kept, advanced(self.offset, self.error, dt)), MAX_OFFSET)
        give = YIELD / max(body.norm(self.load), SMALL_LOAD) if resting else 0.0
        most = MAX_CORRECTION if resting else min(body.norm(twist), MAX_CORRECTION)  # no reversal
        self.correction = body.clipped(scaled(gain, advanced(self.offset, self.load, -give)), most)

    def _integrate(self, records: Records, gains: Gains) -> None:
        """Anti-windup: it does not grow in saturation, and unwinds fast once the base leads."""
        before, dt = self.body.norm(self.load), records.clock.dt
        kept = 1.0 / (1.0 + self.unwinding(records, self.load) * gains.bandwidth * dt)
        self.load = scaled(
            kept, advanced(self.load, add(self.error, self.correction), gains.integral() * dt)
        )
        if records.output.saturated:
            self.load = self.body.clipped(self.load, before)
