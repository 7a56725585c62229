"""The Controller: one pass from joint values to wheel commands."""

import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..description import Platform, load_platform
from ..errors import InputError, ParameterError
from ._clock import Clock
from ._commands import number
from ._estimator import Estimator
from ._health import Health
from ._ideal import IdealBase
from ._motion import Motion
from ._parameters import DEFAULTS
from ._ramp import Triple
from ._results import ControlOutput, ControlStatus
from ._settings import Settings

_LONGEST_BRIDGE = 1.000001  # s; odometry guesses across a gap up to this long


class Controller:
    """Turns twist and wrench commands into wheel commands, and wheel speeds into odometry.

    It has no clock: every ``t`` is in seconds, on one clock of the caller's choice. Arrays are
    as in :class:`~hddc_solver.Solver`. The keywords are those of ``PARAMETERS``; a limit that is
    left out comes from the platform. A Controller serves one thread.

    A fresh twist is tracked, with a fresh wrench as feed-forward. A fresh wrench alone is
    applied. With neither, the base brakes to rest and then gets zeros. If measurements stop,
    the caller must send zeros and call :meth:`stop`.
    """

    def __init__(self, platform: Platform | str | os.PathLike[str], **parameters: Any) -> None:
        self.platform = load_platform(platform)
        settings = Settings(self.platform, {**DEFAULTS, **self.platform.limits}, parameters)
        self._estimator = Estimator(settings.composer)
        self._health = Health(self.platform, self._estimator)
        self._motion = Motion(self.platform, self._estimator, settings)
        self._clock = Clock()
        self._ideal = IdealBase(self.platform)
        self._gyro_time: float | None = None
        self._adopt(settings)

    @property
    def parameters(self) -> Mapping[str, Any]:
        """Every parameter's value, read-only."""
        return self._parameters

    def check_parameters(self, **changes: Any) -> None:
        """Raise :class:`ParameterError` if :meth:`set_parameters` would."""
        self._changed(changes)

    def set_parameters(self, **changes: Any) -> None:
        """Change all of these, or none and raise :class:`ParameterError`. The base may move."""
        settings = self._changed(changes)
        self._adopt(settings)
        self._motion.configure(settings)

    def command_twist(self, t: float, twist: ArrayLike) -> None:
        """Ask for (vx, vy, wz), in m/s and rad/s. A bad one raises and leaves the last in force."""
        self._motion.twist.give(t, twist)

    def command_wrench(self, t: float, wrench: ArrayLike) -> None:
        """Ask for (Fx, Fy, Mz), in N and N m. A bad one raises and leaves the last in force."""
        self._motion.wrench.give(t, wrench)

    def measure_yaw_rate(self, t: float, rate: float, variance: float = 0.0) -> None:
        """Add a gyro's reading in rad/s to the estimate. A variance of 0 stands for imu_noise²."""
        t, rate, variance = number("t", t), number("rate", rate), number("variance", variance)
        if not (math.isfinite(t) and abs(rate) < 1e3 and 0.0 <= variance < 1e30):
            raise InputError(
                f"a yaw rate of {rate} rad/s with variance {variance} at time {t} is impossible"
            )
        self._gyro_time = t
        self._estimator.use_gyro(rate, variance or self._parameters["imu_noise"] ** 2)

    def step(self, t: float, pivot_angles: ArrayLike, wheel_speeds: ArrayLike) -> ControlOutput:
        """Run one cycle on pivot angles in rad and wheel speeds in rad/s.

        Wrong shapes raise. Bad numbers do not: a drive keeps its last good values for three
        samples, and is then left out until good ones return.
        """
        bad = self._estimator.read(pivot_angles, wheel_speeds)
        clock, motion = self._clock, self._motion
        dt = self._tick(t)
        measured = self._estimate(dt, bad)
        if self._health.drivable:
            motion.decide(clock.now, dt, measured)
            motion.act(dt, clock.period)
        else:
            motion.rest("no_feedback")
        return motion.wheels.output()

    def step_open_loop(self, t: float) -> ControlOutput:
        """Run one cycle with no measurements, as if the base followed every twist exactly."""
        clock, motion = self._clock, self._motion
        dt = self._tick(t)
        motion.decide(clock.now, dt, motion.ramp.twist)
        self._estimate(dt, self._estimator.read(*self._ideal.sample(motion.ramp.twist)))
        if self._health.drivable:
            motion.act(dt, clock.period)
        else:
            motion.rest("no_feedback")
        return motion.wheels.output()

    def stop(self, *, brake: bool = False) -> None:
        """Forget the commands, so that cycles give zeros until a new one comes. The pose stays.

        With ``brake``, they first bring a base that still moves to rest.
        """
        self._motion.twist.drop()
        self._motion.wrench.drop()
        self._motion.rest()
        if brake:
            self._motion.brake()

    def reset_odometry(self) -> None:
        """Make the present pose the origin, with no uncertainty."""
        self._estimator.odometry.reset()

    def status(self) -> ControlStatus:
        """How the last cycle went."""
        estimator, motion = self._estimator, self._motion
        return ControlStatus(
            motion.state,
            self._clock.period,
            motion.wheels.saturated or motion.slowed,
            estimator.smallest_singular_value,
            self._health.skipped,
            np.hypot(*estimator.residuals().T),
            self._health.faults,
            estimator.twist_covariance(),
            estimator.odometry.pose_covariance(),
        )

    def _tick(self, t: float) -> float:
        """Move the clock, and deal with its jumps. Returns the time step."""
        clock, motion = self._clock, self._motion
        if type(t) is not float:
            t = number("t", t)
        if not -1e15 < t < 1e15:  # nothing can expire by such a time
            self._health.skipped += 1
            self.stop()
            clock.elapsed = 0.0
            return 0.0
        dt = clock.tick(t, self._timeout)
        if dt != clock.elapsed:
            if clock.elapsed < 0.0:
                motion.twist.drop_if_older(t + clock.period)
                motion.wrench.drop_if_older(t + clock.period)
            if not 0.0 <= clock.elapsed <= _LONGEST_BRIDGE:
                clock.elapsed = 0.0
                motion.interrupt()
            elif clock.elapsed > 2.0 * self._timeout:
                motion.interrupt()
        if self._gyro_time is not None and abs(t - self._gyro_time) > self._timeout:
            self._gyro_time = None
            self._estimator.use_gyro(0.0, 0.0)
        return dt

    def _estimate(self, dt: float, bad: int) -> Triple:
        estimator, health = self._estimator, self._health
        if bad or not health.calm:
            health.count_misses(dt >= self._timeout)
        measured = estimator.update(self._clock.elapsed, bad > 0 and health.enough)
        if not health.calm or estimator.stuck or estimator.discord > health.threshold:
            resting = self._motion.wants_rest(self._clock.now)
            health.judge(dt, measured, self._motion.tracker.scrub(), resting)
        return measured

    def _changed(self, changes: Mapping[str, Any]) -> Settings:
        settings = Settings(self.platform, self._parameters, changes)
        if settings.values["mode"] != self._parameters["mode"]:
            raise ParameterError("mode cannot change: speeds would be taken for torques, or back")
        return settings

    def _adopt(self, settings: Settings) -> None:
        self._parameters = values = settings.values
        self._timeout: float = values["joint_state_timeout"]
        self._estimator.configure(settings.composer, values["slip_threshold"] > 0.0)
        self._health.configure(values["slip_threshold"], values["disabled_drives"])
