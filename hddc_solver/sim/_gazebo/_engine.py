"""A scene on Gazebo's server, which runs as a child process and steps only when it is asked."""

import os
import shutil
import signal
import subprocess
import time
import uuid
import weakref
from contextlib import ExitStack, suppress
from multiprocessing import Pipe
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ..._children import has_display, tie_to_this_process
from ...description._bodies import bodies_of
from ...description._wiring import joint_names
from ...description.writers._gazebo import TIME_STEP, model_name
from ...errors import HddcError, InputError
from .._engine import WALL_AWAY, Array, Scene, Triple, servo_gains
from ._files import WALL, write_world
from ._installation import find_gazebo

_LOG_LINES = 5  # of a child's, in an error
_WINDOW_PATIENCE = 30.0  # s. The simulation then starts without it.
_CAMERA = b"/gui/camera/pose"  # a topic that exists once the window shows the scene

Child = subprocess.Popen[bytes]


class GazeboEngine:
    """An :class:`Engine`. With ``gui`` it opens Gazebo's window, and keeps to real time."""

    time_step = TIME_STEP

    def __init__(self, scene: Scene, gui: bool) -> None:
        self.powered = True
        self._push: Triple = (0.0, 0.0, 0.0)
        self._wall: tuple[float, ...] = ()
        self._installation, self._cleanup = find_gazebo(), ExitStack()
        self.close = weakref.finalize(self, self._cleanup.close)
        self._folder = Path(self._cleanup.enter_context(TemporaryDirectory(prefix="hddc-gazebo-")))
        # In a partition of its own, no other Gazebo on this machine hears it.
        self._environment = self._installation.environment() | {"GZ_PARTITION": uuid.uuid4().hex}
        try:
            self._start_server(scene, gui)
            if gui:
                self._open_window()
        except BaseException:
            self.close()
            raise

    def _start_server(self, scene: Scene, gui: bool) -> None:
        world = write_world(scene, self._folder, real_time=gui)
        self._connection, theirs = Pipe()
        self._cleanup.callback(self._connection.close)
        with theirs:
            script = Path(__file__).with_name("_server.py")
            command = [self._installation.python, str(script), str(theirs.fileno())]
            home = {"HOME": str(self._folder)}  # for its logs
            self._start("server", command, self._environment | home, pass_fds=[theirs.fileno()])
        self._exchange(
            {
                "world": str(world),
                "model": model_name(scene.platform),
                "wall": WALL,
                "joints": joint_names(scene.platform),
                "pivots": scene.pivot_positions.tolist(),
                "motors": _motors(scene),
                "time_step": TIME_STEP,
            }
        )

    def _open_window(self) -> None:
        if not has_display():
            raise HddcError("Gazebo's window needs a display, but DISPLAY is not set.")
        command = shutil.which("gz", path=self._environment.get("PATH"))
        if command is None:
            raise HddcError("Gazebo's window needs the gz command. Install gz-harmonic.")
        window = self._start("window", [command, "sim", "-g"], self._environment)
        deadline, listing = time.monotonic() + _WINDOW_PATIENCE, [command, "topic", "--list"]
        while time.monotonic() < deadline:  # so that the start of the motion is seen
            if window.poll() is not None:
                raise self._failure("window")
            if (
                _CAMERA
                in subprocess.run(listing, env=self._environment, capture_output=True).stdout
            ):
                return

    def _failure(self, name: str) -> HddcError:
        log = (self._folder / f"{name}.log").read_text("utf-8", "replace").splitlines()
        return HddcError(" ".join([f"Gazebo's {name} has ended.", *log[-_LOG_LINES:]]))

    def _start(self, name: str, command: list[str], env: dict[str, str], **options: Any) -> Child:
        """In a session of its own: Ctrl-C reaches only this process, which then ends it."""
        with (self._folder / f"{name}.log").open("wb") as log:
            child = subprocess.Popen(
                command,
                env=env,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                preexec_fn=tie_to_this_process() if name == "window" else None,
                **options,
            )
        self._cleanup.callback(_end, child)
        return child

    def _exchange(self, request: dict[str, Any]) -> None:
        if not self.close.alive:
            raise HddcError("this plant is closed")
        try:
            self._connection.send(request)
            positions, velocities, torques, pose, twist = self._connection.recv()
        except (EOFError, ConnectionError):
            raise self._failure("server") from None
        self._joints: Array = np.reshape([positions, velocities], (2, -1, 3))
        self._torques: list[float] = torques
        self._pose: Triple = pose
        self._twist: Triple = twist

    def simulate(self, commands: Array, steps: int) -> None:
        outside = {"powered": self.powered, "push": self._push, "wall": self._wall}
        self._exchange({"steps": steps, "commands": commands.tolist(), **outside})
        self._wall = ()

    def positions(self) -> Array:
        return np.array(self._joints[0])

    def velocities(self) -> Array:
        return np.array(self._joints[1])

    def efforts(self) -> Array:
        return np.insert(np.reshape(self._torques, (-1, 2)), 0, 0.0, axis=1)

    def pose(self) -> Triple:
        return self._pose

    def world_twist(self) -> Triple:
        return self._twist

    def push(self, wrench: Triple) -> None:
        self._push = wrench

    def lift_wheel(self, wheel: int, lifted: bool) -> None:
        raise InputError("Gazebo cannot switch a wheel's contact off. Use the mujoco engine.")

    def place_wall(self, pose: Triple | None, padded: bool) -> None:
        if padded:
            raise InputError("Gazebo's contacts are rigid. For a padded wall, use mujoco.")
        self._wall = (*pose[:2], 0, 0, 0, pose[2]) if pose else (*WALL_AWAY, 0, 0, 0)


def _motors(scene: Scene) -> list[tuple[float, ...]]:
    """Each wheel's torque limit, and its servo's gains, which are zero in effort mode."""
    return [
        (drive.max_torque, *(servo_gains(wheel) if scene.mode == "velocity" else (0.0, 0.0)))
        for drive, parts in zip(
            scene.platform.drives, bodies_of(scene.platform).drives, strict=True
        )
        for wheel in parts.wheels
    ]


def _end(child: Child) -> None:
    """Neither the server nor the window has anything to save."""
    with suppress(ProcessLookupError):
        os.killpg(child.pid, signal.SIGKILL)
    child.wait()
