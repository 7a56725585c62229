"""Stopping a base whose readings creep, freeze, glitch, pause or lie."""

import numpy as np
import pytest
from ideal_rig import Rig, series

from hddc_solver import load_platform

REST = (0.0, 0.0, 0.0)


def trembling(angles, speeds, random=np.random.default_rng(0)):  # noqa: B008
    """A live encoder never repeats a reading."""
    return angles, speeds + random.normal(0, 1e-3, speeds.shape)


def rolling(speed, **parameters):
    rig = Rig(**parameters)
    rig.twist = np.array([speed, 0, 0])
    return rig


def speed_up(rig, acceleration, seconds):
    """Returns the last output."""
    for _ in range(round(seconds / rig.period)):
        rig.twist[0] += acceleration * rig.period
        [output] = rig.run(0, sensors=trembling)
    return output


def test_a_base_that_creeps_with_no_command_is_taken_hold_of_within_a_millimetre():
    outputs = rolling(0.002).run(0.5, sensors=trembling)
    assert outputs[-1].wrench[0] < 0


@pytest.mark.parametrize("twist", [None, REST])
@pytest.mark.parametrize("speed", [0.01, 0.6])
def test_frozen_readings_are_braked_against_for_a_third_of_a_second_at_most(speed, twist):
    rig = rolling(speed)
    rig.run(0.5, twist=(speed, 0, 0))
    rig.run(0.32 if twist else 0.82, twist=twist)
    assert not series(rig.run(3.0, twist=twist), "wheel_commands").any()


def test_a_frozen_wheel_that_is_left_out_does_not_make_the_others_brake_harder():
    def frozen(angles, speeds):
        speeds = trembling(angles, speeds)[1]
        speeds[0] = 5.0
        return angles, speeds

    rig = rolling(0.8, disabled_drives=[load_platform("robile4").drives[0].name])
    rig.run(0.1, twist=(0.8, 0, 0), sensors=frozen)
    for _ in range(300):
        rig.twist[0] -= 0.8 * rig.period
        [output] = rig.run(0, twist=REST, sensors=frozen)
    assert output.wrench[0] == pytest.approx(-0.8 * rig.platform.mass, rel=0.25)


def test_single_wrong_samples_do_not_make_the_guard_let_go():
    rig = rolling(0.05)
    for _ in range(4):
        rig.run(0.15, sensors=trembling)
        rig.run(0, sensors=lambda angles, speeds: (angles, speeds + 30))
        assert not rig.status.runaway
    assert rig.run(0.1, sensors=trembling)[-1].wrench[0] < -50


def test_a_brake_that_speeds_the_base_up_is_released_and_reported_while_the_base_slows():
    rig = Rig()
    assert not speed_up(rig, 2.0, 0.55).wheel_commands.any()
    assert not speed_up(rig, -0.1, 4.0).wheel_commands.any()
    assert rig.status.runaway


def test_a_released_base_that_does_not_slow_down_is_braked_again():
    rig = Rig()
    speed_up(rig, 2.0, 0.55)
    assert speed_up(rig, 0.01, 2.1).wrench[0] < -100
    assert not rig.status.runaway


@pytest.mark.parametrize(("braked", "kept"), [(0.3, True), (2.0, False)])
def test_the_brake_is_kept_only_if_the_base_gathers_less_speed_than_without(braked, kept):
    rig = Rig()
    speed_up(rig, 2.0, 0.55)
    assert rig.status.runaway
    assert speed_up(rig, 0.8, 0.5).wheel_commands.any()
    assert speed_up(rig, braked, 0.5 / braked + 0.05).wheel_commands.any() == kept


def test_a_base_that_rolled_off_during_a_gap_is_braked_along_the_ramp_and_not_at_full_torque():
    rig = Rig()
    rig.run(0.5, sensors=trembling)
    rig.controller.stop()
    rig.t, rig.twist = rig.t + 1.0, np.array([0.4, 0, 0])
    rig.run(0, sensors=trembling)
    assert -150 < speed_up(rig, -0.8, 0.3).wrench[0] < -50
