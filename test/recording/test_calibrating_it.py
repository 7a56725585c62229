"""`hddc calibrate` on a recording of a base that is pushed."""

import numpy as np
import pytest

pytest.importorskip("mujoco", reason="the sim extra is not installed")
from test_recording import Desk

from hddc_solver import load_platform
from hddc_solver.calibration import calibrate
from hddc_solver.robot._gate import Motors
from hddc_solver.sim import Plant, World


@pytest.mark.slow
def test_the_offsets_are_found(tmp_path):
    plant = Plant(load_platform("robile4"), world=World(offset_error=0.1), seed=3)
    desk = Desk(tmp_path)
    while (t := plant.time) < 40:
        wanted = 0.3 * np.cos(0.5 * t), 0.3 * np.sin(0.8 * t), 0.7 * np.sin(0.37 * t)
        plant.push((wanted - plant.twist) * (800, 800, 100))
        plant.step(np.zeros((4, 2)), 0.005)
        desk.pilot.step(t, *(each.tolist() for each in plant.read_joints()), None, Motors.OFF)
    path = desk.save()
    desk.close()
    found = [drive.pivot_offset for drive in calibrate("robile4", path).platform.drives]
    true = [drive.pivot_offset for drive in plant._true_platform.drives]
    assert np.angle(np.exp(1j * np.subtract(found, true))) == pytest.approx(np.zeros(4), abs=0.015)
