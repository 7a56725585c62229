"""A base on a floor, driven through its wheels."""

import math
from collections import deque

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._declaration import Parameter
from ..description import Platform
from ..description._bodies import FLOOR_FRICTION, JOINT_FRICTION
from ..errors import InputError
from ._engine import mujoco
from ._model import TIME_STEP, WALL_AWAY, WALL_THICKNESS, build_model
from ._sensors import SensorModel
from ._world import World, world_of

Array = NDArray[np.float64]

_MODE = Parameter("mode", "effort", "What a wheel command is.", choices=("effort", "velocity"))
SEED = Parameter("seed", 0, "Seed of the random numbers.", minimum=0, live=False)
# Time constant of a padded contact, in s. It yields 7 mm to a Robile 4's full push of 440 N, and
# 11 mm for each 0.1 m/s of an impact.
_PADDING_TIME = 0.3
_BATCH = 4  # physics steps, at most, between two updates of the speed filter and the servos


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


class Plant:
    """A platform in MuJoCo with real wheel contact, at rest at the world's origin.

    Wheel commands are torques in N m in ``effort`` mode, and speeds in rad/s for a PI servo in
    ``velocity`` mode; both are cut to the drive's limits. ``joint_friction`` is in N m.
    Names with ``joint`` use what encoders read, with pivot offsets and wheel signs; the others
    are free of both. Every array returned is the caller's own.

    ``world`` is a :class:`World` or a name in ``WORLDS``; ``seed`` draws its wear and its noise.
    Properties give the truth, and the ``read_`` methods what the world's sensors make of it.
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
    ) -> None:
        self.platform, self.world = platform, world_of(world)
        wear, noise = np.random.default_rng([SEED.coerce(seed), 1]).spawn(2)
        self._true_platform = self.world.worn(platform, wear)
        self._sensors = SensorModel(self.world, len(platform.drives), noise)
        self.mode: str = _MODE.coerce(mode)
        self._model = build_model(
            self._true_platform,
            self.mode,
            non_negative("joint_friction", joint_friction),
            non_negative("floor_friction", floor_friction),
            self.world,
        )
        self._data = mujoco.MjData(self._model)
        self._index_joints()
        self._steps, self._due = 0, 0.0
        self._push: tuple[float, float, float] | None = None
        self._acting: Array = np.zeros(self._signs.size)
        self._pending: deque[tuple[int, Array]] = deque()
        if pivot_angles is not None:
            angles = checked("pivot_angles", pivot_angles, self._offsets.shape)
            self._qpos[self._position_at[:, 0]] = angles + self._offsets

    def _index_joints(self) -> None:
        drives = self.platform.drives
        names = [(f"pivot{i}", f"wheel{2 * i}", f"wheel{2 * i + 1}") for i in range(len(drives))]
        ids = np.array([[self._model.joint(name).id for name in row] for row in names])
        self._position_at: NDArray[np.intp] = self._model.jnt_qposadr[ids].astype(np.intp)
        self._velocity_at: NDArray[np.intp] = self._model.jnt_dofadr[ids].astype(np.intp)
        self._qpos: Array = self._data.qpos
        self._qvel: Array = self._data.qvel
        self._offsets: Array = np.array([d.pivot_offset for d in self._true_platform.drives])
        self._stated_offsets: Array = np.array([drive.pivot_offset for drive in drives])
        self._signs: Array = np.array([(d.left_sign, d.right_sign) for d in drives], dtype=float)
        torques = np.repeat([drive.max_torque for drive in drives], 2)
        speeds = np.repeat([drive.max_speed for drive in drives], 2)
        self._limits = speeds if self.mode == "velocity" else torques
        if self.mode == "velocity":
            self._windup = torques / self._model.actuator_gainprm[1::2, 0]

    def step(self, wheel_commands: ArrayLike, duration: float) -> None:
        """Hold ``wheel_commands``, ``(n, 2)`` and positive forward, for ``duration`` seconds.

        Time moves in steps of 0.5 ms; what is left over counts towards the next call.
        """
        commands = checked("wheel_commands", wheel_commands, self._signs.shape)
        self._advance((commands * self._signs).ravel(), duration)

    def step_joints(self, commands: ArrayLike, duration: float) -> None:
        """Like :meth:`step`, with ``2 n`` joint values: left, then right, for each drive."""
        self._advance(checked("commands", commands, (self._signs.size,)), duration)

    def _advance(self, commands: Array, duration: float) -> None:
        if not 0.0 <= duration < math.inf:
            raise InputError(f"duration is {duration}, but must be finite and at least 0 s")
        self._due += duration
        if self._push:
            self._apply_push(*self._push)
        commands = np.minimum(np.maximum(commands, -self._limits), self._limits)
        self._pending.append((self._steps + round(self.world.delay / TIME_STEP), commands))
        end = round(self._due / TIME_STEP)
        while self._steps < end:
            while self._pending and self._pending[0][0] <= self._steps:
                self._acting = self._pending.popleft()[1]
            until = min(end, self._pending[0][0]) if self._pending else end
            self._simulate(min(_BATCH, until - self._steps))

    def _simulate(self, steps: int) -> None:
        if self.mode == "velocity":
            self._servo(self._acting)
        else:
            self._data.ctrl = self._acting
        mujoco.mj_step(self._model, self._data, steps)
        self._steps += steps
        self._sensors.follow(self._qvel[self._velocity_at], steps * TIME_STEP)

    def _servo(self, speeds: Array) -> None:
        """The I term is a spring to a moving angle, kept near enough not to wind up."""
        self._data.ctrl = speeds.repeat(2)
        angles = self._qpos[self._position_at[:, 1:]].ravel()
        reach = self._windup if self.powered else 0.0
        self._data.act = np.minimum(np.maximum(self._data.act, angles - reach), angles + reach)

    def read_joints(self) -> tuple[Array, Array]:
        """What the encoders report: ``(3 n,)`` positions in rad, and speeds in rad/s."""
        positions = self._sensors.positions(self._qpos[self._position_at])
        return positions.ravel(), self._sensors.velocities().ravel()

    def read_drives(self) -> tuple[Array, Array]:
        """The pivot angles and wheel speeds for a controller, by the encoders and the file."""
        positions, speeds = self.read_joints()
        return positions[::3] - self._stated_offsets, speeds.reshape(-1, 3)[:, 1:] * self._signs

    def read_gyro(self) -> float | None:
        """The yaw rate in rad/s as the world's gyro reads it, or None if it has none."""
        return self._sensors.yaw_rate(float(self._qvel[5]))

    @property
    def powered(self) -> bool:
        """Set it to false to cut the motors' power. The wheels roll, and the encoders go on."""
        return not self._model.opt.disableflags & int(mujoco.mjtDisableBit.mjDSBL_ACTUATION)

    @powered.setter
    def powered(self, on: bool) -> None:
        if bool(on) != self.powered:
            self._model.opt.disableflags ^= int(mujoco.mjtDisableBit.mjDSBL_ACTUATION)

    def push(self, wrench: ArrayLike) -> None:
        """Push the chassis from outside with ``(Fx, Fy, Mz)``, in N and N m, until the next call.

        The wrench is given in the base frame, and then keeps its direction in the world. Its
        force acts at the base origin.
        """
        fx, fy, mz = checked("wrench", wrench, (3,))
        cos, sin = math.cos(yaw := self._yaw()), math.sin(yaw)
        self._push = cos * fx - sin * fy, sin * fx + cos * fy, mz

    def _apply_push(self, fx: float, fy: float, mz: float) -> None:
        """MuJoCo applies a force at the chassis' centre, which may be off the origin."""
        chassis = self._model.body("chassis")
        arm = complex(*chassis.ipos[:2]) * np.exp(1j * self._yaw())
        self._data.xfrc_applied[chassis.id] = fx, fy, 0, 0, 0, mz - arm.real * fy + arm.imag * fx

    def lift_wheel(self, drive: int, side: int, *, lifted: bool = True) -> None:
        """Take a wheel off the floor so that it spins freely. ``side`` is 0 left, 1 right."""
        if drive not in range(len(self._offsets)) or side not in (0, 1):
            raise InputError(
                f"no wheel ({drive}, {side}): drives are 0 to {len(self._offsets) - 1}, sides 0, 1"
            )
        self._model.geom(f"wheel{int(2 * drive + side)}").conaffinity[:] = 0 if lifted else 1

    def place_wall(self, gap: float | None, *, padded: bool = False) -> None:
        """Put a wall ``gap`` metres ahead of the chassis' front, or remove it with ``None``.

        A ``padded`` one gives way by millimetres to a push, and by centimetres to an impact.
        """
        wall, chassis = self._model.geom("wall"), self._model.geom("chassis")
        wall.priority[:] = int(padded)
        wall.solref[:] = (_PADDING_TIME, 1.0) if padded else chassis.solref
        if gap is None:
            self._data.mocap_pos[0] = WALL_AWAY
            return
        x, y, yaw = self.pose
        ahead = chassis.pos[0] + chassis.size[0] + non_negative("gap", gap) + WALL_THICKNESS / 2
        self._data.mocap_pos[0] = x + ahead * math.cos(yaw), y + ahead * math.sin(yaw), 0.0
        self._data.mocap_quat[0] = math.cos(yaw / 2), 0.0, 0.0, math.sin(yaw / 2)

    @property
    def time(self) -> float:
        """Simulated seconds since the start."""
        return self._steps * TIME_STEP

    @property
    def pivot_angles(self) -> Array:
        """``(n,)`` in rad, 0 when rolling along +x. They count whole turns."""
        return self._qpos[self._position_at[:, 0]] - self._offsets

    @property
    def wheel_speeds(self) -> Array:
        """``(n, 2)`` in rad/s, left then right, positive forward."""
        return self._qvel[self._velocity_at[:, 1:]] * self._signs

    @property
    def pose(self) -> Array:
        """True ``(x, y, yaw)`` of the base in the world, with yaw in [−π, π]."""
        return np.array([self._qpos[0], self._qpos[1], self._yaw()])

    @property
    def twist(self) -> Array:
        """True ``(vx, vy, wz)`` of the base origin, in the base frame."""
        vx, vy, _, _, _, wz = self._qvel[:6].tolist()
        yaw = self._yaw()
        cos, sin = math.cos(yaw), math.sin(yaw)
        return np.array([cos * vx + sin * vy, cos * vy - sin * vx, wz])

    def _yaw(self) -> float:
        w, x, y, z = self._qpos[3:7].tolist()
        return math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))

    @property
    def joint_names(self) -> list[str]:
        """Pivot, left wheel and right wheel of each drive: the order of all joint arrays."""
        return [
            name
            for drive in self.platform.drives
            for name in (drive.pivot_joint, drive.left_wheel_joint, drive.right_wheel_joint)
        ]

    @property
    def joint_positions(self) -> Array:
        """``(3 n,)`` in rad."""
        return self._qpos[self._position_at].ravel()

    @property
    def joint_velocities(self) -> Array:
        """``(3 n,)`` in rad/s."""
        return self._qvel[self._velocity_at].ravel()

    @property
    def joint_efforts(self) -> Array:
        """``(3 n,)`` motor torques of the last physics step, in N m; zero for the pivots."""
        efforts: Array = self._data.qfrc_actuator[self._velocity_at].ravel()
        return efforts
