"""A base stops upright, stays where it is parked, and brakes whatever has been given up."""

import math

import numpy as np
import pytest
from kelo_bench import KINDS, NUMBERS, doing, speed, told

from hddc_solver import Controller
from hddc_solver.sim import Load, World

PUSH, ZEROS = [0.3] * 8, [0.0] * 8
SIDEWAYS = [math.pi / 2] * 4
TALL = World(load=Load(40.0, z=1.2))
RADIUS = 0.0525


def speed_up(rig, velocity):
    """In velocity mode, along the castors."""
    for share in np.linspace(0.02, 1, 50):
        rig.run(0.04 * velocity, [share * velocity / RADIUS] * 8)


def distance(rig, start):
    return math.dist(rig.truth["pose"][:2], start["pose"][:2])


def on_a_slope(bench, emulator, robot, degrees, uphill):
    """A braked base at rest. It has rolled a little while its drives came up."""
    emulator.build(robot, KINDS, world=World(slope=math.radians(degrees), uphill=uphill))
    rig = bench().enable()
    rig.run(0.6)
    return rig


def test_after_the_fourth_loss_of_the_link_the_base_still_brakes(bench, emulator):
    rig = bench(mode="velocity", frame_timeout=0.03).enable()
    for loss in range(4):
        rig.run_until(lambda: rig.base.ready)
        if loss == 3:
            speed_up(rig, 0.5)
        emulator.link(False)
        rig.run(0.15, period=0.05)
        emulator.link(True)
    start = rig.truth
    rig.run_until(lambda: speed(rig.truth) < 0.005, [10.0] * 8)
    assert distance(rig, start) < 0.4
    assert (rig.states, doing(rig.truth)) == (["failed"] * 4, ["brake"] * 4)
    assert rig.base.activity == "braking because the drives have failed"


def test_a_drive_that_returns_too_late_coasts_with_the_others_and_brakes_with_them(bench, emulator):
    rig = bench(recovery_timeout=0.3).enable()
    emulator.unplug(3, power=True)
    rig.run(0.5, PUSH, period=0.01)
    assert rig.states[1] == "failed"
    emulator.set_slave(3, present=True)
    rig.run_until(lambda: doing(rig.truth)[1] == "torque", PUSH)
    assert not rig.run(0.1, PUSH)[:, 1].any()
    assert rig.truth["efforts"][1::3] == pytest.approx([0.3, 0, 0.3, 0.3])
    rig.base.brake()
    rig.run(0.002)
    assert doing(rig.truth) == ["brake"] * 4


def test_a_released_stop_that_latches_in_the_drives_brakes_soon(bench, emulator):
    rig = bench().enable()
    for status, latched in (((56, 2051), False), ((61, 2051), True)):
        for number in NUMBERS:
            emulator.set_drive(number, status=status, latched=latched)
        rig.run(0.1)
    emulator.push(0.3)
    rig.run(0.5, PUSH)
    assert speed(rig.truth) < 0.01
    assert rig.base.stopped


@pytest.mark.parametrize("way", ["zeros", "park"])
def test_a_tall_base_stops_upright_from_a_sideways_run(bench, emulator, robot, way):
    emulator.build(robot, KINDS, SIDEWAYS, TALL)
    rig = bench(mode="velocity").enable()
    speed_up(rig, 1.0)
    assert rig.truth["twist"][1] == pytest.approx(1.0, abs=0.05)
    if way == "zeros":
        rig.run(1.5, ZEROS)
    else:
        rig.park(hold=True)
        assert (rig.base.holding, doing(rig.truth), rig.log) == (False, ["off"] * 4, [])
    assert speed(rig.truth) < 0.005
    assert rig.truth["worst tilt"] < math.radians(3)


def test_zero_speeds_hold_a_base_at_rest_with_the_full_current(bench, emulator):
    rig = bench(mode="velocity").enable()
    speed_up(rig, 0.3)
    rig.run(0.5, ZEROS)
    start = rig.truth
    emulator.push_with((300.0, 0.0, 0.0))  # twice what brake_current holds
    rig.run(1.0, ZEROS)
    assert distance(rig, start) < 0.02


