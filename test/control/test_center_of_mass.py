"""The same robot, described from an origin that is a metre off its centre of mass."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scripted_base import MASS, YAW_INERTIA, Scripted

from hddc_solver import Controller, load_platform

X, Y = 0.8, -0.6
ROBILE = load_platform("robile4")
SHIFTED = replace(
    ROBILE,
    drives=tuple(replace(each, x=each.x + X, y=each.y + Y) for each in ROBILE.drives),
    yaw_inertia=YAW_INERTIA + MASS * (X**2 + Y**2),
    center_of_mass=(X, Y),
)
TO_CENTRE = np.array([[1, 0, -Y], [0, 1, X], [0, 0, 1]])  # of a twist
TO_ORIGIN = np.linalg.inv(TO_CENTRE)
FAST = {"max_linear_velocity": 5, "max_angular_velocity": 5}


@pytest.mark.parametrize("mode", ["effort", "velocity"])
def test_a_twist_gives_the_same_commands_from_either_origin(mode):
    wanted, measured = np.array([0.3, 0.2, 0.4]), np.array([0.29, 0.22, 0.35])
    plain = Scripted(wanted, 0.5, mode=mode, **FAST)
    shifted = Scripted(TO_ORIGIN @ wanted, 0.5, mode=mode, platform=SHIFTED, **FAST)
    outputs = plain.move(measured, 0.02), shifted.move(TO_ORIGIN @ measured, 0.02)
    assert_allclose(outputs[1].wheel_commands, outputs[0].wheel_commands, atol=1e-3)
    assert_allclose(outputs[1].wrench, TO_CENTRE.T @ outputs[0].wrench, atol=1e-2)


def test_a_wrench_and_its_assist_give_the_same_torques_from_either_origin():
    wrench, measured = np.array([20, -15, 3]), np.array([0.1, 0.05, -0.1])
    plain = Scripted(angles=2.0).move(measured, 0.1, wrench=wrench)
    shifted = Scripted(angles=2.0, platform=SHIFTED)
    shifted = shifted.move(TO_ORIGIN @ measured, 0.1, wrench=TO_CENTRE.T @ wrench)
    assert np.abs(plain.wrench - wrench).max() > 10
    assert_allclose(shifted.wheel_commands, plain.wheel_commands, atol=1e-3)


@pytest.fixture
def sim():
    pytest.importorskip("mujoco", reason="the sim extra is not installed")
    from hddc_solver import sim

    return sim


def test_the_plant_is_the_same_robot_and_is_pushed_at_its_origin(sim):
    wrench, twists = np.array([40, 20, 4]), []
    for platform, push in ((ROBILE, wrench), (SHIFTED, TO_CENTRE.T @ wrench)):
        plant = sim.Plant(platform, pivot_angles=[0.3] * 4)
        plant.push(push)
        plant.step(np.zeros((4, 2)), 0.05)
        twists.append(plant.twist)
    assert_allclose(TO_CENTRE @ twists[1], twists[0], rtol=0.02)


def test_a_wall_stands_at_the_gap_from_the_chassis(sim):
    plant = sim.Plant(SHIFTED)
    plant.place_wall(0.02)
    plant.step(np.full((4, 2), 0.3), 1.5)
    assert plant.pose[0] == pytest.approx(0.02, abs=0.002)


def test_the_base_shakes_without_its_centre_of_mass_and_not_with_it(sim):
    errors = [
        sim.drive_course(sim.Plant(SHIFTED), Controller(stated), course=sim.COURSE[:1]).rms_error
        for stated in (SHIFTED, replace(SHIFTED, center_of_mass=(0, 0)))
    ]
    assert errors[0] < 0.005 < 0.02 < errors[1]
