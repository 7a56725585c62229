"""What a physics engine is given, and what the plant needs of it."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..description import Platform
from ..description._bodies import Body
from ..errors import HddcError
from ._world import World

Array = NDArray[np.float64]
Triple = tuple[float, float, float]

FINEST_STEP = 0.0005  # s. No engine takes shorter steps.
WALL_SIZE = (1.0, 100.0, 4.0)  # m; too thick to tunnel through, and too long to drive round
WALL_AWAY = (0.0, 0.0, 100.0)  # m; where the wall waits
SILL_LENGTH = 40.0  # m; no course leads round it
LOAD_SIZE = 0.3  # m; a load is a solid cube of this edge

_SERVO = (0.8, 10.0)  # P and I gain of a KELOD105 wheel, in N m s/rad and N m/rad
_SERVO_INERTIA = 0.0015  # kg m² of that wheel; the gains scale with it


class MissingExtraError(HddcError, ImportError):
    """An optional dependency is not installed."""


@dataclass(frozen=True)
class Scene:
    """``platform`` is the base as it truly is, and ``pivot_positions`` are its joints' start."""

    platform: Platform
    mode: str
    pivot_positions: Array
    joint_friction: float
    floor_friction: float
    world: World


class Engine(Protocol):
    """A scene in motion. Joint arrays are ``(n, 3)``: pivot, left and right wheel."""

    time_step: float
    powered: bool

    def simulate(self, commands: Array, steps: int) -> None:
        """Hold ``2 n`` joint torques, or speeds for the servos, for this many time steps."""

    def positions(self) -> Array:
        """Of the joints, in rad."""

    def velocities(self) -> Array:
        """Of the joints, in rad/s."""

    def efforts(self) -> Array:
        """The motors' torques in the last time step, in N m."""

    def pose(self) -> Triple:
        """(x, y, yaw) of the base origin."""

    def world_twist(self) -> Triple:
        """(vx, vy, wz) of the base origin, along the world's axes."""

    def push(self, wrench: Triple) -> None:
        """Keep up a wrench about the base origin, along the world's axes."""

    def lift_wheel(self, wheel: int, lifted: bool) -> None:
        """Switch a wheel's contact off or on."""

    def place_wall(self, pose: Triple | None, padded: bool) -> None:
        """Put the wall's centre at (x, y, yaw), or take it away."""

    def close(self) -> None:
        """End any process of the engine's."""


def servo_gains(wheel: Body) -> tuple[float, float]:
    """P and I of the speed servo that this wheel has in ``velocity`` mode."""
    share = wheel.inertia[1] / _SERVO_INERTIA
    return share * _SERVO[0], share * _SERVO[1]
