"""The drives' gyros, on the emulator with their measured noise."""

import math

import numpy as np
import pytest
from kelo_bench import KINDS, PERIOD

from hddc_solver import Controller
from hddc_solver.sim import COURSE
from hddc_solver.sim._course import Ramp


def drive(bench, emulator, robot, seed, course=COURSE, spoil=lambda: None):
    """The heading errors with and without gyros, and each yaw rate's error and deviation."""
    angles = np.random.default_rng(seed).uniform(-np.pi, np.pi, 4)
    emulator.build(robot, KINDS, angles, world="worn", seed=seed)
    rig, ramp, rows = bench().enable(), Ramp(course), []
    controllers = Controller(robot, imu_bias=0.001), Controller(robot)
    for cycle, t in enumerate(np.arange(-3.0, ramp.duration, PERIOD)):
        sampled = t > 0 and cycle % 10 == 0
        true = rig.truth["twist"][2] if sampled else None  # the next frame brings this moment
        outputs = rig.control(controllers, ramp(t))
        assert t > 0 or rig.yaw_rate is None
        if sampled and rig.yaw_rate:
            rate, variance = rig.yaw_rate
            rows.append((rate - true, math.sqrt(variance)))
        if cycle == 2500:
            spoil()
    yaw = rig.truth["pose"][2]
    rig.backend.close()
    return [abs(math.remainder(out.pose[2] - yaw, math.tau)) for out in outputs], np.array(rows).T


@pytest.mark.slow
def test_the_gyros_halve_the_heading_error_of_a_worn_base_and_know_their_own(
    bench, emulator, robot
):
    runs = [drive(bench, emulator, robot, seed) for seed in range(3)]
    with_gyros, wheels_alone = np.sum([headings for headings, _ in runs], axis=0)
    assert with_gyros < 0.5 * wheels_alone
    for _, (errors, deviations) in runs:
        assert len(errors) > 800
        assert 0.7 < np.sqrt(np.mean((errors / deviations) ** 2)) < 1.5


def test_a_gyro_that_dies_is_outvoted(bench, emulator, robot):
    def spoil():
        emulator.set_drive(3, gyro_axis=np.zeros(3))

    course = [(1.0, (0.3, 0, 0)), (1.0, (0, 0.3, 0)), (2.0, (0, 0, 0.8))]
    _, (errors, _) = drive(bench, emulator, robot, 1, course, spoil)
    assert abs(errors[-40:].mean()) < 0.02
