"""A scene in MuJoCo, in this process."""

import math

import mujoco
import numpy as np
from numpy.typing import NDArray

from .._engine import WALL_AWAY, Array, Scene, Triple
from ._model import TIME_STEP, build_model
from ._viewer import Viewer

# Time constant of a padded contact, in s. It yields 7 mm to a Robile 4's full push of 440 N, and
# 11 mm for each 0.1 m/s of an impact.
_PADDING_TIME = 0.3
_NO_ACTUATION = int(mujoco.mjtDisableBit.mjDSBL_ACTUATION)


class MujocoEngine:
    """An :class:`Engine`."""

    time_step = TIME_STEP

    def __init__(self, scene: Scene, gui: bool = False) -> None:
        self.model = build_model(scene, gui)
        self.data = mujoco.MjData(self.model)
        drives = scene.platform.drives
        names = [(f"pivot{i}", f"wheel{2 * i}", f"wheel{2 * i + 1}") for i in range(len(drives))]
        ids = np.array([[self.model.joint(name).id for name in row] for row in names])
        self._position_at: NDArray[np.intp] = self.model.jnt_qposadr[ids].astype(np.intp)
        self._velocity_at: NDArray[np.intp] = self.model.jnt_dofadr[ids].astype(np.intp)
        self._qpos: Array = self.data.qpos
        self._qvel: Array = self.data.qvel
        self._qpos[self._position_at[:, 0]] = scene.pivot_positions
        self._push: Triple | None = None
        self._has_servos = scene.mode == "velocity"
        if self._has_servos:
            torques = np.repeat([drive.max_torque for drive in drives], 2)
            self._windup = torques / self.model.actuator_gainprm[1::2, 0]
        self._viewer = Viewer(self.model, self.data) if gui else None

    @property
    def powered(self) -> bool:
        return not self.model.opt.disableflags & _NO_ACTUATION

    @powered.setter
    def powered(self, on: bool) -> None:
        if on != self.powered:
            self.model.opt.disableflags ^= _NO_ACTUATION

    def simulate(self, commands: Array, steps: int) -> None:
        if self._push:
            self._apply_push(*self._push)
        if self._has_servos:
            self._servo(commands)
        else:
            self.data.ctrl = commands
        mujoco.mj_step(self.model, self.data, steps)
        if self._viewer:
            self._viewer.show(self.data.time)

    def _servo(self, speeds: Array) -> None:
        """The I term is a spring to a moving angle, kept near enough not to wind up."""
        self.data.ctrl = speeds.repeat(2)
        angles = self._qpos[self._position_at[:, 1:]].ravel()
        reach = self._windup if self.powered else 0.0
        self.data.act = np.minimum(np.maximum(self.data.act, angles - reach), angles + reach)

    def _apply_push(self, fx: float, fy: float, mz: float) -> None:
        """MuJoCo applies a force at the chassis' centre, which may be off the origin."""
        chassis = self.model.body("chassis")
        arm = complex(*chassis.ipos[:2]) * np.exp(1j * self.pose()[2])
        self.data.xfrc_applied[chassis.id] = fx, fy, 0, 0, 0, mz - arm.real * fy + arm.imag * fx

    def positions(self) -> Array:
        return self._qpos[self._position_at]

    def velocities(self) -> Array:
        return self._qvel[self._velocity_at]

    def efforts(self) -> Array:
        efforts: Array = self.data.qfrc_actuator[self._velocity_at]
        return efforts

    def pose(self) -> Triple:
        x, y, _, w, i, j, k = self._qpos[:7].tolist()
        return x, y, math.atan2(2 * (w * k + i * j), 1 - 2 * (j * j + k * k))

    def world_twist(self) -> Triple:
        vx, vy, _, _, _, wz = self._qvel[:6].tolist()
        return vx, vy, wz

    def push(self, wrench: Triple) -> None:
        self._push = wrench

    def lift_wheel(self, wheel: int, lifted: bool) -> None:
        self.model.geom(f"wheel{wheel}").conaffinity[:] = 0 if lifted else 1

    def place_wall(self, pose: Triple | None, padded: bool) -> None:
        wall = self.model.geom("wall")
        wall.priority[:] = int(padded)
        wall.solref[:] = (_PADDING_TIME, 1.0) if padded else self.model.geom("chassis").solref
        self.data.mocap_pos[0] = (*pose[:2], 0.0) if pose else WALL_AWAY
        if pose:
            self.data.mocap_quat[0] = math.cos(pose[2] / 2), 0.0, 0.0, math.sin(pose[2] / 2)

    def close(self) -> None:
        if self._viewer:
            self._viewer.close()
