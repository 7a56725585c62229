"""A base on a floor, driven through its wheels."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..control._declaration import Parameter
from ..description import Platform
from ..description._bodies import FLOOR_FRICTION, JOINT_FRICTION
from ..errors import InputError
from ._engine import mujoco
from ._model import TIME_STEP, WALL_AWAY, WALL_THICKNESS, build_model

Array = NDArray[np.float64]

_MODE = Parameter("mode", "effort", "What a wheel command is.", choices=("effort", "velocity"))
_SERVO_STEPS = 10  # physics steps between two looks at the servos' integrators, at most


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
    """

    def __init__(
        self,
        platform: Platform,
        *,
        mode: str = "effort",
        pivot_angles: ArrayLike | None = None,
        joint_friction: float = JOINT_FRICTION,
        floor_friction: float = FLOOR_FRICTION,
    ) -> None:
        self.platform = platform
        self.mode: str = _MODE.coerce(mode)
        self._model = build_model(
            platform,
            self.mode,
            non_negative("joint_friction", joint_friction),
            non_negative("floor_friction", floor_friction),
        )
        self._data = mujoco.MjData(self._model)
        self._index_joints()
        self._steps, self._due = 0, 0.0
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
        self._offsets: Array = np.array([drive.pivot_offset for drive in drives], dtype=float)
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
        steps = round(self._due / TIME_STEP) - self._steps
        self._steps += steps
        commands = np.minimum(np.maximum(commands, -self._limits), self._limits)
        if self.mode == "velocity":
            self._servo(commands, steps)
        elif steps:
            self._data.ctrl = commands
            mujoco.mj_step(self._model, self._data, steps)

    def _servo(self, speeds: Array, steps: int) -> None:
        """The I term is a spring to a moving angle, kept near enough not to wind up."""
        self._data.ctrl = speeds.repeat(2)
        for done in range(0, steps, _SERVO_STEPS):
            angles = self._qpos[self._position_at[:, 1:]].ravel()
            lowest, highest = angles - self._windup, angles + self._windup
            self._data.act = np.minimum(np.maximum(self._data.act, lowest), highest)
            mujoco.mj_step(self._model, self._data, min(_SERVO_STEPS, steps - done))

    def push(self, wrench: ArrayLike) -> None:
        """Push the chassis from outside with ``(Fx, Fy, Mz)``, in N and N m, until the next call.

        The wrench is given in the base frame, and then keeps its direction in the world.
        """
        fx, fy, mz = checked("wrench", wrench, (3,))
        cos, sin = math.cos(yaw := self._yaw()), math.sin(yaw)
        world = cos * fx - sin * fy, sin * fx + cos * fy, 0.0, 0.0, 0.0, mz
        self._data.xfrc_applied[self._model.body("chassis").id] = world

    def lift_wheel(self, drive: int, side: int, *, lifted: bool = True) -> None:
        """Take a wheel off the floor so that it spins freely. ``side`` is 0 left, 1 right."""
        if drive not in range(len(self._offsets)) or side not in (0, 1):
            raise InputError(
                f"no wheel ({drive}, {side}): drives are 0 to {len(self._offsets) - 1}, sides 0, 1"
            )
        self._model.geom(f"wheel{int(2 * drive + side)}").conaffinity[:] = 0 if lifted else 1

    def place_wall(self, gap: float | None) -> None:
        """Put a wall ``gap`` metres ahead of the chassis' front, or remove it with ``None``."""
        if gap is None:
            self._data.mocap_pos[0] = WALL_AWAY
            return
        x, y, yaw = self.pose
        ahead = self._model.geom("chassis").size[0] + non_negative("gap", gap) + WALL_THICKNESS / 2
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
