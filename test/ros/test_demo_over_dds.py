"""The demo's drive through the two nodes, against the same drive in one process."""

import os
from dataclasses import replace

import pytest

pytest.importorskip("mujoco")

from hddc_solver import Controller, load_platform
from hddc_solver.ros.sim._demo import drive_over_dds
from hddc_solver.sim import Plant, drive_course
from hddc_solver.sim._loop import random_angles


@pytest.mark.parametrize("mode", ["effort", "velocity"])
def test_the_nodes_drive_a_mirrored_base_as_the_controller_drives_a_plain_one(mode):
    plain, course = load_platform("robile4"), [(1.5, (0.3, -0.2, 0.4))]
    wired = tuple(replace(drive, pivot_offset=1.3, right_sign=-1) for drive in plain.drives)
    shell = dict(os.environ)
    remote = drive_over_dds(replace(plain, drives=wired), mode, course)
    assert dict(os.environ) == shell
    plant = Plant(plain, mode=mode, pivot_angles=random_angles(4, 0))
    local = drive_course(plant, Controller(plain, mode=mode), course=course)
    assert remote.times == pytest.approx(local.times)
    assert remote.true_poses[-1] == pytest.approx(local.true_poses[-1], abs=5e-3)
    assert remote.estimated_poses[-1] == pytest.approx(local.estimated_poses[-1], abs=5e-3)
    assert remote.pivot_angles[-1] == pytest.approx(local.pivot_angles[-1], abs=0.02)
    assert remote.wheel_speeds[-1] == pytest.approx(local.wheel_speeds[-1], abs=0.1)
    assert remote.wheel_commands[-1] == pytest.approx(local.wheel_commands[-1], abs=0.1)


def test_the_world_reaches_the_simulator():
    base, course = load_platform("robile4"), [(0.5, (0.3, -0.2, 0.4))]
    remote = drive_over_dds(base, "effort", course, world="worn")
    plant = Plant(base, pivot_angles=random_angles(4, 0), world="worn")
    assert abs(plant.read_drives()[0] - plant.pivot_angles).max() > 0.02
    assert remote.pivot_angles[0] == pytest.approx(plant.read_drives()[0], abs=2e-3)
    local = drive_course(plant, Controller(base), course=course)
    assert remote.true_poses[-1] == pytest.approx(local.true_poses[-1], abs=5e-3)


@pytest.mark.slow
@pytest.mark.usefixtures("gazebo")
@pytest.mark.parametrize("mode", ["effort", "velocity"])
def test_the_nodes_drive_a_base_in_gazebo(mode):
    course = [(1.0, (0.3, -0.2, 0.4)), (1.5, (-0.3, 0.0, 0.0))]
    log = drive_over_dds(load_platform("robile4"), mode, course, engine="gazebo")
    assert log.rms_error < 0.01
    assert log.true_twists[-1] == pytest.approx((-0.3, 0, 0), abs=0.005)
    assert log.estimated_poses[-1] == pytest.approx(log.true_poses[-1], abs=0.01)
