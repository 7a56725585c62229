"""Commands, limits and faults, through the real master, on a clock that follows the frames."""

import math

import numpy as np
import pytest
from ethercat_slaves import OP
from kelo_bench import KINDS, NUMBERS, ROBOT, doing, speed, told

from hddc_solver import HddcError

PUSH, ROLL = [0.3] * 8, [4.0] * 8
COMMANDS = {"effort": PUSH, "velocity": ROLL}
SHORT_WAIT = {"frame_timeout": 0.03}  # for tests that lose frames on purpose


@pytest.mark.parametrize("mode", COMMANDS)
def test_the_base_rolls_forward_and_brakes_when_commands_stop(bench, mode):
    rig = bench(mode=mode).enable()
    rig.run(0.4, COMMANDS[mode])
    assert rig.truth["twist"] == pytest.approx([0.21, 0, 0], abs=0.03)
    rig.run(0.098)
    assert "brake" not in doing(rig.truth)
    rig.run(0.004)
    assert set(rig.truth["commands"].values()) == {(0xB, 0, 0, 0, 3, -3, 3, -3, 0)}
    rig.run(0.6)
    assert speed(rig.truth) < 0.005
    rig.run(0.1, COMMANDS[mode])
    assert rig.truth["twist"][0] > 0.03


def test_each_wheel_gets_its_own_torque_and_reports_its_own_motion(bench):
    rig = bench().enable()
    torques = np.array([0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2])
    rig.run(0.7, torques.tolist())
    truth = rig.truth
    positions, velocities, efforts = (
        truth[key].reshape(4, 3) for key in ("positions", "velocities", "efforts")
    )
    assert efforts[:, 1:].ravel() == pytest.approx(torques)
    assert rig.joints("efforts")[:, 1:].ravel() == pytest.approx(torques)
    assert positions[:, 1:].max() > math.tau
    assert rig.joints("positions")[:, 1:] == pytest.approx(positions[:, 1:], abs=0.1)
    assert rig.joints("velocities") == pytest.approx(velocities, abs=0.5)


@pytest.mark.parametrize("bad", [PUSH[1:], [], [math.nan, *PUSH[1:]], [*PUSH[1:], -math.inf]])
def test_a_bad_command_brakes_at_once_and_outlasts_the_next_good_ones(bench, bad):
    rig = bench().enable()
    rig.run(0.01, PUSH)
    with pytest.raises(HddcError, match="needs 8 finite ones"):
        rig.base.command(rig.now, bad)
    for seconds, expected in ((0.002, "brake"), (0.09, "brake"), (0.02, "torque")):
        rig.run(seconds, PUSH)
        assert doing(rig.truth) == [expected] * 4


@pytest.mark.parametrize(
    ("settings", "limit"),
    [({}, 10), ({"max_current": 20}, 10), ({"max_current": 4}, 4), ({"mode": "velocity"}, 35)],
)
def test_commands_beyond_a_limit_all_shrink_by_one_factor(bench, settings, limit):
    rig = bench(**settings).enable()
    rig.run(0.002, [1e300, -5e299, *[2.5e299] * 6])
    setpoints = np.array([rig.truth["commands"][number][2:4] for number in NUMBERS]) / limit
    assert setpoints == pytest.approx(np.array([[0.5, 1], *[[-0.25, 0.25]] * 3]))


def test_a_wheel_off_the_ground_does_not_run_away(bench, emulator):
    rig = bench().enable()
    emulator.lift_wheels(0)
    fastest = 0.0
    for _ in range(150):
        rig.run(0.002, [2.9, 2.9, *[0.0] * 6])
        fastest = max(fastest, *rig.truth["velocities"][1:3])
    assert 33 < fastest < 42


