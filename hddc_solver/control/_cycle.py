"""One control cycle: estimate, judge, command, apply a law, limit."""

from ._clock import Clock
from ._results import ControlOutput
from ._settings import Settings
from ._stages import Stages
from .commands._command import REST
from .laws._law import Law


class Cycle:
    """Runs the stages in their order. The readings are in place when it starts."""

    def __init__(self, stages: Stages, clock: Clock) -> None:
        self._stages, self._clock = stages, clock
        self._tracking = self._was_braking = False
        self._scrub = self._unseen = 0.0

    def configure(self, settings: Settings) -> None:
        self._effort = settings.effort
        self._holds: bool = settings.values["hold_position"]
        self._timeout: float = settings.values["joint_state_timeout"]

    def run(self, bad: int) -> ControlOutput:
        """``bad`` counts the drives whose readings were of no use."""
        s, clock = self._stages, self._clock
        self.estimate(bad)
        s.delay.update(clock.dt, clock.period, True)
        self.judge()
        self.command()
        return self.apply()

    def observe(self, bad: int) -> ControlOutput:
        """Nothing acts on the wheels, so nothing is concluded from how they answer."""
        s, clock = self._stages, self._clock
        self.stop(False)
        self.estimate(bad)
        s.delay.update(clock.dt, clock.period, False)
        s.frozen.update(clock.dt, False)
        s.traction.update(clock.dt, s.delay.delay)
        s.stall.update(clock.dt)
        s.monitor.judge(clock.dt, 0.0, True)
        s.runaway.reset()
        s.assist.reset()
        s.limiter.limit(s.zeros)
        return s.limiter.output(s.gyro, s.odometry)

    def estimate(self, bad: int) -> None:
        s, clock = self._stages, self._clock
        s.monitor.admit(bad, clock.late)
        s.estimate.update(clock.elapsed, bad > 0 and s.monitor.enough)
        s.standstill.update(clock.elapsed)
        self._unseen += clock.passed
        seen, gap = bad < s.readings.count, self._unseen >= self._timeout
        if seen:
            s.travel.update(self._unseen, gap)
        s.gyro.update(clock.now, clock.elapsed, clock.period)
        if seen:
            s.odometry.advance(self._unseen, gap)
            self._unseen = 0.0
        s.grip.update(clock.dt, clock.period)

    def judge(self) -> None:
        s, dt = self._stages, self._clock.dt
        s.frozen.update(dt, s.commands.resting or not s.monitor.drivable)
        s.traction.update(dt, s.delay.delay)
        s.stall.update(dt)
        s.monitor.judge(dt, self._scrub, s.commands.resting)
        moving = s.commands.fresh == "wrench" or not s.commands.resting
        if (moving and s.monitor.drivable) or not (self._holds or s.states.following):
            s.runaway.reset()
        else:
            s.runaway.update(dt, s.ramp.resting, s.monitor.disagreeing)

    def command(self) -> None:
        """Pick the state, and move the reference if that state tracks one."""
        s, dt = self._stages, self._clock.dt
        pushing = self._effort and s.commands.fresh == "wrench"
        s.holding.update(dt, s.commands.resting and s.ramp.resting and not pushing)
        parked = s.holding.parked or s.runaway.tripped or s.frozen.stale > 0
        state = s.states.update(dt, s.monitor.drivable, parked, self._was_braking)
        if pushing or parked or not s.states.following:
            self._stop_tracking()
            if not (s.states.following or s.holding.parked):
                s.holding.park()
            return
        if not self._tracking:
            self._start_tracking(state)
            dt = min(dt, self._clock.period)  # the reference is new, and has no gap to make up
        self._was_braking = state == "braking"
        if state == "wrench":
            s.ramp.yield_to(s.commands.wrench.value, dt)
        else:
            s.ramp.follow(s.commands.twist.value, dt)
        s.ramp.wait_for_base(s.delay.delay, dt)

    def apply(self) -> ControlOutput:
        s, clock = self._stages, self._clock
        s.gains.update(s.delay.delay)
        law: Law = s.zeros
        self._scrub = 0.0
        if self._tracking:
            law = self._track()
        elif s.states.state == "wrench":
            s.wrench_law.update(s.commands.wrench.value, clock.period, clock.dt)
            law, self._scrub = s.wrench_law, s.wrench_law.scrub
        elif self._needs_brake():
            s.brake_law.update(clock.dt)
            law = s.brake_law
        if law is not s.brake_law:
            s.brake_law.release()
        if law is not s.wrench_law:
            s.assist.reset()
        s.limiter.limit(law)
        return s.limiter.output(s.gyro, s.odometry)

    def interrupt(self) -> None:
        """Tracking will begin again from the twist that is measured then."""
        self._tracking = False
        self._stages.runaway.restart()
        self._stages.brake_law.release()

    def stop(self, brake: bool) -> None:
        """As :meth:`Controller.stop`."""
        self._stages.commands.drop()
        self._stages.states.stop(brake)
        self._stages.holding.park()
        self._stop_tracking()
        self.interrupt()

    def state(self) -> str:
        state = self._stages.states.state
        return "holding" if state == "idle" and self._stages.brake_law.active else state

    def saturated(self) -> bool:
        """Whether a limit on torque, wheel speed or pivot rate held the base back."""
        s = self._stages
        return s.limiter.saturated or (self._tracking and s.castors.factor < 1.0)

    def _needs_brake(self) -> bool:
        """In velocity mode the zeros brake."""
        s = self._stages
        blind = self._holds and (s.frozen.stale > 0 or not s.monitor.drivable)
        return (blind or s.runaway.tripped) and self._effort and not s.runaway.released

    def _start_tracking(self, state: str) -> None:
        s = self._stages
        if state == "holding":
            s.ramp.stop()
        else:  # braking must end even if gaps keep coming and the measured twist stays high
            s.ramp.restart(self._was_braking and state == "braking")
        s.feedback.restart(s.ramp.velocity())
        s.servos.reset()
        self._tracking = True

    def _stop_tracking(self) -> None:
        self._stages.ramp.stop()
        self._tracking = self._was_braking = False

    def _track(self) -> Law:
        s, clock = self._stages, self._clock
        leader = s.commands.wrench if s.states.state == "wrench" else s.commands.twist
        s.castors.plan(clock.period, s.delay.horizon, leader.value != REST)
        self._scrub = s.castors.scrub
        if s.castors.factor < 1.0:
            s.ramp.slow(s.castors.factor, clock.dt)
        if s.stall.ended:
            s.feedback.reset()
            s.servos.reset()
        elif s.holding.settled:
            s.feedback.anchor()
        resting = s.ramp.resting and not s.ramp.changing()
        s.feedback.update(clock.dt, resting, s.limiter.saturated)
        s.twist_law.update(s.commands.wrench.value, clock.dt)
        return s.twist_law
