"""Measured torques as an input, and what is said where there are none."""

import numpy as np
import pytest

from hddc_solver import Controller, InputError, ParameterError

ANGLES, STILL = np.zeros(4), np.zeros((4, 2))


def held(controller, torques):
    for t in np.arange(150) * 0.002:
        controller.step(t, ANGLES, STILL, wheel_torques=torques)
    return controller.status()


@pytest.mark.parametrize("mode", ["effort", "velocity"])
def test_a_base_that_stands_under_torque_meets_the_opposite_wrench(mode):
    torques = np.array([[1.0], [0.5], [1.0], [0.5]]) * np.ones(2)
    controller = Controller("robile4", mode=mode)
    forces = [2 * torque / 0.0525 for torque in torques[:, 0]]
    moment = sum(
        force * drive.y for force, drive in zip(forces, controller.platform.drives, strict=True)
    )
    status = held(controller, torques)
    assert status.external_wrench == pytest.approx((-sum(forces), 0, moment), abs=0.01)
    assert status.contact


@pytest.mark.parametrize("value", [0.0, np.nan, np.inf, 1e6])
def test_torques_that_no_sensor_gives_are_not_felt(value):
    status = held(Controller("robile4", mode="velocity"), np.full((4, 2), value))
    assert (status.feels, status.contact, status.external_wrench.any()) == (False, False, False)


def test_torques_of_the_wrong_shape_are_refused_by_name():
    with pytest.raises(InputError, match=r"wheel_torques has shape \(8,\)"):
        held(Controller("robile4"), np.zeros(8))


def test_in_velocity_mode_a_limit_without_torques_warns_once():
    with pytest.warns(RuntimeWarning, match="cannot work without measured") as caught:
        held(Controller("robile4", mode="velocity", max_force=100), None)
    assert len(caught) == 1


def test_in_velocity_mode_guidance_without_torques_warns_and_moves_nothing():
    controller = Controller("robile4", mode="velocity")
    controller.command_guidance(0.0)
    with pytest.warns(RuntimeWarning, match="cannot work without measured"):
        assert held(controller, None).state == "idle"


def test_a_stop_on_contact_needs_a_force():
    with pytest.raises(ParameterError, match="max_force is 0"):
        Controller("robile4", stop_on_contact=True)
