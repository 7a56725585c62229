"""Emergency stops that must last, and slow drives that must come back."""

import pytest
from kelo_bench import KINDS, NUMBERS, doing, speed, told

PUSH = [0.3] * 8
STOPS = [(56, 2051), (48, 2051), (57, 2051), (4152, 2051), (55, 2051), (56, 6147)]


@pytest.mark.parametrize("statuses", [*[[stop] for stop in STOPS], [(60, 2051), (56, 2051)]])
def test_releasing_the_emergency_stop_does_not_restart_the_base(bench, emulator, statuses):
    rig = bench().enable()
    for status in (*statuses, None):
        for number in NUMBERS:
            emulator.set_drive(number, status=status)
        rig.run(0.2, PUSH, period=0.01)
        assert not rig.base.ready
    assert doing(rig.truth) == ["brake"] * 4
    assert (rig.base.stopped, rig.base.stop_is_down) == (True, False)
    assert told(rig.truth, 3).count("torque") <= 1
    assert rig.enable().run(0.01, PUSH).all()


def test_a_stop_that_one_drive_reports_brakes_the_others(bench, emulator):
    rig = bench().enable()
    rig.run(0.2, PUSH)
    emulator.set_drive(3, status=(48, 2051))
    rig.run(0.01, PUSH)
    emulator.set_drive(3, status=None)
    rig.run(0.6, PUSH)
    assert doing(rig.truth) == ["brake"] * 4
    assert speed(rig.truth) < 0.01


@pytest.mark.parametrize("sign", ["all disabled", "all without power"])
def test_what_could_be_an_emergency_stop_is_taken_for_one(bench, emulator, sign):
    rig = bench().enable()
    for number in NUMBERS:
        if sign == "all disabled":
            emulator.set_drive(number, status=(0, 2051))
        else:
            emulator.unplug(number, power=True)
    rig.run(0.3, PUSH)
    for number in NUMBERS:
        emulator.set_drive(number, status=None)
        emulator.set_slave(number, present=True)
    rig.recover(PUSH)
    rig.run(0.1, PUSH)
    assert doing(rig.truth) == ["brake"] * 4
    assert sum("emergency stop" in line for line in rig.log) == 1
    rig.enable().run_until(lambda: doing(rig.truth) == ["torque"] * 4, PUSH)


def test_watchdogs_that_trip_together_are_no_emergency_stop(bench, emulator):
    rig = bench().enable()
    for number in NUMBERS:
        emulator.set_drive(number, status=(0x103C, 2051), latched=True)
    rig.run(0.01, PUSH)
    rig.run_until(lambda: rig.base.ready and doing(rig.truth) == ["torque"] * 4, PUSH)


@pytest.mark.parametrize(("change", "boot"), [(0.04, 0.0), (0.0, 0.5), (0.6, 2.0)])
def test_a_slow_drive_recovers_while_the_others_drive_on(bench, emulator, change, boot):
    rig = bench().enable()
    slight = [0.05] * 8
    emulator.set_slave(3, change_time=change, boot_time=boot)
    emulator.unplug(3, power=True)
    rig.run(0.2, slight)
    emulator.set_slave(3, present=True)
    began = rig.now
    rig.recover(slight)
    assert 3 * change + boot < rig.now - began < 2 * (3 * change + boot) + 1.0
    assert rig.run(0.01, slight).all()
    assert told(rig.truth, 7) == ["off", "brake", "torque"]


def test_a_drive_that_never_boots_is_given_up(bench, emulator):
    rig = bench().enable()
    emulator.set_slave(3, boot_time=1e9)
    emulator.unplug(3, power=True)
    emulator.set_slave(3, present=True)
    rig.run(7.0, PUSH, period=0.02)
    assert rig.states == ["healthy", "failed", "healthy", "healthy"]


def test_the_other_product_ids_of_the_vendor_are_driven(bench, emulator, robot):
    emulator.build(robot, ["other battery", "hub", "other drive", *KINDS[3:]])
    rig = bench().enable()
    assert rig.run(0.01, PUSH).all()
    assert rig.base.health().battery.voltage == 26.5


def test_a_reset_of_the_battery_is_sent_for_a_moment(bench):
    rig = bench()
    assert rig.base.reset_battery(rig.now) == ""
    for seconds, command in ((0.02, 0x10), (0.05, 0)):
        rig.run(seconds)
        assert rig.truth["outputs"][0] == bytes([command]) + bytes(11)
