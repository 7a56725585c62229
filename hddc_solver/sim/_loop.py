"""A controller and a plant in closed loop."""

from collections import deque
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .._declaration import Parameter
from ..control import Controller
from ..errors import ParameterError
from ._course import COURSE, Course, Ramp
from ._engine import FINEST_STEP, Array
from ._log import CourseLog
from ._plant import SEED, Plant, checked

Sensors = Callable[[float, Array, Array], tuple[ArrayLike, ArrayLike]]

RATE = Parameter("rate", 500.0, "Cycles per second.", "Hz", 1.0, 1 / FINEST_STEP, live=False)
_DELAY = Parameter("delay", 1, "Cycles until a command acts.", "cycles", 0, 1000)
_JITTER = Parameter("jitter", 0.0, "Spread of the period.", "periods", 0.0, 1.0)


class TwistController(Protocol):
    """What :func:`drive_course` needs of a controller."""

    def command_twist(self, t: float, twist: Array, /) -> object:
        """Take the twist to follow."""

    def step(self, t: float, pivot_angles: Any, wheel_speeds: Any, /) -> Any:
        """Return something with ``wheel_commands``, ``twist`` and ``pose``."""


def random_angles(count: int, seed: int) -> Array:
    """Pivot angles to start from, in rad."""
    return np.random.default_rng(seed).uniform(-np.pi, np.pi, count)


def check_rate(rate: float, plant: Plant) -> float:
    """``rate`` in Hz, or an error if the plant's time would stand still in some cycles."""
    most = 1 / getattr(plant, "time_step", FINEST_STEP)
    if RATE.coerce(rate) > most:
        raise ParameterError(f"rate is {rate:g} Hz, but this engine allows at most {most:g} Hz")
    return float(RATE.coerce(rate))


def drive_course(
    plant: Plant,
    controller: TwistController,
    *,
    course: Course = COURSE,
    rate: float = 500.0,
    delay: int = 1,
    jitter: float = 0.0,
    noise: tuple[float, float] = (0.0, 0.0),
    seed: int = 0,
    sensors: Sensors | None = None,
) -> CourseLog:
    """Run a controller and a plant in closed loop along a course, on the plant's clock.

    Args:
        plant: the simulated base.
        controller: a Controller or :class:`PivotP`, for the plant's mode. It gets the encoder
            readings, and the gyro's if the world has one and it has ``measure_yaw_rate``.
            Under ``max_force`` in ``velocity`` mode, it also gets the motors' torques.
        course: legs of (seconds, (vx, vy, wz)), in m/s and rad/s in the base frame. The command
            is ramped at 0.8 m/s² and 1.5 rad/s².
        rate: of the control loop, in Hz.
        delay: the number of cycles until a command acts.
        jitter: each period is drawn uniformly from (1 ± ``jitter``) / ``rate``.
        noise: standard deviations of extra noise on pivot angles (rad) and wheel speeds (rad/s).
        seed: the random seed for ``jitter`` and ``noise``.
        sensors: a hook to inject faults. ``sensors(t, pivot_angles, wheel_speeds)`` is called in
            each cycle, and returns the two readings that the controller gets.

    Returns:
        The log and its scores. It holds the true angles and speeds, not the readings.
    """
    ramp, random = Ramp(course), np.random.default_rng(SEED.coerce(seed))
    period, jitter = 1 / check_rate(rate, plant), _JITTER.coerce(jitter)
    angle_noise, speed_noise = checked("noise", noise, (2,))
    pending = deque([np.zeros_like(plant.wheel_speeds)] * _DELAY.coerce(delay))
    start, measure_yaw_rate = plant.time, getattr(controller, "measure_yaw_rate", None)
    feels = isinstance(controller, Controller) and controller.parameters["max_force"]
    feels = feels and plant.mode == "velocity"
    rows: list[tuple[Any, ...]] = []
    while not rows or plant.time - start < ramp.duration - FINEST_STEP / 2:
        t, angles, speeds = plant.time, plant.pivot_angles, plant.wheel_speeds
        read_angles, read_speeds = plant.read_drives()
        readings: tuple[ArrayLike, ArrayLike] = (
            read_angles + angle_noise * random.standard_normal(angles.shape),
            read_speeds + speed_noise * random.standard_normal(speeds.shape),
        )
        if sensors is not None:
            readings = sensors(t, np.asarray(readings[0]), np.asarray(readings[1]))
        if measure_yaw_rate and (yaw_rate := plant.read_gyro()) is not None:
            measure_yaw_rate(t, yaw_rate)
        command = ramp(t - start)
        controller.command_twist(t, command)
        torques: Any = {"wheel_torques": plant.wheel_torques} if feels else {}
        output = controller.step(t, *readings, **torques)
        pending.append(np.array(output.wheel_commands))
        twists = command, plant.twist, np.array(output.twist)
        poses = plant.pose, np.array(output.pose)
        rows.append((t - start, *twists, *poses, angles, speeds, pending[-1]))
        plant.step(
            pending.popleft(), max(FINEST_STEP, period * (1 + jitter * random.uniform(-1, 1)))
        )
    return CourseLog(*(np.array(column) for column in zip(*rows, strict=True)))
