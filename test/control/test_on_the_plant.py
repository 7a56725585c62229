"""The Controller in closed loop with real wheel contact."""

from dataclasses import replace

import numpy as np
import pytest
from bases import base_at

from hddc_solver import Controller, load_platform

pytest.importorskip("mujoco", reason="the sim extra is not installed")
from _trials import Watched

from hddc_solver.sim import PivotP, Plant, drive_course

pytestmark = pytest.mark.slow
ROBILE = load_platform("robile4")
REVERSAL = ((0.8, (0.4, 0, 0)), (1.4, (-0.5, 0, 0)), (1.0, (0, 0.3, 0.8)))
MODES = ["effort", "velocity"]


def run(plant, controller, seconds, twist=None, wrench=None):
    """True twists, wheel speeds and commands at 500 Hz."""
    commands, rows = np.zeros_like(plant.wheel_speeds), []
    for _ in range(round(500 * seconds)):
        if twist is not None:
            controller.command_twist(plant.time, twist)
        if wrench is not None:
            controller.command_wrench(plant.time, wrench)
        output = controller.step(plant.time, plant.pivot_angles, plant.wheel_speeds)
        plant.step(commands, 0.002)
        commands = output.wheel_commands
        rows.append((plant.twist, plant.wheel_speeds, commands))
    return [np.array(column) for column in zip(*rows, strict=True)]


@pytest.mark.parametrize(
    ("platform", "options", "lead"),
    [
        (ROBILE, {}, 10),
        (base_at([(0.3, 0), (-0.15, 0.26), (-0.15, -0.26)], mass=45), {}, 8),
        (ROBILE, {"rate": 100, "delay": 2, "jitter": 0.3, "noise": (0.002, 0.05)}, 3),
    ],
)
def test_both_modes_beat_the_pivot_p_law_and_blame_no_drive(platform, options, lead):
    def error(mode, controller):
        plant = Plant(platform, mode=mode, pivot_angles=[2.5, -1, 0.3, -3][: len(platform.drives)])
        return drive_course(plant, controller, course=REVERSAL, **options).rms_error

    baseline = error("velocity", PivotP(platform))
    for mode in MODES:
        controller = Watched(platform, mode=mode)
        assert error(mode, controller) < baseline / lead
        assert not controller.blamed


def test_a_base_that_was_held_by_a_wall_does_not_leap_away():
    plant, controller = Plant(ROBILE), Controller(ROBILE)
    plant.place_wall(0.02)
    twists, _, _ = run(plant, controller, 2.0, twist=(0.3, 0, 0))
    assert abs(twists[-1, 0]) < 0.01
    plant.place_wall(None)
    twists, _, _ = run(plant, controller, 1.0, twist=(0.3, 0, 0))
    assert twists[:, 0].max() < 0.33
    assert twists[-1, 0] == pytest.approx(0.3, abs=0.005)


def test_a_zero_twist_lets_go_of_a_wall():
    plant, controller = Plant(ROBILE), Controller(ROBILE)
    plant.place_wall(0.0)
    run(plant, controller, 1.0, twist=(0.03, 0, 0))
    _, _, commands = run(plant, controller, 1.5, twist=(0, 0, 0))
    assert np.abs(commands[0]).max() > 0.5 > 50 * np.abs(commands[-1]).max()


@pytest.mark.parametrize("command", [{"twist": (0.5, 0, 0)}, {"wrench": (60, 0, 0)}])
def test_a_wheel_off_the_ground_does_not_spin_up(command):
    plant = Plant(ROBILE)
    plant.lift_wheel(1, 0)
    twists, speeds, _ = run(plant, Controller(ROBILE, max_linear_velocity=0.5), 1.5, **command)
    assert twists[-1, 0] > 0.4
    assert np.abs(speeds).max() < 1.5 * 0.5 / 0.0525


def test_a_base_on_blocks_turns_its_wheels_calmly():
    plant = Plant(ROBILE)
    plant._engine.model.opt.gravity[:] = 0
    for wheel in range(8):
        plant.lift_wheel(*divmod(wheel, 2))
    _, speeds, commands = run(plant, Controller(ROBILE), 2.0, twist=(0.5, 0, 0))
    assert np.abs(speeds[500:] - 0.5 / 0.0525).max() < 2
    assert np.abs(commands[500:]).mean() < 0.2


@pytest.mark.parametrize("mode", MODES)
def test_the_base_drives_on_with_a_drive_switched_off(mode):
    controller = Controller(ROBILE, mode=mode, disabled_drives=["front_left"])
    twists, _, _ = run(Plant(ROBILE, mode=mode), controller, 1.5, twist=(0.2, 0.3, 0))
    assert twists[-1] == pytest.approx((0.2, 0.3, 0), abs=0.005)


def test_a_wrench_turns_backward_castors_before_the_base_is_fast():
    def angles(gain):
        plant = Plant(ROBILE, pivot_angles=[np.pi] * 4)
        run(plant, Controller(ROBILE, alignment_gain=gain), 0.9, wrench=(40, 0, 0))
        return plant.pivot_angles

    assert np.cos(angles(0)).max() < -0.9
    assert np.cos(angles(1)).min() > 0.9


def test_a_load_that_the_brakes_can_barely_hold_is_braked_to_rest():
    plant = Plant(replace(ROBILE, mass=300, yaw_inertia=12))
    controller = Controller(ROBILE, max_linear_deceleration=20, cmd_vel_timeout=0.01)
    run(plant, controller, 1.5, twist=(0.8, 0, 0))
    twists, _, commands = run(plant, controller, 3.0)
    assert twists[0, 0] > 0.7
    assert abs(twists[-1, 0]) < 0.01
    assert not commands[-1].any()


@pytest.mark.parametrize("mode", MODES)
def test_a_jerk_limit_gives_a_soft_start_and_a_stop_that_does_not_back_up(mode):
    plant = Plant(ROBILE, mode=mode, pivot_angles=[0.6] * 4)
    controller = Controller(ROBILE, mode=mode, max_linear_jerk=1.0, max_angular_jerk=3.0)
    start = run(plant, controller, 2.0, twist=(0.4, 0.3, 0))[0][:, :2] @ (0.8, 0.6)
    stop = run(plant, controller, 3.0)[0][:, :2] @ (0.8, 0.6)
    assert start[250] == pytest.approx(0.5**2 / 2, abs=0.01)
    assert start.max() < 0.505
    assert stop.min() > -0.003
    assert controller.status().state == "idle"
