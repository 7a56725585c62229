"""One pass: read, estimate, judge, select a behaviour, apply a law."""

from typing import Any

from ..kinematics._arrays import blank, buffer, export, exported
from ..kinematics._vectors import Vector, store
from ._commands import number
from ._goal import STOPPED, UNDRIVABLE
from ._machine import Machine
from ._records import Records
from ._results import ControlOutput
from ._state import Body, Settings, State
from .estimation._estimator import Estimator
from .health._monitor import Monitor
from .laws._laws import Laws

MAX_TIME = 1e15  # s. Beyond it a double no longer resolves a cycle, so nothing could expire.


class Stages(State):
    """All state but the behaviours'."""

    records: Records
    estimator: Estimator
    monitor: Monitor
    laws: Laws


class Cycle:
    stages: Stages
    machine: Machine

    def __init__(self, body: Body, settings: Settings, machine: Machine) -> None:
        self.stages, self.machine = Stages(body, settings), machine

    def step(
        self, t: Any, angles: Any, speeds: Any, positions: Any, torques: Any, acting: bool
    ) -> ControlOutput:
        """If it is not ``acting``, nothing is concluded from how the wheels answer."""
        stages, records = self.stages, self.stages.records
        time = number("t", t)
        records.readings.take(angles, speeds, positions, torques)
        self._keep_time(time)
        records.readings.hold_spikes(records.clock, records.output.commands)
        records.readings.count_misses(records.clock.late)
        if not acting:
            records.commands.drop(UNDRIVABLE)
            self.machine.let_go(records)
        elif records.health.touched:
            records.commands.drop(STOPPED)
        stages.estimator.update(records, acting)
        stages.monitor.update(records, acting)
        if not records.health.drivable:
            records.commands.goal.end(UNDRIVABLE)
        if acting:
            self.machine.update(records)
        stages.laws.update(records)
        records.readings.interrupted = False
        return self._output()

    def step_open_loop(self, t: Any, sample: Any) -> ControlOutput:
        """``sample(twist, angles)`` gives the readings of a base that follows at once."""
        stages, records = self.stages, self.stages.records
        self._keep_time(number("t", t))
        stages.monitor.conclude(records)
        self.machine.update(records)
        before = export(records.readings.angles, stages.geometry.count, 0)
        angles, speeds = sample(records.reference.ramp.twist, before)
        records.readings.take(angles, speeds, None, None)
        stages.estimator.follow_exactly(records)
        stages.laws.wrench.assist.reset()  # a base that is not there cannot lag
        stages.laws.update(records)
        return self._output()

    @exported
    def stop(self, brake: bool) -> None:
        """As :meth:`Controller.stop`."""
        self.stages.records.commands.drop(STOPPED)
        self.stages.records.readings.interrupted = True
        self.machine.stop(self.stages.records, brake)

    @exported
    def reset(self) -> None:
        self.machine.let_go(self.stages.records)
        self.stages.reset()

    def _keep_time(self, t: float) -> None:
        records, clock = self.stages.records, self.stages.records.clock
        if not abs(t) < MAX_TIME:
            self.stop(False)
            self.machine.let_go(records)
            records.readings.skipped += 1
            t = clock.now
        went_back: bool = t < clock.now
        clock.tick(t)
        records.readings.interrupted = records.readings.interrupted or went_back
        records.readings.gyro.expire(clock, went_back, self.stages.settings.joint_state_timeout)
        records.commands.expire(clock, went_back)

    def _output(self) -> ControlOutput:
        records, count = self.stages.records, self.stages.geometry.count
        result = blank(ControlOutput)
        result.wheel_commands = export(records.output.commands, count, 2)
        result.pivot_forces = export(records.output.forces, count, 2)
        result.pivot_angles = export(records.readings.angles, count, 0)
        result.wrench = as_array(records.output.wrench)
        result.twist = as_array(records.estimate.best_twist)
        result.pose = as_array(records.estimate.pose)
        return result


def as_array(vector: Vector) -> Any:
    numbers = buffer()
    store(vector, numbers)
    return export(numbers, 3, 0)