@pytest.mark.parametrize(("brake_on_zeros", "expected"), [(True, "brake"), (False, "torque")])
def test_zeros_brake_in_effort_mode_unless_that_is_switched_off(bench, brake_on_zeros, expected):
    rig = bench(brake_on_zeros=brake_on_zeros).enable()
    rig.run(0.3, PUSH)
    rig.run(0.5, [0.0] * 8)
    assert doing(rig.truth) == [expected] * 4
    assert (speed(rig.truth) < 0.01) == brake_on_zeros


def test_a_passive_base_is_read_while_it_is_pushed_and_obeys_nothing(bench, emulator):
    rig = bench(passive=True)
    rig.base.enable(rig.now)
    emulator.push(0.5)
    assert rig.run(0.3, PUSH)[2:].all()
    assert rig.joints("velocities")[0, 1] * 0.0525 == pytest.approx(0.4, abs=0.1)
    assert all(told(rig.truth, number) == ["off"] for number in NUMBERS)


def test_no_drive_moves_until_all_have_come_up(bench, emulator):
    emulator.set_drive(9, status=(56, 2051))
    rig = bench()
    rig.base.enable(rig.now)
    assert rig.run(5.0, PUSH, period=0.02)[1:].all()  # for odometry
    assert not rig.base.ready
    assert "torque" not in told(rig.truth, 3)
    emulator.set_drive(9, status=None)
    rig.recover()
    assert rig.run(0.01, PUSH).all()


def test_a_drive_that_is_switched_off_is_not_awaited(bench, emulator):
    with pytest.raises(HddcError, match=r"disabled_drives names e\. Choose from a, b, c, d"):
        bench(disabled_drives=("e",))
    emulator.set_drive(9, status=(56, 2051))
    rig = bench(disabled_drives=("c",)).enable()
    assert (rig.run(0.01, PUSH) == [True, True, False, True]).all()
    assert told(rig.truth, 9) == ["off"]


def test_lost_frames_are_ridden_out_and_give_no_readings(bench, emulator):
    rig = bench(**SHORT_WAIT).enable()
    emulator.set(lose_every=5)
    usable = rig.run(0.4, PUSH)
    assert 30 < rig.base.health().lost_frames <= (~usable.any(axis=1)).sum() < 150
    assert (rig.states, rig.log) == (["healthy"] * 4, [])
    assert told(rig.truth, 3) == ["off", "brake", "torque"]


def test_after_a_pulled_link_nothing_stale_is_read_and_no_old_command_acts(bench, emulator):
    rig = bench(command_timeout=60, **SHORT_WAIT).enable()
    rig.run(0.1, PUSH)
    emulator.link(False)
    rig.run(0.01, period=0.01)  # an answer may have been on its way
    assert not rig.run(0.2, PUSH, period=0.01).any()
    assert not rig.base.ready
    emulator.link(True)
    rig.recover()
    rig.run(0.1)
    assert rig.truth["states"] == [OP] * 9
    assert doing(rig.truth) == ["brake"] * 4
    assert told(rig.truth, 3).count("torque") == 1
    rig.run_until(lambda: doing(rig.truth) == ["torque"] * 4, PUSH)


def test_drives_that_hear_but_are_not_heard_are_braked(bench, emulator):
    rig = bench(**SHORT_WAIT).enable()
    rig.run(0.1, PUSH)
    emulator.set(mute=True)
    rig.run(0.2, PUSH, period=0.01)
    assert told(rig.truth, 3)[-2:] == ["torque", "brake"]


def test_after_a_long_outage_the_base_waits_to_be_enabled_again(bench, emulator):
    rig = bench(**SHORT_WAIT).enable()
    emulator.link(False)
    rig.run(4.0, period=0.2)
    emulator.link(True)
    rig.run_until(lambda: doing(rig.truth) == ["brake"] * 4, PUSH)
    rig.run(1.0, PUSH, period=0.01)
    assert (rig.states, rig.base.ready) == (["failed"] * 4, False)
    assert "torque" not in told(rig.truth, 3)
    assert "recovery_timeout has passed" in rig.log[-1]
    rig.enable().run_until(lambda: doing(rig.truth) == ["torque"] * 4, PUSH)


