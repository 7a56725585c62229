"""A base on a floor, driven through its wheels."""

import cmath
import math
from collections import deque

import numpy as np
from numpy.typing import ArrayLike

from .._declaration import Parameter
from .._sim_names import ENGINE_NAMES
from ..description import Platform
from ..description._bodies import FLOOR_FRICTION, JOINT_FRICTION, bodies_of
from ..description._wiring import joint_names
from ..errors import InputError
from ._engine import WALL_SIZE, Array, Engine, Scene
from ._sensors import SensorModel
from ._world import World, world_of

_MODE = Parameter("mode", "effort", "What a wheel command is.", choices=("effort", "velocity"))
_ENGINE = Parameter("engine", "mujoco", "The physics engine.", choices=ENGINE_NAMES)
SEED = Parameter("seed", 0, "Seed of the random numbers.", minimum=0, live=False)
_BATCH = 0.002  # s, at most, between two updates of the speed filter and the servos' anti-windup


def checked(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Array:
    """``value`` as a finite array of ``shape``, or an :class:`InputError`."""
    try:
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers of shape {shape}: {error}") from None
    if array.shape != shape:
        raise InputError(f"{name} has shape {array.shape}, but must have shape {shape}")
    if not np.isfinite(array).all():
        raise InputError(f"{name} is {array.tolist()}, but must be finite")
    return array


def non_negative(name: str, value: float) -> float:
    """``value`` as a finite number of at least zero, or an :class:`InputError`."""
    return float(Parameter(name, 0.0, "", minimum=0.0).coerce(value))


def _start(engine: str, scene: Scene, gui: bool) -> Engine:
    """Only the engine that is used must be installed."""
    if engine == "gazebo":
        if scene.world.tyres or scene.world.suspension:
            raise InputError(
                "Gazebo's base is rigid, so tyres and suspension need the engine mujoco"
            )
        from ._gazebo import GazeboEngine

        return GazeboEngine(scene, gui)
    from ._mujoco import MujocoEngine

    return MujocoEngine(scene, gui)


class Plant:
    """A simulated platform with wheel contact. It starts at rest at the world's origin.

    Properties give true values, and the ``read_`` methods give sensor readings. Names with
    ``joint`` include pivot offsets and wheel signs; the others do not. Returned arrays are copies.

    Args:
        platform: the base to simulate, with n drives.
        mode: ``effort`` takes wheel torques in N m. ``velocity`` takes wheel speeds in rad/s, for
            a PI servo. Both are clipped to the drive's limits.
        pivot_angles: ``(n,)`` start angles in rad. The default, 0, rolls along +x.
        joint_friction: the dry friction of each joint, in N m.
        floor_friction: the coefficient of friction between wheel and floor.
        world: a :class:`World`, or a name in ``WORLDS``.
        seed: the random seed for the world's geometry errors and sensor noise.
        engine: ``mujoco`` or ``gazebo``. Gazebo runs as a child process, until :meth:`close` or
            the end of a ``with`` block.
        gui: whether to open the engine's window, and keep to real time.
    """

    def __init__(
        self,
        platform: Platform,
        *,
        mode: str = "effort",
        pivot_angles: ArrayLike | None = None,
        joint_friction: float = JOINT_FRICTION,
        floor_friction: float = FLOOR_FRICTION,
        world: World | str = "flat",
        seed: int = 0,
        engine: str = "mujoco",
        gui: bool = False,
    ) -> None:
        self.platform, self.world = platform, world_of(world)
        self.mode: str = _MODE.coerce(mode)
        drives = platform.drives
        wear, noise = map(
            np.random.default_rng, np.random.SeedSequence([SEED.coerce(seed), 1]).spawn(2)
        )
        self._true_platform = self.world.worn(platform, wear)
        self._sensors = SensorModel(self.world, len(drives), noise)
        self._offsets: Array = np.array([d.pivot_offset for d in self._true_platform.drives])
        self._stated_offsets: Array = np.array([drive.pivot_offset for drive in drives])
        self._signs: Array = np.array([(d.left_sign, d.right_sign) for d in drives], dtype=float)
        limits = [d.max_speed if self.mode == "velocity" else d.max_torque for d in drives]
        self._limits = np.repeat(limits, 2)
        self._steps, self._due = 0, 0.0
        self._acting: Array = np.zeros(self._signs.size)
        self._pending: deque[tuple[int, Array]] = deque()
        angles = np.zeros(len(drives)) if pivot_angles is None else pivot_angles
        scene = Scene(
            self._true_platform,
            self.mode,
            checked("pivot_angles", angles, self._offsets.shape) + self._offsets,
            non_negative("joint_friction", joint_friction),
            non_negative("floor_friction", floor_friction),
            self.world,
        )
        self._engine = _start(_ENGINE.coerce(engine), scene, gui)
        self.time_step = self._engine.time_step
        """The physics engine's time step, in s."""

    def close(self) -> None:
        """End the engine's processes, if it has any."""
        self._engine.close()

    def __enter__(self) -> "Plant":
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def step(self, wheel_commands: ArrayLike, duration: float) -> None:
        """Apply constant wheel commands, and advance the simulation.

        Args:
            wheel_commands: ``(n, 2)``, left and right, positive forward. In N m, or rad/s in
                ``velocity`` mode.
            duration: in s. Time moves in whole ``time_step``; the rest carries to the next call.
        """
        commands = checked("wheel_commands", wheel_commands, self._signs.shape)
        self._advance((commands * self._signs).ravel(), duration)

    def step_joints(self, commands: ArrayLike, duration: float) -> None:
        """Like :meth:`step`, with joint values.

        Args:
            commands: ``(2 n,)``, left then right for each drive, including the wheel signs.
            duration: in s.
        """
        self._advance(checked("commands", commands, (self._signs.size,)), duration)

    def _advance(self, commands: Array, duration: float) -> None:
        if not 0.0 <= duration < math.inf:
            raise InputError(f"duration is {duration}, but must be finite and at least 0 s")
        self._due += duration
        commands = np.minimum(np.maximum(commands, -self._limits), self._limits)
        self._pending.append((self._steps + round(self.world.delay / self.time_step), commands))
        end, batch = round(self._due / self.time_step), round(_BATCH / self.time_step)
        while self._steps < end:
            while self._pending and self._pending[0][0] <= self._steps:
                self._acting = self._pending.popleft()[1]
            until = min(end, self._pending[0][0]) if self._pending else end
            steps = min(batch, until - self._steps)
            self._engine.simulate(self._acting, steps)
            self._steps += steps
            self._sensors.follow(self._engine.velocities(), steps * self.time_step)

    def read_joints(self) -> tuple[Array, Array]:
        """Read the encoders, in the order of :attr:`joint_names`.

        Returns:
            ``(3 n,)`` positions in rad and ``(3 n,)`` speeds in rad/s, with offsets and signs.
        """
        positions = self._sensors.positions(self._engine.positions())
        return positions.ravel(), self._sensors.velocities().ravel()

    def read_drives(self) -> tuple[Array, Array]:
        """Read the encoders, and remove the platform's pivot offsets and wheel signs.

        Returns:
            ``(n,)`` pivot angles in rad and ``(n, 2)`` wheel speeds in rad/s, for a Controller.
        """
        positions, speeds = self.read_joints()
        return positions[::3] - self._stated_offsets, speeds.reshape(-1, 3)[:, 1:] * self._signs

    def read_gyro(self) -> float | None:
        """The yaw rate in rad/s as the world's gyro reads it, or None if it has none."""
        return self._sensors.yaw_rate(self._engine.world_twist()[2])

    @property
    def powered(self) -> bool:
        """Whether the motors have power. If set to false, the wheels coast; encoders still work."""
        return self._engine.powered

    @powered.setter
    def powered(self, on: bool) -> None:
        self._engine.powered = bool(on)

    def push(self, wrench: ArrayLike) -> None:
        """Apply an external wrench to the chassis, until the next call.

        Args:
            wrench: (Fx, Fy, Mz) in N and N m, in the present base frame. The force acts at the
                base origin, and keeps its direction in the world when the base turns.
        """
        fx, fy, mz = checked("wrench", wrench, (3,))
        force = complex(fx, fy) * cmath.exp(1j * self._engine.pose()[2])
        self._engine.push((force.real, force.imag, float(mz)))

    def lift_wheel(self, drive: int, side: int, *, lifted: bool = True) -> None:
        """Take a wheel off the floor, so that it spins freely. Only in MuJoCo.

        Args:
            drive: the drive's index, from 0.
            side: 0 for left, 1 for right.
            lifted: false puts the wheel back.
        """
        if drive not in range(len(self._offsets)) or side not in (0, 1):
            raise InputError(
                f"no wheel ({drive}, {side}): drives are 0 to {len(self._offsets) - 1}, sides 0, 1"
            )
        self._engine.lift_wheel(int(2 * drive + side), lifted)

    def place_wall(self, gap: float | None, *, padded: bool = False) -> None:
        """Put a wall in front of the base.

        Args:
            gap: the distance from the front of the chassis, in m. None removes the wall.
            padded: whether it yields, by millimetres to a push and by centimetres to an impact.
                Only in MuJoCo.
        """
        if gap is None:
            self._engine.place_wall(None, padded)
            return
        chassis, (x, y, yaw) = bodies_of(self._true_platform).chassis, self._engine.pose()
        front = chassis.centre[0] + chassis.size[0] / 2
        ahead = front + non_negative("gap", gap) + WALL_SIZE[0] / 2
        self._engine.place_wall((x + ahead * math.cos(yaw), y + ahead * math.sin(yaw), yaw), padded)

    @property
    def time(self) -> float:
        """Simulated seconds since the start."""
        return self._steps * self.time_step

    @property
    def pivot_angles(self) -> Array:
        """``(n,)`` in rad, 0 when rolling along +x. They count whole turns."""
        return self._engine.positions()[:, 0] - self._offsets

    @property
    def wheel_speeds(self) -> Array:
        """``(n, 2)`` in rad/s, left then right, positive forward."""
        return self._engine.velocities()[:, 1:] * self._signs

    @property
    def wheel_torques(self) -> Array:
        """``(n, 2)`` motor torques of the last physics step, in N m, positive forward."""
        return self._engine.efforts()[:, 1:] * self._signs

    @property
    def pose(self) -> Array:
        """True ``(x, y, yaw)`` of the base in the world, with yaw in [−π, π]."""
        return np.array(self._engine.pose())

    @property
    def twist(self) -> Array:
        """True ``(vx, vy, wz)`` of the base origin, in the base frame."""
        vx, vy, wz = self._engine.world_twist()
        velocity = complex(vx, vy) * cmath.exp(-1j * self._engine.pose()[2])
        return np.array([velocity.real, velocity.imag, wz])

    @property
    def joint_names(self) -> list[str]:
        """Pivot, left wheel and right wheel of each drive: the order of all joint arrays."""
        return joint_names(self.platform)

    @property
    def joint_positions(self) -> Array:
        """``(3 n,)`` in rad."""
        return self._engine.positions().ravel()

    @property
    def joint_velocities(self) -> Array:
        """``(3 n,)`` in rad/s."""
        return self._engine.velocities().ravel()

    @property
    def joint_efforts(self) -> Array:
        """``(3 n,)`` motor torques of the last physics step, in N m; zero for the pivots."""
        return self._engine.efforts().ravel()
