"""The plant on Gazebo's server, against the laws of mechanics."""

import os
import signal
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from hddc_solver import Controller, HddcError, InputError, load_platform
from hddc_solver.description import preset_names
from hddc_solver.sim import Load, Plant, World, drive_course

pytestmark = pytest.mark.slow

RADIUS, MASS, SPIN_MASS = 0.0525, 74.0, 8 * 0.0015 / 0.0525**2  # of robile4, in m and kg
ZEROS, ONES = np.zeros((4, 2)), np.ones((4, 2))


def servers():
    """The process ids of this process' own Gazebo servers."""
    children = Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()
    return [
        int(pid) for pid in children if b"_server.py" in Path(f"/proc/{pid}/cmdline").read_bytes()
    ]


@pytest.mark.parametrize("name", preset_names())
def test_every_preset_accelerates_by_its_mass(plant, name):
    platform, base = load_platform(name), plant(name)
    count = len(platform.drives)
    base.step(np.ones((count, 2)), 0.2)
    ideal = 2 * count / RADIUS / platform.mass * 0.2
    assert 0.8 * ideal < base.twist[0] < ideal  # the wheels have inertia and friction too
    assert base.wheel_speeds * RADIUS == approx(base.twist[0], rel=0.01)
    assert np.abs(base.joint_efforts) == approx([0, 1, 1] * count)


def test_the_castors_start_as_asked_and_the_base_rolls_their_way(plant):
    base = plant(pivot_angles=[2.0] * 4)
    assert (base.time, *base.pivot_angles) == approx((0, 2, 2, 2, 2))
    base.step(ONES, 0.2)
    assert np.arctan2(base.twist[1], base.twist[0]) == approx(2.0, abs=0.02)


def test_a_slope_a_load_and_a_push_accelerate_the_base_as_newton_says(plant):
    base = plant(world=World(slope=0.1, load=Load(26.0)), joint_friction=0.0)
    base.push((200, 0, 0))
    base.step(ZEROS, 0.2)
    assert base.twist[0] == approx((200 - 100 * 9.81 * np.sin(0.1)) / (100 + SPIN_MASS) * 0.2, 0.02)


def test_a_push_acts_at_the_origin_as_in_mujoco(plant):
    pytest.importorskip("mujoco")
    robile = load_platform("robile4")
    drives = tuple(replace(drive, y=drive.y + 0.5) for drive in robile.drives)
    shifted = replace(robile, drives=drives, center_of_mass=(0, 0.5), yaw_inertia=3.3 + MASS / 4)
    bases = plant(shifted), Plant(shifted)
    for base in bases:
        base.push((100, 0, -20))
        base.step(ZEROS, 0.1)
    assert bases[0].twist[2] > 0.05
    assert bases[0].twist == approx(bases[1].twist, rel=0.1, abs=0.002)


def test_the_servos_hold_their_speed_until_the_power_is_cut(plant):
    base = plant(mode="velocity", world=World(slope=0.05))
    base.step(4 * ONES, 1.5)
    assert base.wheel_speeds == approx(4, abs=0.02)
    base.powered = False
    base.step(4 * ONES, 0.2)
    assert not base.joint_efforts.any()
    assert base.wheel_speeds.max() < 3


def test_a_wall_stops_the_base_until_it_is_taken_away(plant):
    base = plant()
    base.place_wall(0.02)
    base.step(0.3 * ONES, 1.0)
    assert base.pose[0] == approx(0.02, abs=0.002)
    base.place_wall(None)
    base.step(0.3 * ONES, 0.5)
    assert base.pose[0] > 0.05


def test_what_gazebo_cannot_do_is_refused(plant):
    base = plant()
    with pytest.raises(InputError, match="mujoco"):
        base.lift_wheel(0, 0)
    with pytest.raises(InputError, match="mujoco"):
        base.place_wall(0.1, padded=True)
    with pytest.raises(InputError, match="at most 500 Hz"):
        drive_course(base, Controller("robile4"), rate=1000)


def test_closing_ends_the_server(plant):
    before, base = servers(), plant()
    assert len(servers()) == len(before) + 1
    base.close()
    assert servers() == before
    with pytest.raises(HddcError, match="closed"):
        base.step(ZEROS, 0.01)


def test_a_server_that_dies_gives_an_error(plant):
    before, base = servers(), plant()
    os.kill(*set(servers()).difference(before), signal.SIGKILL)
    with pytest.raises(HddcError, match="server has ended"):
        base.step(ZEROS, 0.01)


def test_a_window_without_a_display_is_refused_and_leaves_no_server(plant, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    before = servers()
    with pytest.raises(HddcError, match="needs a display"):
        plant(gui=True)
    assert servers() == before


def test_a_missing_gazebo_is_named_with_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setenv("HDDC_GAZEBO", str(tmp_path))
    with pytest.raises(ImportError, match=r"(?s)HDDC_GAZEBO is .*apt install.*micromamba"):
        Plant(load_platform("robile4"), engine="gazebo")
