"""The Controller: its commands, timeouts and states."""

import math
import os
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..description import Platform, load_platform
from ..errors import InputError, ParameterError
from ..kinematics._assembly import make_composer, make_distributor, make_svd
from ._actuation import Actuation
from ._castors import Castors
from ._clock import Clock
from ._commands import Command, seconds
from ._estimator import Estimator
from ._health import Health
from ._inertia import inertia_of
from ._parameters import DEFAULTS, coerced
from ._ramp import REST, Ramp, Triple
from ._results import ControlOutput, ControlStatus

KC = [4.0, 2.0, 1.5, 0.2, 1, 0, 0] + [0.0] * 9
KA = [20, 0.06, 0.3, 0.3, 0.2, 1.0, 0.0, 0, 0, 0.5, 0.002, 0.5, 0] + [0.0] * 3


class Controller:
    def __init__(self, platform: Platform | str | os.PathLike[str], **parameters: Any) -> None:
        self.platform = load_platform(platform)
        self._inertia = inertia_of(self.platform)
        self._radius = math.sqrt(self._inertia.yaw / self._inertia.mass)
        self._parameters = {**DEFAULTS, **self.platform.limits, **coerced(parameters)}
        composer, distributor = self._solvers(self._parameters)
        self._estimator = Estimator(composer, True)
        self._health = Health(self.platform, self._estimator)
        self._clock, self._ramp = Clock(), Ramp()
        self._twist, self._wrench = Command("twist"), Command("wrench")
        self._gyro_time = -math.inf
        self._state, self._slowed, self._settling = "idle", False, 0.0
        self._ideal = np.zeros(len(self.platform.drives))
        self._apply(composer, distributor)

    @property
    def parameters(self) -> Mapping[str, Any]:
        return MappingProxyType(self._parameters)

    def check_parameters(self, **changes: Any) -> None:
        self._solvers({**self._parameters, **coerced(changes)})

    def set_parameters(self, **changes: Any) -> None:
        parameters = {**self._parameters, **coerced(changes)}
        solvers = self._solvers(parameters)
        self._parameters = parameters
        self._apply(*solvers)

    def _solvers(self, p: Any) -> Any:
        inversion = p["inverse"], p["damping"], p["damping_threshold"], p["iterations"]
        try:
            return make_composer(self.platform, make_svd(*inversion), p["twist_weight"], p["velocity_weight"], p["wheel_speed_noise"]), make_distributor(self.platform, make_svd(*inversion), p["wrench_weight"], p["force_weight"], p["saturation"], p["priority"])
        except InputError as error:
            raise ParameterError(str(error)) from None

    def _apply(self, composer: Any, distributor: Any) -> None:
        p = self._parameters
        self._estimator.configure(composer, p["slip_threshold"] > 0)
        self._health.configure(p["slip_threshold"], p["disabled_drives"])
        self._ramp.configure(p)
        self._twist.timeout, self._wrench.timeout = p["cmd_vel_timeout"], p["cmd_wrench_timeout"]
        self._timeout = p["joint_state_timeout"]
        self._effort = p["mode"] == "effort"
        self._castors = Castors(distributor.geometry, p["max_pivot_rate"], p["swing_gain"], p["command_delay"])
        self._actuation = Actuation(self._estimator, distributor, self._castors, self._inertia, p)
        self._castors.k, self._actuation.k = KC, KA

    def command_twist(self, t: float, twist: ArrayLike) -> None:
        self._twist.give(t, twist)

    def command_wrench(self, t: float, wrench: ArrayLike) -> None:
        self._wrench.give(t, wrench)

    def measure_yaw_rate(self, t: float, rate: float, variance: float = 0.0) -> None:
        self._gyro_time = t
        self._estimator.use_gyro(rate, variance or self._parameters["imu_noise"] ** 2)

    def stop(self) -> None:
        self._twist.drop()
        self._wrench.drop()
        self._rest("idle")

    def reset_odometry(self) -> None:
        self._estimator.odometry.reset()

    def _rest(self, state: str) -> None:
        self._state, self._slowed = state, False
        self._ramp.twist = self._ramp.acceleration = REST
        self._actuation.rest()

    def step(self, t: float, pivot_angles: ArrayLike, wheel_speeds: ArrayLike) -> ControlOutput:
        clock, health, estimator, ramp = self._clock, self._health, self._estimator, self._ramp
        bad = estimator.read(pivot_angles, wheel_speeds)
        t = seconds(t)
        dt = clock.tick(t, self._timeout)
        if clock.elapsed < 0:
            self.stop()
        if bad or not health.calm:
            health.count_misses(clock.elapsed > self._timeout)
        if abs(t - self._gyro_time) > self._timeout:
            estimator.use_gyro(0.0, 0.0)
        measured = estimator.update(clock.elapsed if 0 < clock.elapsed <= 1.0 else 0.0, bad > 0 and health.enough)
        if not health.calm or estimator.discord > health.threshold:
            health.judge(dt, measured, ramp.twist[2], self._castors.scrub)
        twist, wrench = self._twist.fresh(t), self._wrench.fresh(t)
        if not health.enough:
            self._rest("no_feedback")
        elif wrench and not twist and self._effort:
            self._state = "wrench"
            self._actuation.push(self._wrench.value)
            ramp.twist = measured
        elif twist or wrench or self._state not in ("idle", "no_feedback"):
            if self._state in ("idle", "no_feedback"):
                ramp.twist = measured
            self._state = "twist" if twist else "braking"
            ramp.advance(self._twist.value, dt)
            if self._effort:
                ramp.leash(measured, 0.15, self._radius)
            factor = self._actuation.track(ramp.twist, ramp.acceleration, self._wrench.value, dt, clock.period, self._twist.value != REST)
            self._slowed = factor < 1.0
            if self._slowed:
                ramp.slow(factor)
            self._settling = self._settling + dt if not twist and ramp.twist == REST else 0.0
            if self._settling > 0.2:
                self._rest("idle")
        else:
            self._state = "idle"
        return self._actuation.output()

    def step_open_loop(self, t: float) -> ControlOutput:
        return self.step(t, self._ideal, np.zeros((len(self._ideal), 2)))

    def status(self) -> ControlStatus:
        e = self._estimator
        return ControlStatus(self._state, self._clock.period, self._actuation.saturated or self._slowed, e.smallest_singular_value(), self._health.skipped, np.hypot(*e.residuals().T), self._health.faults, e.twist_covariance(), e.odometry.pose_covariance())
