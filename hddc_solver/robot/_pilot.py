"""A Controller at the joints: offsets and signs, the watchdog, and the way to a stop."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..control import ControlOutput
from ..control._trajectory import Trajectory
from ..description._wiring import Wiring
from ..errors import InputError
from ..kinematics._arrays import Array
from ..recording._format import OBSERVE, OPEN_LOOP, STEP
from ..recording._recorder import Joints, Recorded, Recorder
from ._gate import CALLED, FOLLOWING, HELD_DOWN, TOUCHED, Gate, Motors

LONGEST_BRAKING = 6.0  # s. A base whose ramp takes longer is left to the drives' own brake.
TIMEOUTS = {
    "twist": "cmd_vel_timeout",
    "wrench": "cmd_wrench_timeout",
    "guidance": "cmd_vel_timeout",
}
"""Each kind of command, with the parameter that ends it."""


class Pilot:
    """What every program that runs a Controller on a base does around it.

    Joint values are as the encoders and motors have them: pivot, left and right wheel of each
    drive. ``t`` is on the Controller's clock. ``now`` is on a clock that never stands still.

    Attributes:
        engaged: whether commands are taken. Odometry goes on in any case.
        motors: what the drives did with the commands in the last cycle.
        output: the last cycle's result.
        running: whether readings arrive.
        cycles: how many have run.
        fed: when readings last came, on the clock of ``now``.
    """

    def __init__(
        self, controller: Recorded, recorder: Recorder, gate: Gate, brake_on_resume: bool = False
    ) -> None:
        self.controller, self.recorder, self.gate = controller, recorder, gate
        self._wiring, self._brake_on_resume = Wiring(controller.platform), brake_on_resume
        unknown = [math.nan] * (3 * len(self._wiring.rows))
        self._joints: tuple[Sequence[float], Sequence[float]] = unknown, unknown
        self.engaged = self.running = False
        self.motors = Motors.OFF
        self.output: ControlOutput | None = None
        self.cycles, self._worst_gap = 0, 0.0
        self.fed = self._braking_until = -math.inf
        self._t = 0.0

    @property
    def joints(self) -> Array:
        """Positions and speeds, ``(2, n, 3)``, positive forward and without the offsets."""
        joints, wiring = np.array(self._joints).reshape(2, -1, 3), np.array(self._wiring.rows)
        joints[0, :, 0] -= wiring[:, 1]
        joints[:, :, 1:] *= wiring[:, 2:]
        return joints

    def engage(self) -> None:
        """Take commands from now on."""
        self.engaged = True

    def disengage(self) -> None:
        """Take no more commands, and give up the wheels once the base is at rest."""
        self.engaged = False
        self.brake()

    def let_go(self) -> None:
        """Give up the wheels at once."""
        self.engaged, self._braking_until = False, -math.inf

    def stop(self, cause: str = CALLED) -> None:
        """Brake, and take no command until the gate's latch is cleared."""
        if not self.gate.latch:
            self.gate.latch = cause
            self.brake()

    def brake(self) -> None:
        """Drop the commands, and slow to rest at the deceleration limit."""
        if not self.braking:
            moving = self.controller.state not in ("idle", "no_feedback")
            self._braking_until = self._t + LONGEST_BRAKING if moving else -math.inf
        self.controller.stop(brake=self._t < self._braking_until)

    @property
    def braking(self) -> bool:
        """Whether that is still going on, with good feedback."""
        return self.running and self._t < self._braking_until and self.controller.state == "braking"

    @property
    def stop_cause(self) -> str:
        """Why no command is followed, if that is because of a stop."""
        stopped = self.motors in (Motors.STOPPED, Motors.HELD_DOWN)
        return self.gate.cause() or ("the drives are stopped" if stopped else "")

    def command(self, kind: str, t: float, value: Any) -> None:
        """Give the Controller a gyro's ``yaw_rate``, or a command that no stop forbids."""
        if kind == "yaw_rate":
            return self.controller.measure_yaw_rate(t, *value)
        timeout = self.controller.parameters[TIMEOUTS[kind]]
        if not (self.gate.admits(kind, any(value), timeout) and self.engaged):
            return
        if kind != "guidance":
            getattr(self.controller, f"command_{kind}")(t, value)
        else:
            self.controller.command_guidance(t if any(value) else t - 2 * timeout)

    def aim(self, t: float, goal: Sequence[float] | Trajectory, relative: bool) -> None:
        """Give the Controller a pose, or a trajectory whose times count from ``t``.

        Raises:
            InputError: if it is refused. A goal comes only once, so none is dropped in silence.
        """
        admitted = self.gate.admits("goal", True, self.controller.parameters["cmd_vel_timeout"])
        if not (admitted and self.engaged and self.motors is FOLLOWING):
            raise InputError(self.stop_cause or "the motors follow no commands")
        if isinstance(goal, Trajectory):
            self.controller._follow(t, replace(goal, times=goal.times + t))
        else:
            self.controller.command_pose(t, goal, relative=relative)

    def expire(self, kind: str) -> None:
        """End a command before its time."""
        long_ago = self._t - 2 * self.controller.parameters[TIMEOUTS[kind]]
        values = () if kind == "guidance" else [(0.0, 0.0, 0.0)]
        getattr(self.controller, f"command_{kind}")(long_ago, *values)

    def step(
        self,
        t: float,
        positions: Sequence[float],
        speeds: Sequence[float],
        efforts: Sequence[float] | None,
        motors: Motors,
    ) -> list[float] | None:
        """Run a cycle. Gives each wheel's joint command, or None if the wheels are not ours."""
        self._joints = positions, speeds
        ours = motors is FOLLOWING and (self.engaged or self.braking)
        self._t, self.motors, self.running = t, motors, True
        self.cycles += 1
        if motors is HELD_DOWN:
            self.gate.hold()
        commands = self._cycle(t, STEP if ours else OBSERVE, (positions, speeds, efforts))
        if self.controller.stopped:  # the gate keeps the latch from here on
            self.stop(TOUCHED)
            self.controller.resume()
        return commands

    def step_open_loop(self, t: float) -> list[float] | None:
        """Run a cycle on ideal castors."""
        self._t, self.motors, self.running = t, Motors.FOLLOWING, True
        self.cycles += 1
        return self._cycle(t, OPEN_LOOP, (*self._joints, None))

    def feed(self, now: float) -> None:
        """New readings have come."""
        if self.running and now - self.fed > self._worst_gap:
            self._worst_gap = now - self.fed
        self.fed = now

    def take_worst_gap(self) -> float:
        """The longest wait for readings since the last call, in s."""
        gap, self._worst_gap = self._worst_gap, 0.0
        return gap

    def is_starved(self, now: float) -> bool:
        """Whether the readings are older than ``joint_state_timeout``."""
        return bool(now - self.fed > self.controller.parameters["joint_state_timeout"])

    def interrupt(self, now: float, expected: bool = False) -> None:
        """The readings have ceased. No command outlasts that."""
        self._worst_gap, self.running = max(self._worst_gap, now - self.fed), False
        if self.engaged and not expected:
            self.recorder.tell("The readings have ceased", alarm=True)
        self.forget()

    def forget(self) -> None:
        """Drop the commands. The next cycles stop the base, unless it is meant to coast."""
        self.controller.stop(brake=self._brake_on_resume or bool(self.gate.latch))

    def _cycle(self, t: float, kind: float, joints: Joints) -> list[float] | None:
        controller, output, commands = self.controller, None, None
        pivots, speeds, positions, torques = self._wiring.readings(*joints)
        self.recorder.begin_cycle(t)
        try:
            if kind == OPEN_LOOP:
                output = controller.step_open_loop(t)
            else:
                run = controller.step if kind == STEP else controller.observe
                output = run(t, pivots, speeds, positions, wheel_torques=torques)
            if kind != OBSERVE:
                commands = self._wiring.commands(output.wheel_commands.tolist())
        finally:
            self.recorder.end_cycle(t, kind, joints, output, commands)
        self.output = output
        if commands and not math.isfinite(sum(commands)):
            raise FloatingPointError(f"the wheel commands {commands} are not finite")
        return commands
