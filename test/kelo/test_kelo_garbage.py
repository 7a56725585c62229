"""No value in any input of any slave raises, drives the base off, or spoils what is kept."""

import math

import numpy as np
import pytest
from kelo_bench import KINDS, PERIOD, speed

from hddc_solver import Controller

STATUS = ("status1", "status2")
MOTION = ["angle1", "speed2", "q1", "pivot angle", "pivot speed"]


def wheel_errors(rig):
    """A cycle's readings are those of the moment before it."""
    true = rig.truth["positions"].reshape(4, 3)[:, 1:]
    rig.run(PERIOD)
    return np.abs(rig.joints("positions")[:, 1:] - true)


@pytest.mark.parametrize("value", [1e30, -math.inf, math.nan])
@pytest.mark.parametrize("field", MOTION)
def test_a_motion_beyond_physics_is_no_reading(bench, emulator, field, value):
    rig = bench().enable()
    emulator.corrupt(3, field, value, frames=2)
    usable = rig.run(0.01, [0.3] * 8)
    assert usable[:, 1].tolist() == [True, False, False, True, True]
    assert usable[:, [0, 2, 3]].all()
    assert wheel_errors(rig).max() < 1e-3
    assert (rig.states, rig.log) == (["healthy"] * 4, [])


@pytest.mark.parametrize(("field", "value"), [("time", 5), ("time", 2**64 - 1), ("angle2", 3.14)])
def test_a_clock_or_an_angle_that_leaps_is_no_reading(bench, emulator, field, value):
    rig = bench().enable()
    emulator.corrupt(3, field, value)
    assert rig.run(0.008)[:, 1].tolist() == [True, False, False, True]
    assert wheel_errors(rig).max() < 1e-3


@pytest.mark.parametrize(("field", "value"), [("angle1", None), ("speed1", None), ("speed2", -200)])
def test_a_long_burst_of_wrong_values_adds_no_turns_to_a_wheel(bench, emulator, field, value):
    rig = bench().enable()
    emulator.corrupt(3, field, value, frames=200)
    rig.run(0.42)
    rig.recover()
    assert wheel_errors(rig).max() < 1e-3


def test_a_drive_whose_clock_stays_wild_is_lost_but_braked(bench, emulator):
    rig = bench().enable()
    emulator.corrupt(3, "time", frames=200)
    assert not rig.run(0.39)[1:, 1].any()
    assert rig.truth["history"][3][-1][0] == "brake"
    rig.recover()


def test_whole_turns_are_counted_across_a_gap_in_the_readings(bench, emulator):
    rig = bench(mode="velocity").enable()
    rig.run(0.5, [15.0] * 8)
    emulator.corrupt(3, "q1", math.nan, frames=250)
    rig.run(0.7, [15.0] * 8)
    assert wheel_errors(rig).max() < 1e-3


@pytest.mark.parametrize("value", [1e30, -math.inf, math.nan])
def test_a_voltage_or_a_temperature_beyond_physics_is_unknown(bench, emulator, value):
    rig = bench().enable()
    emulator.set_drive(7, voltage=value, temperatures=(value, value))
    emulator.set(battery=dict.fromkeys(("voltage", "current", "temperature"), value))
    assert rig.run(1.0, period=0.05).all()
    health = rig.base.health()
    battery, drive = health.battery, health.drives[0]
    assert np.isnan([drive.voltage, *drive.temperatures, *battery[1:3], battery.temperature]).all()
    assert rig.log == []


@pytest.mark.parametrize(("seed", "frames"), [(0, 1), (1, 3)])
@pytest.mark.parametrize("twist", [(0.0, 0.0, 0.0), (0.3, 0.1, 0.3)], ids=["at rest", "driving"])
@pytest.mark.parametrize("mode", ["effort", "velocity"])
def test_random_values_in_every_field_neither_raise_nor_drive_off(
    bench, emulator, robot, mode, twist, seed, frames
):
    emulator.build(robot, KINDS, (2.5, -1.0, 3.0, 0.4), "flat", seed)
    rig, controller = bench(mode=mode).enable(), Controller(robot, mode=mode)
    rig.run(1.3)  # for the gyros' biases

    def drive(wanted):
        rig.control([controller], wanted)
        assert rig.base.health().drives[0].current_limit == pytest.approx(10)
        truth = rig.truth
        assert speed(truth) < max(wanted) + 0.1
        return truth["corruptions left"]

    # A bad status may rightly stop the base for good, so those come last.
    emulator.corrupt_all(frames, pause=4, but=STATUS)
    while drive(twist):
        pass
    for _ in range(250):
        drive(twist)
    assert rig.truth["twist"] == pytest.approx(twist, abs=0.03)
    assert (rig.states, rig.log) == (["healthy"] * 4, [])
    assert wheel_errors(rig).max() < 1e-3
    if any(twist):
        assert rig.yaw_rate[0] == pytest.approx(twist[2], abs=0.15)
    emulator.corrupt_all(frames)
    while drive(twist):
        pass
    assert any(twist) or np.abs(rig.truth["pose"]).max() < 0.005
