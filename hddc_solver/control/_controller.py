"""The Controller: the public face of the control cycle."""

import cmath
import math
import os
import warnings
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

from numpy.typing import ArrayLike

from .._declaration import coerced
from ..description import Platform, load_platform
from ..errors import InputError, ParameterError
from ..kinematics._vectors import ZERO
from ._commands import finite_time, number, triple
from ._cycle import Cycle
from ._goal import DISPLACED_ODOMETRY
from ._learned import corrected, warning_of
from ._machine import Machine
from ._parameters import BY_NAME, DEFAULTS
from ._results import ControlOutput, ControlStatus
from ._settings import body_of, checked
from ._snapshot import restore, snapshot
from ._state import Settings
from ._status import state_of, status_of
from ._trajectory import CHECKED_LIMITS, Outset, Trajectory, planned
from ._transitions import tabulate
from .estimation._ideal import IdealBase

MAX_YAW_RATE = 1e3  # rad/s. No gyro measures as much.
MAX_VARIANCE = 1e30  # (rad/s)². Its products with other variances stay finite.
USELESS_VARIANCE = 1e9  # (rad/s)². A reading counts for nothing long before that.
NO_TORQUES = "In velocity mode, max_force and guidance cannot work without measured wheel torques."


class Controller:
    """Turns twist and wrench commands into wheel commands, and wheel speeds into odometry.

    It has no clock: every ``t`` is in seconds, on one clock of the caller's choice. Arrays are
    as in :class:`~hddc_solver.Solver`. A Controller is not thread-safe. It can be copied and
    pickled, and the copy goes on bit for bit.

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
        self._warned = False
        self._trajectory: Trajectory | None = None
        values = coerced(BY_NAME, parameters, "the Controller")
        self._build({**DEFAULTS, **self.platform.limits, **values})

    @property
    def parameters(self) -> Mapping[str, Any]:
        """Every parameter's value, read-only."""
        return self._parameters

    @property
    def state(self) -> str:
        """The ``state`` of :meth:`status`, cheap enough to read in every cycle."""
        return state_of(self._cycle, self._names)

    @property
    def stopped(self) -> bool:
        """Whether ``stop_on_contact`` has latched a stop, which lasts until :meth:`resume`."""
        return self._records.health.touched

    @property
    def geometry_warning(self) -> str:
        """Empty, or which drives are further from the platform's values than learning corrects."""
        return warning_of(self.platform, self._records.corrections)

    def learned_platform(self) -> Platform:
        """The platform with the pivot offsets and wheel diameters that were learnt while driving.

        Readings for this Controller must still be converted with the offsets of ``platform``.
        """
        return corrected(self.platform, self._records.corrections)

    def check_parameters(self, **changes: Any) -> None:
        """Raise :class:`ParameterError` if :meth:`set_parameters` would. Nothing changes.

        Args:
            **changes: new values, by parameter name.
        """
        checked(self.platform, self._changed(changes))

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
        self._twist.give("twist", t, twist)

    def command_wrench(self, t: float, wrench: ArrayLike) -> None:
        """Set the force command. It expires after ``cmd_wrench_timeout``.

        Args:
            t: the present time, in s.
            wrench: (Fx, Fy, Mz) in N and N m, in the base frame and about its origin.

        Raises:
            InputError: if it is not three finite numbers. The previous command then stays.
        """
        self._wrench.give("wrench", t, wrench)

    def command_guidance(self, t: float) -> None:
        """Follow a hand, until this expires after ``cmd_vel_timeout``.

        A twist or a wrench that is not zero comes first.

        Args:
            t: the present time, in s.
        """
        self._records.commands.guidance.give("guidance", t, ZERO)
        self._needs_torques = not self._settings.effort

    def command_pose(self, t: float, pose: ArrayLike, *, relative: bool = False) -> None:
        """Go to a pose in a straight line, as fast as the limits allow, and hold it.

        It needs no repeating, and avoids no obstacle. ``status().goal`` tells how it fares.

        Args:
            t: the present time, in s.
            pose: (x, y, yaw) in m and rad, in the odometry frame.
            relative: whether it is in the base frame instead.

        Raises:
            InputError: if it is not three finite numbers, or is beyond ``max_goal_distance``.
                The previous command then stays.
        """
        t, goal, here = finite_time("pose", t), triple("pose", pose), self._records.estimate.pose
        place, yaw = complex(*goal[:2]), math.remainder(goal[2], math.tau)
        if relative:
            place, yaw = complex(*here[:2]) + place * cmath.exp(1j * here[2]), yaw + here[2]
        self._outset().check_reach(abs(place - complex(*here[:2])))
        self._records.commands.leave_only_goal()
        self._trajectory = None
        self._records.commands.goal.give(t, (place.real, place.imag, yaw))

    def command_trajectory(
        self, t: float, times: ArrayLike, poses: ArrayLike, twists: ArrayLike | None = None
    ) -> None:
        """Follow timed poses along a cubic spline, and hold the last, as :meth:`command_pose` does.

        Args:
            t: the present time, in s.
            times: ``(k,)``, rising, on the clock of ``t``.
            poses: ``(k, 3)`` in the odometry frame. The start must be near the base.
            twists: ``(k, 3)``, each in the base frame of its pose. By default the base's own at
                the start, zero at the end, and the smoothest between.

        Raises:
            InputError: if the limits cannot keep it, it starts far from the base, or its times do
                not rise. The previous command then stays.
        """
        t = finite_time("trajectory", t)
        self._follow(t, planned(t, times, poses, twists, self._outset()))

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
        variance = variance or self._parameters["imu_noise"] ** 2
        self._records.readings.gyro.give(
            "yaw rate", t, (rate, min(variance, USELESS_VARIANCE), 0.0)
        )

    def step(
        self,
        t: float,
        pivot_angles: ArrayLike,
        wheel_speeds: ArrayLike,
        wheel_positions: ArrayLike | None = None,
        *,
        wheel_torques: ArrayLike | None = None,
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
            wheel_torques: ``(n, 2)`` in N m, as measured. Without them the external wrench comes
                from the commanded ones, and in ``velocity`` mode it is unknown.

        Returns:
            The wheel commands to send now, and the estimates of twist and pose.

        Raises:
            InputError: if an array has the wrong shape.
        """
        if self._trajectory:
            self._aim(self._trajectory, t)
        if wheel_torques is None and self._needs_torques and not self._warned:
            self._warned = True
            warnings.warn(NO_TORQUES, RuntimeWarning, stacklevel=2)
        return self._cycle.step(t, pivot_angles, wheel_speeds, wheel_positions, wheel_torques, True)

    def observe(
        self,
        t: float,
        pivot_angles: ArrayLike,
        wheel_speeds: ArrayLike,
        wheel_positions: ArrayLike | None = None,
        *,
        wheel_torques: ArrayLike | None = None,
    ) -> ControlOutput:
        """Run one cycle in which the wheels are not ours, as under an emergency stop.

        Twist and pose are estimated as in :meth:`step`. The commands are dropped and the state is
        ``idle``, however the base is pushed. The next step starts as after :meth:`stop`.

        Args:
            t: the time of the measurements, in s.
            pivot_angles: as in :meth:`step`.
            wheel_speeds: as in :meth:`step`.
            wheel_positions: as in :meth:`step`.
            wheel_torques: as in :meth:`step`.

        Returns:
            Wheel commands of zero, and the estimates of twist and pose.

        Raises:
            InputError: if an array has the wrong shape.
        """
        return self._cycle.step(
            t, pivot_angles, wheel_speeds, wheel_positions, wheel_torques, False
        )

    def step_open_loop(self, t: float) -> ControlOutput:
        """Run one cycle with no measurements, as if the base followed every twist exactly.

        Args:
            t: the present time, in s.

        Returns:
            As :meth:`step`. The pivot angles are assumed, so never send this to motors.
        """
        if self._trajectory:
            self._aim(self._trajectory, t)
        return self._cycle.step_open_loop(t, self._ideal.sample)

    def stop(self, *, brake: bool = False) -> None:
        """Forget the commands. The pose stays.

        With ``hold_position``, later cycles stop a base that moves and hold it. Without, they
        give zeros until a new command comes.

        Args:
            brake: without ``hold_position``, bring the base to rest before the zeros.
        """
        self._cycle.stop(brake)

    def resume(self) -> None:
        """End the stop that ``stop_on_contact`` has latched. Later commands are followed again."""
        self._records.health.touched = False
        self._cycle.stages.monitor.pressed_for = 0.0

    def reset(self) -> None:
        """Forget all but the parameters: commands, pose, faults, and what has been learnt."""
        self._cycle.reset()
        self._trajectory = None

    def reset_odometry(self, pose: ArrayLike | None = None) -> None:
        """Set the odometry's pose, with no uncertainty. This moves no base, and ends any goal.

        Args:
            pose: (x, y, yaw) in m and rad, in the odometry frame; the origin by default.

        Raises:
            InputError: if it is not three finite numbers. The pose then stays.
        """
        pose = ZERO if pose is None else triple("pose", pose)
        self._cycle.stages.estimator.odometry.place(self._records.estimate, pose)
        self._records.commands.goal.end(DISPLACED_ODOMETRY)

    def status(self) -> ControlStatus:
        """The state, faults and covariances after the last cycle."""
        return status_of(self._cycle, self._names, self.platform)

    def __getstate__(self) -> dict[str, Any]:
        machine = self._cycle.machine
        state = {
            "stages": snapshot(self._cycle.stages),
            "state": self._names[machine.state],
            "entered": machine.entered,
            "behaviour": snapshot(machine.active),
        }
        own = {name: value for name, value in vars(self).items() if name not in _BUILT}
        return {"own": own, "parameters": dict(self._parameters), "state": state}

    def __setstate__(self, saved: Mapping[str, Any]) -> None:
        vars(self).update(saved["own"])
        self._build(saved["parameters"])
        state, machine = saved["state"], self._cycle.machine
        machine.go(self._names.index(state["state"]))
        machine.entered = state["entered"]
        restore(self._cycle.stages, state["stages"])
        restore(machine.active, state["behaviour"])

    @cached_property
    def _ideal(self) -> IdealBase:
        return IdealBase(self.platform)

    def _outset(self) -> Outset:
        estimate, names = self._records.estimate, CHECKED_LIMITS
        velocity = complex(*estimate.twist[:2]) * cmath.exp(1j * estimate.pose[2])
        limits = {name: getattr(self._settings, name) for name in names}
        limits["max_goal_distance"] = self._parameters["max_goal_distance"]
        start = estimate.pose, (velocity.real, velocity.imag, estimate.twist[2])
        return Outset(*start, limits, len(self.platform.drives))

    def _follow(self, t: float, trajectory: Trajectory) -> None:
        """A Robot's client plans it, since that takes longer than a cycle."""
        self._records.commands.leave_only_goal()
        self._records.commands.goal.begin(t)
        self._trajectory = trajectory

    def _aim(self, trajectory: Trajectory, t: float) -> None:
        """The kernel gets the tangent. Under a jerk limit, it leads by half of its window."""
        goal, t = self._records.commands.goal, number("t", t)
        ahead = t + goal.lead
        (x, y, yaw), (vx, vy, wz) = trajectory.at(ahead)
        over = not (goal.live and ahead < trajectory.times[-1])
        goal.aim((x + vx, y + vy, yaw + wz), (vx, vy, wz), -math.inf if over else ahead + 1.0)
        self._trajectory = None if over else trajectory

    def _build(self, values: Mapping[str, Any]) -> None:
        body, self._settings = body_of(self.platform), Settings()
        self._adopt(values)
        self._names, states, rows = tabulate(body, self._settings)
        self._cycle = Cycle(body, self._settings, Machine(states, rows, self._names.index("idle")))
        self._records = self._cycle.stages.records
        self._twist, self._wrench = self._records.commands.twist, self._records.commands.wrench

    def _changed(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        values = {**self._parameters, **coerced(BY_NAME, changes, "the Controller")}
        if values["mode"] != self._parameters["mode"]:
            raise ParameterError("mode cannot change: speeds would be taken for torques, or back")
        return values

    def _adopt(self, values: Mapping[str, Any]) -> None:
        """The state stays, so nothing bumps."""
        for name, value in checked(self.platform, values).items():
            setattr(self._settings, name, value)
        self._parameters = MappingProxyType(dict(values))
        self._needs_torques = bool(values["max_force"]) and not self._settings.effort


_BUILT = ("_settings", "_parameters", "_names", "_cycle", "_records", "_twist", "_wrench", "_ideal")
