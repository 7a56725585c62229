"""The Controller: the public face of the control cycle."""

import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..description import Platform, load_platform
from ..errors import InputError, ParameterError
from ._clock import Clock
from ._cycle import Cycle
from ._parameters import DEFAULTS
from ._results import ControlOutput, ControlStatus
from ._settings import Settings
from ._stages import Stages
from .commands._command import REST, number, triple
from .estimation._ideal import IdealBase

MAX_TIME = 1e15  # s. Beyond it a double no longer resolves a cycle, so nothing could expire.
MAX_YAW_RATE = 1e3  # rad/s. No gyro measures as much.
MAX_VARIANCE = 1e30  # (rad/s)². Its products with other variances stay finite.


class Controller:
    """Turns twist and wrench commands into wheel commands, and wheel speeds into odometry.

    It has no clock: every ``t`` is in seconds, on one clock of the caller's choice. Arrays are
    as in :class:`~hddc_solver.Solver`. A Controller is not thread-safe.

    A command is *fresh* until its timeout has passed. A fresh twist is tracked, with a fresh
    wrench as feed-forward. A fresh wrench alone is applied. With neither, the base brakes to rest
    and is held there; where it stands by itself it gets zeros. If measurements stop, the caller
    must send zeros and call :meth:`stop`.

    Args:
        platform: a :class:`~hddc_solver.Platform`, a preset's name or a file.
        **parameters: any of ``PARAMETERS``, such as ``mode="velocity"``. A limit that is left out
            comes from the platform, or else has its default.
    """

    def __init__(self, platform: Platform | str | os.PathLike[str], **parameters: Any) -> None:
        self.platform = load_platform(platform)
        """The base that is controlled."""
        settings = Settings(self.platform, {**DEFAULTS, **self.platform.limits}, parameters)
        self._stages, self._clock = Stages(self.platform, settings), Clock()
        self._cycle = Cycle(self._stages, self._clock)
        self._ideal = IdealBase(self.platform)
        self._adopt(settings)

    @property
    def parameters(self) -> Mapping[str, Any]:
        """Every parameter's value, read-only."""
        return self._parameters

    @property
    def state(self) -> str:
        """The ``state`` of :meth:`status`, cheap enough to read in every cycle."""
        return self._cycle.state()

    def check_parameters(self, **changes: Any) -> None:
        """Raise :class:`ParameterError` if :meth:`set_parameters` would. Nothing changes.

        Args:
            **changes: new values, by parameter name.
        """
        self._changed(changes)

    def set_parameters(self, **changes: Any) -> None:
        """Change parameters. This is allowed while the base moves.

        Args:
            **changes: new values, by parameter name. ``mode`` cannot change.

        Raises:
            ParameterError: if a name or value is invalid. Then no parameter changes.
        """
        self._adopt(self._changed(changes))

    def command_twist(self, t: float, twist: ArrayLike) -> None:
        """Set the velocity command. It expires after ``cmd_vel_timeout``.

        Args:
            t: the present time, in s.
            twist: (vx, vy, wz) in m/s and rad/s, in the base frame.

        Raises:
            InputError: if it is not three finite numbers. The previous command then stays.
        """
        self._stages.commands.twist.give(t, twist)

    def command_wrench(self, t: float, wrench: ArrayLike) -> None:
        """Set the force command. It expires after ``cmd_wrench_timeout``.

        Args:
            t: the present time, in s.
            wrench: (Fx, Fy, Mz) in N and N m, in the base frame and about its origin.

        Raises:
            InputError: if it is not three finite numbers. The previous command then stays.
        """
        self._stages.commands.wrench.give(t, wrench)

    def measure_yaw_rate(self, t: float, rate: float, variance: float = 0.0) -> None:
        """Add a gyro's reading to the odometry. It does not enter the feedback.

        Args:
            t: the time of the reading, in s.
            rate: the yaw rate in rad/s, anticlockwise as seen from above.
            variance: its variance in (rad/s)². With 0, the square of ``imu_noise`` is used.
        """
        t, rate, variance = number("t", t), number("rate", rate), number("variance", variance)
        if not (math.isfinite(t) and abs(rate) < MAX_YAW_RATE and 0.0 <= variance < MAX_VARIANCE):
            raise InputError(
                f"a yaw rate of {rate} rad/s with variance {variance} at time {t} is impossible"
            )
        self._stages.gyro.measure(t, rate, variance or self._parameters["imu_noise"] ** 2)

    def step(
        self,
        t: float,
        pivot_angles: ArrayLike,
        wheel_speeds: ArrayLike,
        wheel_positions: ArrayLike | None = None,
    ) -> ControlOutput:
        """Run one control cycle.

        Values such as NaN raise no error. A drive keeps its last good values for three samples,
        and is then left out until good ones return.

        Args:
            t: the time of the measurements, in s.
            pivot_angles: ``(n,)`` in rad, from the base's x axis to each rolling direction.
            wheel_speeds: ``(n, 2)`` in rad/s, left and right, positive forward.
            wheel_positions: ``(n, 2)`` in rad, likewise; they may wrap. If given, odometry takes
                its distances from them, so that errors of ``t`` cannot change it.

        Returns:
            The wheel commands to send now, and the estimates of twist and pose.

        Raises:
            InputError: if an array has the wrong shape.
        """
        return self._cycle.run(self._read(t, pivot_angles, wheel_speeds, wheel_positions))

    def observe(
        self,
        t: float,
        pivot_angles: ArrayLike,
        wheel_speeds: ArrayLike,
        wheel_positions: ArrayLike | None = None,
    ) -> ControlOutput:
        """Run one cycle in which the wheels are not ours, as under an emergency stop.

        Twist and pose are estimated as in :meth:`step`. The commands are dropped and the state is
        ``idle``, however the base is pushed. The next step starts as after :meth:`stop`.

        Args:
            t: the time of the measurements, in s.
            pivot_angles: as in :meth:`step`.
            wheel_speeds: as in :meth:`step`.
            wheel_positions: as in :meth:`step`.

        Returns:
            Wheel commands of zero, and the estimates of twist and pose.

        Raises:
            InputError: if an array has the wrong shape.
        """
        return self._cycle.observe(self._read(t, pivot_angles, wheel_speeds, wheel_positions))

    def step_open_loop(self, t: float) -> ControlOutput:
        """Run one cycle with no measurements, as if the base followed every twist exactly.

        Args:
            t: the present time, in s.

        Returns:
            As :meth:`step`. The pivot angles are assumed, so never send this to motors.
        """
        stages = self._stages
        self._tick(t)
        stages.delay.assume_none(self._clock.period)
        stages.assist.reset()  # a base that is not there cannot lag
        self._cycle.command()
        self._cycle.estimate(stages.readings.read(*self._ideal.sample(stages.ramp.velocity())))
        return self._cycle.apply()

    def stop(self, *, brake: bool = False) -> None:
        """Forget the commands. The pose stays.

        With ``hold_position``, later cycles stop a base that moves and hold it. Without, they
        give zeros until a new command comes.

        Args:
            brake: without ``hold_position``, bring the base to rest before the zeros.
        """
        self._cycle.stop(brake)
        self._stages.travel.interrupt()

    def reset_odometry(self, pose: ArrayLike | None = None) -> None:
        """Set the odometry's pose, with no uncertainty. This does not move the base.

        Args:
            pose: (x, y, yaw) in m and rad, in the odometry frame; the origin by default.

        Raises:
            InputError: if it is not three finite numbers. The pose then stays.
        """
        self._stages.odometry.reset(*(REST if pose is None else triple("pose", pose)))

    def status(self) -> ControlStatus:
        """The state, faults and covariances after the last cycle."""
        stages, state = self._stages, self._cycle.state()
        return ControlStatus(
            state,
            self._clock.period,
            self._cycle.saturated(),
            stages.estimate.smallest_singular_value,
            stages.dropouts.skipped,
            np.hypot(*stages.estimate.residuals().T),
            stages.monitor.faults,
            stages.gyro.twist_covariance(),
            stages.odometry.pose_covariance(),
            stages.stall.stalled and state == "twist",
            stages.delay.delay,
            stages.runaway.released,
        )

    def _read(
        self, t: float, angles: ArrayLike, speeds: ArrayLike, positions: ArrayLike | None
    ) -> int:
        """Take a sample at ``t``, and return how many drives had a bad number."""
        bad = self._stages.readings.read(angles, speeds)
        if positions is not None:
            self._stages.travel.read(positions)
        self._tick(t)
        return bad

    def _tick(self, t: float) -> None:
        """Move the clock, deal with its jumps, and let commands expire."""
        clock, commands = self._clock, self._stages.commands
        if type(t) is not float:
            t = number("t", t)
        if not -MAX_TIME < t < MAX_TIME:
            self._stages.dropouts.skip()
            self.stop()
            clock.skip()
            return
        if t < clock.now:
            commands.drop_if_older(t + clock.period)
            self._stages.travel.forget()
        if not clock.tick(t):
            self._cycle.interrupt()
        commands.expire(t)

    def _changed(self, changes: Mapping[str, Any]) -> Settings:
        settings = Settings(self.platform, self._parameters, changes)
        if settings.values["mode"] != self._parameters["mode"]:
            raise ParameterError("mode cannot change: speeds would be taken for torques, or back")
        return settings

    def _adopt(self, settings: Settings) -> None:
        self._parameters = settings.values
        for part in (self._stages, self._cycle, self._clock):
            part.configure(settings)