@pytest.mark.parametrize("twist", [(0.8, 0, 0), (0, -0.5, 0), (0.3, 0.3, 1.0)])
def test_on_a_flat_floor_a_hard_stop_ends_with_the_motors_off(bench, emulator, robot, twist):
    emulator.build(robot, KINDS, (2.5, -1.0, 3.0, 0.4), "filtered")
    rig, controller = bench().enable(), Controller(robot)
    for _ in range(500):
        rig.control([controller], twist)
    rig.park(hold=True)
    assert (rig.base.holding, doing(rig.truth), rig.log) == (False, ["off"] * 4, [])
    assert (rig.base.activity, rig.states) == ("disabled", ["off"] * 4)
    assert rig.run(0.01).all()


@pytest.mark.parametrize("uphill", [0.0, 0.8, math.pi / 2, 2.2, math.pi])
@pytest.mark.parametrize("degrees", [1, 1.7, 4, 8])
def test_a_base_that_is_parked_on_a_slope_stays_there(bench, emulator, robot, degrees, uphill):
    rig = on_a_slope(bench, emulator, robot, degrees, uphill)
    start = rig.truth
    rig.park(hold=True)
    rig.run(1.0 if rig.base.holding else 4.0)
    assert distance(rig, start) < 0.01
    assert rig.base.holding or degrees < 2  # where friction holds castors that stand across


def test_a_base_that_only_creeps_at_first_is_held(bench, emulator, robot):
    emulator.build(robot, KINDS, [1.5] * 4, World(slope=math.radians(1.6)))
    rig = bench().enable()
    rig.park(hold=True)
    assert rig.base.holding


def test_holding_lasts_through_faults_and_enabling_until_the_base_is_freed(bench, emulator, robot):
    rig = on_a_slope(bench, emulator, robot, 4, 0.0)
    for _ in range(2):
        rig.park(hold=True)
    assert rig.log == ["The base would roll, so it stays braked. Call freewheel to release it."]
    emulator.set_drive(7, status=(61, 2051), latched=True)
    rig.run(0.3, PUSH)
    assert (rig.states, doing(rig.truth)) == (["healthy"] * 4, ["brake"] * 4)
    rig.enable()
    assert (rig.base.holding, told(rig.truth, 3)) == (False, ["off", "brake"])
    rig.park(hold=True)
    rig.park(hold=False)
    rig.run(0.5)
    assert (rig.base.holding, doing(rig.truth)) == (False, ["off"] * 4)
    assert speed(rig.truth) > 0.2


def test_a_base_that_does_not_stop_in_time_stays_braked(bench):
    rig = bench(stop_timeout=0.02).enable()
    rig.run(0.5, PUSH)
    rig.park(hold=True)
    assert (rig.base.holding, doing(rig.truth)) == (True, ["brake"] * 4)
    assert "freewheel" in rig.log[0]


def test_parking_a_base_that_is_off_leaves_it_off(bench):
    rig = bench()
    rig.base.park(rig.now, hold=True)
    rig.run(0.1)
    assert (rig.base.parking, told(rig.truth, 3)) == (False, ["off"])


@pytest.mark.parametrize("sign", ["status", "disabled", "no power"])
def test_drives_that_are_kept_from_coming_up_are_held_down_until_ready(bench, emulator, sign):
    rig = bench()
    for number in NUMBERS:
        if sign == "no power":
            emulator.unplug(number, power=True)
        else:
            emulator.set_drive(number, status=(56 if sign == "status" else 60, 2051))
    rig.base.enable(rig.now)
    rig.run(0.004 if sign == "status" else 0.52)
    assert (rig.base.held_down, rig.base.stop_is_down) == (True, sign == "status")
    for number in NUMBERS:
        emulator.set_drive(number, status=None)
        emulator.set_slave(number, present=True)
    rig.run_until(lambda: not rig.base.held_down)
    assert rig.base.ready


@pytest.mark.parametrize("period", [0.002, 0.3])
def test_a_normal_start_is_not_held_down_however_late_its_frames(bench, period):
    rig = bench()
    rig.base.enable(rig.now)
    for _ in range(50):
        rig.run(period, period=period)
        assert not rig.base.held_down
    assert rig.base.ready
