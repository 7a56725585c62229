"""Odometry from the wheels' positions, against the plant's truth."""

import numpy as np
import pytest

from hddc_solver import Controller, load_platform
from hddc_solver.sim import Plant


@pytest.mark.parametrize("name", ["robile1", "robile4"])
def test_wrapped_positions_give_the_pose_although_the_clock_runs_half_as_fast_again(name):
    pytest.importorskip("mujoco")
    platform = load_platform(name)
    count = len(platform.drives)
    plant = Plant(platform, mode="velocity", pivot_angles=[1.0] * count)
    driver, by_positions, by_speeds = (Controller(platform, mode="velocity") for _ in range(3))
    for _ in range(300):
        t, sample = plant.time, plant.read_drives()
        positions = plant.read_joints()[0].reshape(count, 3)[:, 1:] % (2 * np.pi)
        good, bad = by_positions.step(1.5 * t, *sample, positions), by_speeds.step(1.5 * t, *sample)
        driver.command_twist(t, (0.3, 0.1, 0.3))
        true = plant.pose
        plant.step(driver.step(t, *sample).wheel_commands, 0.01)
    assert good.pose == pytest.approx(true, abs=0.03)
    assert np.abs(bad.pose - true).max() > 0.2
