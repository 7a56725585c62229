"""The base looks after its motors and its battery, and says what worries it."""

import math
import pickle

import numpy as np
import pytest
from kelo_bench import NUMBERS, doing

STALLS = {"effort": [2.9] * 8, "velocity": [5.0] * 8}
SLOW = 0.05  # s a frame on the driver's clock, so that a minute passes soon


def currents(rig):
    return np.abs(rig.truth["efforts"].reshape(4, 3)[:, 1:]) / 0.29


def concerns(rig):
    health = rig.base.health()
    return [*health.concerns, *(each for drive in health.drives for each in drive.concerns)]


@pytest.mark.parametrize("mode", STALLS)
def test_a_stall_falls_to_the_continuous_current_until_the_motors_have_cooled(
    bench, emulator, mode
):
    emulator.place_wall(0.0)
    rig = bench(mode=mode).enable()
    rig.run(10, STALLS[mode], SLOW)
    assert (currents(rig).max(), rig.log) == (pytest.approx(10), [])
    rig.run(50, STALLS[mode], SLOW)
    assert currents(rig).max() == pytest.approx(8.6)
    assert [level for level, _ in concerns(rig)] == ["warning"] * 4
    assert sorted(rig.log) == [text for _, text in concerns(rig)]
    rig.enable().run(2, STALLS[mode], SLOW)
    assert currents(rig).max() == pytest.approx(8.6)
    rig.run(15, [0.0, 1e-9] * 4 if mode == "effort" else None, SLOW)
    assert not concerns(rig)
    rig.run(5, STALLS[mode], SLOW)
    assert currents(rig).max() == pytest.approx(10)


def test_one_warm_motor_shrinks_all_commands_by_one_factor(bench, emulator):
    emulator.place_wall(0.0)
    rig, torques = bench().enable(), np.array([2.9, *[2.0] * 7])
    rig.run(40, torques.tolist(), SLOW)
    assert currents(rig).ravel() == pytest.approx(0.86 * torques / 0.29)
    assert [drive.current_limit for drive in rig.base.health().drives] == pytest.approx(
        [8.6, 10, 10, 10]
    )


def test_a_brake_that_works_hard_is_limited_too(bench, emulator):
    rig = bench(brake_current=5.0, continuous_current=2.0).enable()
    emulator.push_with((150.0, 0.0, 0.0))
    rig.run(20, period=SLOW)
    assert set(rig.truth["commands"].values()) == {(0xB, 0, 0, 0, 2, -2, 2, -2, 0)}


@pytest.mark.parametrize(
    ("drive", "battery", "words"),
    [
        ({"temperatures": (25.0, 130.0)}, {}, "Drive b (slave 3) has a hot motor: 130 °C"),
        ({"voltage": 19.0}, {}, "The bus voltage is low: 19.0 V"),
        ({}, {"percent": 2}, "The battery is low: 2 %"),
    ],
)
def test_heat_voltage_and_charge_each_give_one_warning(bench, emulator, drive, battery, words):
    rig = bench().enable()
    for _ in range(2):
        emulator.set_drive(3, **drive)
        emulator.set(battery=battery)
        rig.run(2, period=SLOW)
        assert concerns(rig) == [("warning", rig.log[0])]
        emulator.set_drive(3, temperatures=(0.0, 0.0), voltage=25.5)
        emulator.set(battery={})
        rig.run(2, period=SLOW)
        assert not concerns(rig)
    assert [words in line for line in rig.log] == [True]


def test_a_drive_that_fails_while_hot_stays_off_until_it_has_cooled(bench, emulator):
    rig = bench().enable()
    emulator.set_drive(7, status=(127, 2051), latched=True, temperatures=(130.0, 60.0))
    rig.run(10, period=SLOW)
    assert "error" in dict(concerns(rig))
    rig.base.enable(rig.now)
    emulator.set_drive(7, temperatures=(90.0, 60.0))
    rig.run(10, period=SLOW)
    assert [kind for kind, _ in rig.truth["history"][7]] == ["off", "brake", "off"]
    emulator.set_drive(7, temperatures=(70.0, 60.0))
    rig.recover()
    assert doing(rig.truth) == ["brake"] * 4


@pytest.mark.parametrize("temperature", [31.0, 304.15])
def test_on_the_charger_the_battery_gives_the_measured_current(bench, emulator, temperature):
    rig = bench()
    emulator.set(battery={"cell current": 7.5, "temperature": temperature})
    rig.run(0.01)
    assert rig.base.health().battery.current == -2.5
    assert rig.base.charge(True) == ""
    rig.run(0.01)
    health = rig.base.health()
    assert rig.truth["outputs"][0][:2] == b"\x20\x02"
    assert (health.charging, health.battery.current) == (True, 7.5)
    assert health.battery.temperature == pytest.approx(31, abs=1e-3)


def test_the_battery_s_commands_are_refused_with_the_cause(bench, emulator):
    rig = bench(passive=True)
    assert "passive" in rig.base.charge(True)
    rig.backend.close()
    rig = bench()
    emulator.trip_watchdog(1)
    emulator.set_slave(1, refuses_op=True)
    rig.run(0.1)
    assert "not in OP" in rig.base.reset_battery(rig.now)


def test_the_health_of_a_base_survives_pickling(bench):
    health = pickle.loads(pickle.dumps(bench().enable().base.health()))
    assert (health.backend, health.ready, health.battery.charge) == ("ecat", True, 0.8)
    assert [drive.number for drive in health.drives] == NUMBERS
    assert (health.drives[0].status, health.drives[0].voltage) == ("enabled (63/2051)", 25.5)
    assert all(map(math.isnan, health.drives[0].temperatures))