@pytest.mark.parametrize("power", [False, True])
def test_a_drive_that_drops_out_is_unusable_at_once_and_returns(bench, emulator, power):
    rig = bench().enable()
    rig.run(0.1, PUSH)
    emulator.unplug(3, power=power)
    assert (rig.run(0.3, PUSH) == [True, False, True, True]).all()
    assert doing(rig.truth) == ["torque", "off", "torque", "torque"]
    emulator.set_slave(3, present=True)
    rig.recover(PUSH)
    assert rig.run(0.01, PUSH).all()
    assert rig.truth["efforts"][4:6] == pytest.approx([0.3, 0.3])
    assert told(rig.truth, 7) == ["off", "brake", "torque"]  # the others never paused
    assert rig.log == [
        "Drive b (slave 3) sends no fresh inputs. Trying to recover it.",
        "Drive b (slave 3) has recovered.",
    ]


def test_restarted_drives_do_not_take_each_other_s_place(bench, emulator, robot):
    robot.write_text(ROBOT.replace("number: 5", "number: 4"))
    emulator.build(robot, [*KINDS[:3], "drive", "hub", *KINDS[5:]])
    rig = bench().enable()
    for number in (3, 4):
        emulator.unplug(number, power=True)
    emulator.set_slave(4, present=True)  # which now stands third
    assert not rig.run(0.4, PUSH)[:, [1, 3]].any()
    emulator.set_slave(3, present=True)
    rig.recover(PUSH)
    rig.run(0.004, [0.1, 0.1, 0.2, 0.2, 0.3, 0.3, 0.4, 0.4])
    assert rig.truth["efforts"][1::3] == pytest.approx([0.1, 0.2, 0.3, 0.4])


def test_a_drive_whose_firmware_hangs_is_found_by_its_clock(bench, emulator):
    rig = bench().enable()
    emulator.set_drive(5, frozen=True)
    assert not rig.run(0.2, PUSH)[1:, 3].any()
    assert rig.base.health().short_frames == 0
    assert doing(rig.truth)[3] == "off"


@pytest.mark.parametrize("status", [(61, 2051), (63, 0x1803)])
def test_a_latched_error_is_cleared_three_times_and_no_more(bench, emulator, status):
    rig = bench().enable()
    for _ in range(3):
        emulator.set_drive(7, status=status, latched=True)
        assert not rig.run(0.04, PUSH)[1:, 0].any()
        rig.recover(PUSH)
    assert told(rig.truth, 7).count("brake") == 1  # it was never braked under the moving base
    emulator.set_drive(7, status=status, latched=True)
    assert not rig.run(1.0, PUSH, period=0.01)[1:, 0].any()
    assert rig.truth["efforts"][1::3] == pytest.approx([0, 0.3, 0.3, 0.3])
    assert f"reports error ({status[0]}/{status[1]}), and now only brakes" in rig.log[-1]
    rig.run(0.2)
    assert (rig.states[0], doing(rig.truth)) == ("failed", ["brake"] * 4)


def test_an_error_that_stays_is_given_up(bench, emulator):
    rig = bench().enable()
    emulator.set_drive(7, status=(127, 2051))
    assert not rig.run(3.1, period=0.02)[1:, 0].any()
    assert rig.states == ["failed", "healthy", "healthy", "healthy"]
    rig.run(5.0, period=0.02)
    assert len(rig.log) == 2


@pytest.mark.parametrize("stop_timeout", [3.0, 0.02])
def test_a_stop_brakes_to_rest_within_its_time_and_then_disables(bench, stop_timeout):
    rig = bench(stop_timeout=stop_timeout).enable()
    rig.run(0.5, PUSH)
    rig.park(hold=False, commands=PUSH)
    (braked, before), (disabled, after) = rig.truth["history"][3][-2:]
    assert (braked, disabled) == ("brake", "off")
    assert before > 0.2
    assert (after < 0.01) == (rig.log == []) == (stop_timeout == 3.0)
