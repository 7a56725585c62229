"""The benchmark's trials on slopes, sills and loads, from starts that it does not use."""

import numpy as np
import pytest

pytest.importorskip("mujoco", reason="the sim extra is not installed")
from _bounds import BOUNDS
from _trials import FIVE, REST, ROBILE, THREE, Setup, course, distances, held_back, slope

from hddc_solver import load_platform
from hddc_solver.sim import Encoders, Load, World

pytestmark = pytest.mark.slow
both_modes = pytest.mark.parametrize("mode", ["effort", "velocity"])
SHORT = ["parked", "abandoned", "zero-twist", "loaded", "bump", "power-cut", "wall", "small-move"]
ON_ROBILE = ["stop-into-spin", "in-the-air", "sills", "square-sills", "arm", "late", "late-50"]
CASES = [
    *[(name, base) for name in SHORT for base in (ROBILE, THREE, FIVE)],
    *[(name, ROBILE) for name in (*ON_ROBILE, "filtered", "gyro-sill")],
    ("crate", FIVE),
    ("gyro-crate", FIVE),
    ("late-30", THREE),
]


@both_modes
@pytest.mark.parametrize(("name", "base"), CASES, ids=lambda each: getattr(each, "name", each))
def test_a_trial_is_within_its_bounds(name, base, mode):
    assert not BOUNDS[name].misses(Setup(mode, base, 21))


@pytest.mark.parametrize("base", [ROBILE, THREE, FIVE], ids=lambda each: each.name)
@pytest.mark.parametrize("name", [name for name in BOUNDS if BOUNDS[name].modes == ("effort",)])
def test_a_base_under_a_wrench_is_within_its_bounds(name, base):
    assert not BOUNDS[name].misses(Setup("effort", base, 21))


def test_the_wheel_servos_of_a_heavy_base_do_not_shake_behind_a_slow_filter():
    assert course(Setup("effort", FIVE, 41), "filtered")[0] < 0.01


@both_modes
@pytest.mark.parametrize("twist", [None, REST])
def test_on_a_level_floor_a_base_that_has_stopped_gets_exact_zeros(mode, twist):
    loop = Setup(mode).start(World(encoders=Encoders(speed_noise=0.05)), joint_friction=0.1)
    assert not loop.run(1.0, twist).commands.any()
    loop.run(1.0, (0.3, 0.1, 0.2))
    loop.run(3.0, twist)
    assert not loop.run(2.0, twist).commands.any()
    assert loop.law.status().state == ("twist" if twist else "idle")


def test_without_hold_position_the_base_coasts_down_a_slope():
    setup = Setup(parameters={"hold_position": False})
    trace = setup.start(slope(setup)).run(1.5)
    assert not trace.commands.any()
    assert distances(trace.poses)[-1] > 0.2


def test_a_held_base_never_switches_between_torque_and_the_zeros_that_make_a_driver_brake():
    setup = Setup()
    loop = setup.start(slope(setup, degrees=2))
    trace = loop.run(6.0)
    driven = trace.commands.any(axis=(1, 2))
    assert np.count_nonzero(np.diff(driven)) == 1
    assert loop.law.status().state == "holding"
    assert distances(trace.poses[1500:], trace.poses[1500]).max() < 1e-4


@pytest.mark.parametrize("rate", [100, 500])
def test_a_base_that_has_lost_all_drives_but_one_is_braked_on_a_slope(rate):
    setup = Setup(platform=THREE, rate=rate)
    loop = setup.start(World(slope=np.radians(2)), angles=0.0)
    loop.run(1.0, (0.3, 0, 0))
    loop.sensors = lambda angles, speeds: (angles * [1, np.nan, np.nan], speeds)
    trace = loop.run(4.0, (0.3, 0, 0))
    assert loop.law.status().state == "no_feedback"
    assert distances(trace.poses, trace.poses[0]).max() < 0.1


@pytest.mark.parametrize("seed", range(3))
def test_swapped_readings_do_not_keep_a_base_spinning_once_the_commands_end(seed):
    loop = Setup(platform=load_platform("robile2"), seed=seed).start()
    loop.sensors = lambda angles, speeds: (angles[::-1], speeds[::-1])
    loop.run(3.0, (0, 0, 0.8))
    trace = loop.run(6.0)
    assert np.abs(trace.twists[-100:]).max() < 0.02
    assert not trace.commands[-1].any()


def test_on_a_slope_that_is_too_steep_the_brake_stays_on():
    world = World(slope=np.radians(8), load=Load(330, z=0.15))
    loop = Setup().start(world, angles=np.pi, floor_friction=1.5)
    trace = loop.run(5.0)
    assert np.hypot(*trace.twists[-1, :2]) > 0.5
    assert np.abs(trace.commands[-200:]).min() == pytest.approx(2.9)


@both_modes
@pytest.mark.parametrize("delay", [0.0, 0.02, 0.05])
def test_the_delay_is_found(mode, delay):
    loop = Setup(mode).start(World(delay=delay))
    loop.run(1.0, (0.4, 0.2, 0))
    assert loop.law.status().delay == pytest.approx(delay + 0.005, abs=0.006)


@both_modes
@pytest.mark.parametrize("after", [0.0, 1.0])
@pytest.mark.parametrize("fault", ["dead drive", "wrong sign", "half a turn"])
def test_a_real_fault_is_named_whether_it_is_there_from_the_start_or_not(mode, after, fault):
    loop, first = Setup(mode).start(), np.eye(4)[0]
    loop.run(after, (0.4, 0, 0))
    if fault == "dead drive":
        loop.sensors = lambda angles, speeds: (angles, speeds * (1 - first)[:, None])
    elif fault == "half a turn":
        loop.sensors = lambda angles, speeds: (angles + np.pi * first, speeds)
    else:
        flip = np.where(np.outer(first, [1, 0]), -1, 1)
        loop.sensors = lambda angles, speeds: (angles, flip * speeds)
        loop.motors = lambda commands: flip * commands
    loop.run(2.0 if after else 1.0, (0.4, 0, 0))
    assert [bool(fault) for fault in loop.law.status().faults] == [True, False, False, False]


def test_a_seized_wheel_is_named_although_its_encoder_lives():
    loop, seized = Setup().start(angles=0.0), np.outer(np.eye(4)[0], [1, 0]) > 0
    random = np.random.default_rng(0)
    loop.run(1.0, (0.5, 0, 0))
    loop.sensors = lambda angles, speeds: (angles, np.where(seized, random.normal(0, 4e-3), speeds))
    loop.run(10.0, (0.5, 0, 0), until=lambda: loop.blamed)
    assert [bool(fault) for fault in loop.law.status().faults] == [True, False, False, False]


def test_without_wheel_gain_a_blocked_base_still_uses_all_of_its_torque():
    assert held_back(Setup(parameters={"wheel_gain": 0.0}))[0] > 0.98
