"""The drives' states and limits on a simulated back end, against the plant's true motion."""

import math
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from hddc_solver import Controller, Drive, ParameterError, load_platform
from hddc_solver.robot._backend import open_backend
from hddc_solver.robot.drives._base import Base
from hddc_solver.robot.drives._parameters import PARAMETERS

pytest.importorskip("mujoco")

PRESETS = sorted(path.stem for path in (Path(__file__).parents[2] / "config").glob("*.yaml"))
DEFAULTS = {each.name: each.default for each in PARAMETERS}
ROBILE = load_platform("robile4")


class Desk:
    def __init__(self, platform, engine="mujoco", **settings):
        settings, self.log, self.drives = DEFAULTS | settings, [], platform.drives
        self.backend = open_backend(engine, platform, settings, self.log.append)
        self.base = Base(platform, self.backend, settings, self.log.append)
        self.controller = Controller(platform, mode=settings["mode"])
        self.plant, self.close = self.backend.plant, self.backend.close
        self.base.enable(self.backend.clock())

    def drive(self, twist, seconds):
        signs = [(drive.left_sign, drive.right_sign) for drive in self.drives]
        end = self.backend.clock() + seconds
        while self.backend.clock() < end:
            self.sample = self.base.cycle(self.backend.clock())
            if self.sample and self.base.ready:
                now = self.backend.clock()
                angles = np.array(self.sample.positions[::3])
                angles -= [drive.pivot_offset for drive in self.drives]
                speeds = np.reshape(self.sample.velocities, (-1, 3))[:, 1:] * signs
                self.controller.command_twist(now, twist)
                commands = self.controller.step(now, angles, speeds).wheel_commands
                self.base.command(now, (commands * signs).ravel().tolist())

    def park(self):
        self.base.park(self.backend.clock(), hold=True)
        while self.base.parking:
            self.base.cycle(self.backend.clock())


def drives_and_parks(desk):
    with closing(desk):
        desk.drive((0.2, 0.0, 0.0), 1.2)
        assert desk.plant.twist == pytest.approx((0.2, 0, 0), abs=0.03)
        desk.park()
        assert (desk.base.holding, desk.base.activity) == (False, "disabled")
        assert np.abs(desk.plant.twist).max() < 0.005


@pytest.mark.parametrize("mode", ["effort", "velocity"])
@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_drives_and_parks(preset, mode):
    drives_and_parks(Desk(load_platform(preset), mode=mode))


@pytest.mark.parametrize("mode", ["effort", "velocity"])
def test_a_base_drives_and_parks_in_gazebo(gazebo, mode):
    drives_and_parks(Desk(ROBILE, "gazebo", mode=mode))


@pytest.mark.parametrize("mode", ["effort", "velocity"])
def test_big_drives_need_no_bus_numbers_and_get_their_whole_torque_if_allowed(mode):
    drives = [Drive(d.name, 2 * d.x, 2 * d.y, model="KD165") for d in ROBILE.drives]
    platform = replace(ROBILE, drives=drives, mass=None, yaw_inertia=None)
    desk = Desk(platform, mode=mode)
    drives_and_parks(desk)
    assert ["takes 22 A, but max_current is 10." in line for line in desk.log] == [True]
    assert Desk(platform, max_current=22.0).log == []


@pytest.mark.parametrize("rate", [50.0, 333.0, 2000.0])
def test_at_any_rate_a_frame_takes_one_period_and_the_servos_follow(rate):
    desk = Desk(ROBILE, mode="velocity", rate=rate)
    for _ in range(round(rate)):
        desk.base.command(desk.backend.clock(), [4.0] * 8)
        desk.base.cycle(desk.backend.clock())
    assert desk.backend.clock() == pytest.approx(1.0, abs=desk.plant.time_step)
    assert desk.plant.wheel_speeds == pytest.approx(4.0, abs=0.05)
    assert not desk.base.held_down


def test_the_brake_slows_the_base_as_its_current_allows():
    desk = Desk(ROBILE, mode="velocity", brake_current=2.0)
    desk.drive((0.5, 0.0, 0.0), 1.5)
    desk.base.brake()
    for _ in range(100):
        sample = desk.base.cycle(desk.backend.clock())
    assert np.reshape(sample.efforts, (4, 3))[:, 1:] == pytest.approx(-2.0 * 0.29)
    assert desk.plant.joint_efforts == pytest.approx(sample.efforts)


def test_the_gyros_are_learnt_and_there_is_no_battery():
    desk = Desk(ROBILE)
    desk.drive((0.0, 0.0, 0.0), 1.5)
    desk.drive((0.0, 0.0, 0.6), 1.5)
    rate, variance = desk.sample.yaw_rate
    assert abs(rate - desk.plant.twist[2]) < 4 * math.sqrt(variance) < 0.2
    health = desk.base.health()
    assert (health.backend, health.battery, desk.log) == ("mujoco", None, [])
    assert "no battery" in desk.base.charge(True)


def test_an_unknown_back_end_is_refused_with_the_choices():
    with pytest.raises(ParameterError, match="one of ethercat, mujoco, gazebo"):
        open_backend("bullet", ROBILE, DEFAULTS, print)
