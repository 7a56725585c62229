"""Robot: a base, real or simulated, for a Python program."""

import logging
import os
import time
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from types import MappingProxyType
from typing import Any

from numpy.typing import ArrayLike

from .._declaration import coerced
from ..control import PARAMETERS as CONTROL_PARAMETERS
from ..control._commands import triple
from ..control._trajectory import Trajectory, planned
from ..description import Platform, load_platform
from ..errors import HddcError, ParameterError
from ..recording._recorder import state_folder
from ._backend import BACKEND
from ._link import POLL_PERIOD, Link
from ._state import RobotState
from .drives._parameters import PARAMETERS as DRIVE_PARAMETERS

DRIVES_GYRO_BIAS = 0.001  # rad/s that may be left once the drives' gyros are calibrated

_LOGGER = logging.getLogger("hddc_solver")
_OF_CONTROL = {each.name for each in CONTROL_PARAMETERS}
_ALL = {each.name: each for each in (*DRIVE_PARAMETERS, *CONTROL_PARAMETERS)}


class Robot:
    """A base under a Controller, whose loop runs in a process of its own.

    The loop never waits for this program. Commands expire as the Controller's do, so repeat them.
    When the Robot is closed or this program dies, the base brakes and the motors go off. Warnings
    go to the logger ``hddc_solver``. Any thread may call the methods.

    Args:
        platform: a :class:`~hddc_solver.Platform`, a preset's name or a file.
        backend: ``ethercat`` for the drives, or ``mujoco`` or ``gazebo`` for a simulated base.
        **parameters: any of the Controller's and the driver's, such as ``max_current=5``.

    Raises:
        HddcError: if a parameter is refused, or the back end cannot start.
    """

    def __init__(
        self,
        platform: Platform | str | os.PathLike[str],
        backend: str = "ethercat",
        **parameters: Any,
    ) -> None:
        self.platform = load_platform(platform)
        """The base that is driven."""
        given, backend = coerced(_ALL, parameters, "a Robot"), BACKEND.coerce(backend)
        self._settings = {
            each.name: given.get(each.name, each.default) for each in DRIVE_PARAMETERS
        }
        control = {name: value for name, value in given.items() if name in _OF_CONTROL}
        self._link = link = Link(_LOGGER.warning)
        try:
            control = {"imu_bias": DRIVES_GYRO_BIAS, **control}
            link.call("attach", self.platform, control, recordings=state_folder())
            link.call("use_gyros", True)
            link.call("open", self.platform, backend, self._settings)
            link.call("engage", True)
            link.call("enable", True)
            link.settle()
        except BaseException:
            link.close()
            raise

    def __enter__(self) -> "Robot":
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Brake to rest, switch the motors off, and end the loop. The base can then roll."""
        self._link.close()

    def command_twist(self, twist: ArrayLike) -> None:
        """Set the velocity command. It expires after ``cmd_vel_timeout``.

        Args:
            twist: (vx, vy, wz) in m/s and rad/s, in the base frame.

        Raises:
            InputError: if it is not three finite numbers. The previous command then stays.
        """
        self._link.call("command", "twist", time.monotonic(), triple("twist", twist))

    def command_wrench(self, wrench: ArrayLike) -> None:
        """Set the force command. It expires after ``cmd_wrench_timeout``.

        Args:
            wrench: (Fx, Fy, Mz) in N and N m, in the base frame and about its origin.

        Raises:
            InputError: if it is not three finite numbers. The previous command then stays.
        """
        self._link.call("command", "wrench", time.monotonic(), triple("wrench", wrench))

    def command_guidance(self) -> None:
        """Follow a hand, until this expires after ``cmd_vel_timeout``."""
        self._link.call("command", "guidance", time.monotonic(), (1.0,))

    def command_pose(self, pose: ArrayLike, *, relative: bool = False) -> None:
        """As :meth:`Controller.command_pose`. It returns at once; see ``state().status.goal``.

        Args:
            pose: (x, y, yaw) in m and rad, in the odometry frame.
            relative: whether it is in the base frame instead.

        Raises:
            InputError: if it is refused, or the base is stopped. The previous command then stays.
        """
        self._link.call("aim", time.monotonic(), triple("pose", pose), bool(relative))

    def command_trajectory(
        self, times: ArrayLike, poses: ArrayLike, twists: ArrayLike | None = None
    ) -> None:
        """As :meth:`Controller.command_trajectory`. It returns at once.

        Args:
            times: ``(k,)``, rising, in s from now.
            poses: ``(k, 3)`` in the odometry frame.
            twists: ``(k, 3)``, each in the base frame of its pose.

        Raises:
            InputError: if it is refused, or the base is stopped. The previous command then stays.
        """
        send_trajectory(self._link, times, poses, twists)

    def stop(self) -> None:
        """Brake at the deceleration limit, and follow no command until :meth:`reset`."""
        self._link.call("stop")

    def reset(self) -> None:
        """End a software stop or a released emergency stop, and try failed drives again.

        Raises:
            HddcError: if the emergency stop is still down.
        """
        self._link.call("reset")
        self._link.settle()

    def freewheel(self, on: bool = True) -> None:
        """Switch the motors off, so that the base can be pushed. It returns when they are.

        A base that moves is braked first. Odometry goes on. **Nothing holds it on a slope.**

        Args:
            on: false switches the motors on again.
        """
        self._link.call("freewheel", bool(on))
        self._link.settle()

    def reset_odometry(self, pose: ArrayLike | None = None) -> None:
        """As :meth:`Controller.reset_odometry`.

        Args:
            pose: (x, y, yaw) in m and rad; the origin by default.
        """
        self._link.call("control", "reset_odometry", None if pose is None else triple("pose", pose))

    def push(self, wrench: ArrayLike) -> None:
        """Push a simulated base from outside, until the next call.

        Args:
            wrench: (Fx, Fy, Mz) in N and N m, in the present base frame.

        Raises:
            HddcError: if the base is a real one.
        """
        self._link.call("push", triple("wrench", wrench))

    def save_recording(self) -> Path:
        """Write the last minute to a file for ``hddc replay``. The loop goes on meanwhile.

        Returns:
            Its path, once it is written. That takes about a second, and commands may expire in it.

        Raises:
            HddcError: if it cannot be written.
        """
        path = self._link.call("record", "save")
        while not self._link.call("record", "outcome", path):
            time.sleep(POLL_PERIOD)
        return Path(path)

    def learned_platform(self) -> Platform:
        """As :meth:`Controller.learned_platform`."""
        platform: Platform = self._link.call("control", "learned_platform")
        return platform

    @property
    def geometry_warning(self) -> str:
        """As :attr:`Controller.geometry_warning`."""
        return str(self._link.call("geometry_warning"))

    @property
    def parameters(self) -> Mapping[str, Any]:
        """Every parameter's value, read-only."""
        return MappingProxyType(self._settings | self._link.call("parameters"))

    def set_parameters(self, **changes: Any) -> None:
        """Change the Controller's parameters. This is allowed while the base moves.

        Args:
            **changes: new values, by parameter name.

        Raises:
            ParameterError: if a name or value is invalid. Then no parameter changes.
        """
        changes = coerced(_ALL, changes, "a Robot")
        if fixed := [name for name in changes if name not in _OF_CONTROL]:
            raise ParameterError(f"{', '.join(fixed)} can be set only when a Robot starts")
        self._link.call("control", "set_parameters", **changes)

    def state(self) -> RobotState:
        """The pose, twist, joints, status and stop state after the loop's last cycle.

        Raises:
            HddcError: if the loop has ended, or no drive has ever answered.
        """
        state: RobotState | None = self._link.call("state")
        if state is None:
            raise HddcError("No drive has answered yet. Is the emergency stop down?")
        return state


def send_trajectory(
    link: Link, times: ArrayLike, poses: ArrayLike, twists: ArrayLike | None
) -> Trajectory:
    """Plan it here, so that the loop does not wait. Its ``times`` are in s from now."""
    import_module("scipy.interpolate")  # before the clock starts
    now = time.monotonic()
    trajectory = planned(0.0, times, poses, twists, link.call("control", "_outset"))
    link.call("aim", now, trajectory)
    return trajectory
