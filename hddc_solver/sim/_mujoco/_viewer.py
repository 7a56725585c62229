"""MuJoCo's window on a running engine."""

import atexit
import threading
import time
from typing import Any

import mujoco

from ..._children import has_display
from ...errors import InputError

FRAME_PERIOD = 1 / 30  # s
LONGEST_LAG = 0.1  # s behind the wall clock that is made up for
CLOSING_TIME = 2.0  # s for the window's thread to end. It would crash a program that exits first.


class Viewer:
    """It follows the chassis, and keeps to real time. The mouse can push the base."""

    def __init__(self, model: Any, data: Any) -> None:
        if not has_display():
            raise InputError("gui opens a window, but there is no display: DISPLAY is not set")
        from mujoco import viewer

        before = set(threading.enumerate())
        self._window = viewer.launch_passive(model, data, show_left_ui=False, show_right_ui=False)
        self._threads = set(threading.enumerate()) - before
        atexit.register(self.close)
        self._start, self._shown = time.monotonic(), 0.0
        with self._window.lock():
            camera, chassis = self._window.cam, model.body("chassis").id
            camera.type, camera.trackbodyid = mujoco.mjtCamera.mjCAMERA_TRACKING, chassis
            camera.distance = 6.0 * model.geom("chassis").size.max()
            camera.azimuth, camera.elevation = 130.0, -18.0

    def show(self, simulated: float) -> None:
        """At this simulated time. A window that was closed leaves the simulation running."""
        now = time.monotonic()
        self._start = max(self._start, now - simulated - LONGEST_LAG)
        if now - self._shown >= FRAME_PERIOD and self._window.is_running():
            self._shown = now
            self._window.sync()
        if (early := self._start + simulated - now) > FRAME_PERIOD / 3:
            time.sleep(early)

    def close(self) -> None:
        atexit.unregister(self.close)
        self._window.close()
        for thread in self._threads:
            thread.join(CLOSING_TIME)
