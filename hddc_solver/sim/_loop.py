"""A controller and a plant in closed loop."""

from collections import deque
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .._declaration import Parameter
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
    """Drive ``plant`` along the ramped ``course``, with the controller on the plant's clock.

    Commands act ``delay`` cycles late. Each period is drawn evenly from 1 ± ``jitter`` times
    1 / ``rate``. The controller reads the plant's encoders, and its gyro if it has one and the
    controller has ``measure_yaw_rate``. ``noise`` is a further standard deviation on pivot angles
    (rad) and wheel speeds (rad/s); ``seed`` seeds jitter and noise.
    ``sensors(t, pivot_angles, wheel_speeds)`` is called each cycle and returns the two readings
    that the controller gets. The log holds the true ones.
    """
    ramp, random = Ramp(course), np.random.default_rng(SEED.coerce(seed))
    period, jitter = 1 / check_rate(rate, plant), _JITTER.coerce(jitter)
    angle_noise, speed_noise = checked("noise", noise, (2,))
    pending = deque([np.zeros_like(plant.wheel_speeds)] * _DELAY.coerce(delay))
    start, measure_yaw_rate = plant.time, getattr(controller, "measure_yaw_rate", None)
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
        output = controller.step(t, *readings)
        pending.append(np.array(output.wheel_commands))
        twists = command, plant.twist, np.array(output.twist)
        poses = plant.pose, np.array(output.pose)
        rows.append((t - start, *twists, *poses, angles, speeds, pending[-1]))
        plant.step(
            pending.popleft(), max(FINEST_STEP, period * (1 + jitter * random.uniform(-1, 1)))
        )
    return CourseLog(*(np.array(column) for column in zip(*rows, strict=True)))
