"""The loop with its Controller, on the emulated bus and on a clock that follows the frames."""

import math
import time

import numpy as np
import pytest
from kelo_bench import DEFAULTS, KINDS, NUMBERS, PERIOD, doing, speed, told

from hddc_solver import Controller, HddcError, load_platform
from hddc_solver.cli import main
from hddc_solver.recording._recorder import wait_for_last_files
from hddc_solver.robot._loop import Loop

sim = pytest.importorskip("hddc_solver.sim")

MODES = ["effort", "velocity"]
FORWARD, ZERO = (0.3, 0.0, 0.0), (0.0, 0.0, 0.0)
ASKEW = [0.3, -2.5, 1.8, 0.9]


class Rig:
    def __init__(self, emulator, platform, control, settings):
        self.emulator, self.platform, self.log, self.now = emulator, platform, [], 0.0
        self.loop, self.settings = Loop(self.log.append), {**DEFAULTS, "frame_timeout": 5.0}
        self.settings |= settings
        self.loop.open(platform, "ethercat", self.settings)
        self.loop.base.backend.clock = lambda: self.now
        if control is not None:
            self.loop.attach(platform, {"mode": self.settings["mode"], **control})
            self.loop.engage(True)
        self.loop.enable(True)

    def run(self, seconds, twist=None, every=0.05, wheels=None):
        for _ in range(round(seconds / PERIOD)):
            self.now += PERIOD
            if twist is not None and round(self.now / PERIOD) % round(every / PERIOD) == 0:
                self.loop.command("twist", time.monotonic() + 1e-3, twist)
            if wheels is not None:
                self.loop.command_wheels(0.0, wheels, "")
            self.loop.cycle()
        return self

    def settle(self, twist=None):
        for _ in range(5000):
            if not (self.loop.is_changing() or self.loop.is_braking()):
                return self
            self.run(PERIOD, twist)
        raise AssertionError(f"It never settled: {self.log}")

    def travel(self, *arguments, **keywords):
        start = self.truth["pose"]
        self.run(*arguments, **keywords)
        return math.dist(start[:2], self.truth["pose"][:2])

    def press(self, status=(56, 2051)):
        for number in NUMBERS:
            self.emulator.set_drive(number, status=status)

    @property
    def truth(self):
        return self.emulator.truth()

    @property
    def state(self):
        return self.loop.state()


@pytest.fixture
def rig(emulator, robot, monkeypatch):
    monkeypatch.setattr("hddc_solver.kelo._interface._LISTENING", 0.001)
    made = []

    def make(control={}, **settings):  # noqa: B006
        made.append(Rig(emulator, load_platform(robot), control, settings))
        return made[-1]

    yield make
    for each in made:
        each.loop.abandon()


def test_a_changed_reading_is_answered_in_the_next_frame(rig, emulator):
    base = rig().settle().run(1.0, FORWARD)
    emulator.push(0.4)
    currents = []
    for _ in range(6):
        base.run(PERIOD)
        currents.append((base.state.twist[0], base.truth["efforts"][1::3].sum()))
    seen, torques = np.array(currents).T
    first = np.argmax(seen > 0.31)
    assert abs(torques[first] - torques[0]) < 0.05
    assert torques[first + 1] < torques[0] - 0.5


@pytest.mark.parametrize("status", [(56, 2051), (60, 2051)])
@pytest.mark.parametrize("start", ["restart", "activation"])
@pytest.mark.parametrize(("every", "ending"), [(0.05, None), (0.05, ZERO), (1.0, None)])
def test_a_release_never_starts_motion(rig, start, status, every, ending):
    base = rig()
    if start == "activation":
        base.settle().press(status)
        base.run(0.1).loop.enable(False)
        base.settle().loop.enable(True)
    base.press(status)
    base.run(2.1, FORWARD, every).press(None)
    assert base.travel(3.0, FORWARD, every) < 0.001
    assert "must first cease or be zero" in base.state.stop_cause
    base.run(0.1 if ending else 2 * max(every, 0.5), ending)
    assert not base.state.stopped
    assert base.travel(0.5, FORWARD) > 0.03


def test_a_release_never_starts_another_controllers_commands(rig):
    base = rig(control=None)
    base.press()
    base.run(0.3, wheels=[0.3] * 8).press(None)
    assert base.travel(1.0, wheels=[0.3] * 8) < 0.001
    base.run(PERIOD, wheels=[0.0] * 8)
    assert base.travel(0.5, wheels=[0.3] * 8) > 0.03


def test_an_emergency_stop_lasts_until_it_is_released_and_reset(rig):
    base = rig().settle().run(0.3, FORWARD)
    base.press()
    with pytest.raises(HddcError, match="still down"):
        base.run(0.1, FORWARD).loop.reset()
    base.press(None)
    for on in (True, False):
        base.loop.freewheel(on)
        base.settle().run(0.5, FORWARD)
    assert base.state.stopped
    assert base.travel(0.5, FORWARD) < 0.001
    base.loop.reset()
    assert base.travel(0.6, FORWARD) > 0.03


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("hold", [True, False])
def test_stop_brakes_at_the_limit_and_outlasts_an_activation(rig, mode, hold):
    base = rig({"hold_position": hold}, mode=mode, brake_on_zeros=hold).settle().run(1.0, FORWARD)
    base.loop.stop()
    assert base.travel(1.0, FORWARD) == pytest.approx(0.3**2 / (2 * 0.8), abs=0.008)
    assert doing(base.run(1.0, FORWARD).truth) == ["brake"] * 4
    base.loop.enable(False)
    base.settle().loop.enable(True)
    assert base.travel(0.5, FORWARD) < 0.001
    base.loop.reset()
    assert base.travel(0.6, FORWARD) > 0.03


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("way", ["engage", "enable", "detach", "blind"])
def test_a_tall_robot_stays_upright_however_it_is_stopped(rig, emulator, robot, mode, way):
    emulator.build(robot, KINDS, [math.pi / 2] * 4, sim.World(load=sim.Load(40.0, z=1.2)))
    base = rig(mode=mode).settle().run(1.8, (0.0, 1.0, 0.0))
    assert base.truth["twist"][1] > 0.95
    if way == "blind":
        base.loop.control("set_parameters", disabled_drives=("a", "b", "c"))
    else:
        getattr(base.loop, way)(*[] if way == "detach" else [False])
    distance = base.travel(2.0, None if way == "detach" else (0.0, 1.0, 0.0))
    assert speed(base.truth) < 0.01
    assert base.truth["worst tilt"] < math.radians(3)
    if way in ("engage", "enable"):
        assert distance == pytest.approx(1 / (2 * 0.8), abs=0.03)


def test_a_base_on_a_slope_stays_braked_through_cleanup_until_it_is_freed(rig, emulator, robot):
    emulator.build(robot, KINDS, world=sim.World(slope=math.radians(4)))
    base = rig().settle().run(1.0)
    base.loop.engage(False)
    base.loop.close()
    assert base.travel(3.0) < 0.015
    assert sum("freewheel" in line for line in base.log) == 1
    with pytest.raises(HddcError, match="call freewheel first"):
        base.loop.open(base.platform, "ethercat", base.settings | {"rate": 250.0})
    base.loop.open(base.platform, "ethercat", base.settings)
    base.loop.enable(True)
    assert base.travel(0.5) < 0.001
    base.loop.freewheel(True)
    assert base.travel(1.5) > 0.2
    base.loop.stop()
    assert speed(base.run(2.0).truth) < 0.01


@pytest.mark.parametrize("call", ["stop", "freewheel"])
def test_an_inactive_base_that_rolls_away_can_be_caught(rig, emulator, robot, call):
    emulator.build(robot, KINDS, world=sim.World(slope=math.radians(4)))
    base = rig().settle()
    base.loop.enable(False)
    base.loop.freewheel(True)
    assert speed(base.settle().run(1.0).truth) > 0.2
    base.loop.stop() if call == "stop" else base.loop.freewheel(False)
    assert speed(base.run(2.5).truth) < 0.01
    assert doing(base.truth) == ["brake"] * 4


def test_freewheel_stops_first_and_the_motors_come_back(rig):
    base = rig().settle().run(1.0, FORWARD)
    base.loop.freewheel(True)
    assert doing(base.settle(FORWARD).truth) == ["off"] * 4
    assert base.truth["history"][3][-1][1] < 0.01
    base.loop.freewheel(False)
    assert base.settle().travel(0.3) < 0.001
    assert base.travel(0.5, FORWARD) > 0.03


@pytest.mark.parametrize("off", ["emergency stop", "inactive", "freewheel", "passive"])
def test_odometry_follows_a_base_that_is_pushed_with_its_motors_off(rig, emulator, robot, off):
    emulator.build(robot, KINDS, ASKEW)
    base = rig(passive=off == "passive").settle()
    if off == "emergency stop":
        base.press()
    elif off == "inactive":
        base.loop.engage(False)
        base.loop.enable(False)
    base.loop.freewheel(off == "freewheel")
    base.settle()
    for pace in (0.1, 0.5, 0.0):
        emulator.set(hand=np.array([pace, 0.0, 0.0]))
        for _ in range(10):
            status = base.run(0.1, FORWARD).state.status
            assert (status.runaway, status.stalled) == (False, False)
    assert base.truth["pose"][0] > 0.5
    assert base.state.pose == pytest.approx(base.truth["pose"], abs=0.02)


@pytest.mark.parametrize("mode", MODES)
def test_after_a_pause_of_the_loop_the_covariance_covers_the_lost_way(rig, emulator, mode):
    base = rig(mode=mode).settle().run(1.0, FORWARD)
    for _ in range(1000):
        emulator._advance()
    base.now += 2.0
    state = base.run(1.5).state
    sigma = np.sqrt(np.diag(state.status.pose_covariance))
    assert base.truth["pose"][0] > 0.6
    assert (np.abs(state.pose - base.truth["pose"]) < 3 * sigma + 0.005).all()
    assert speed(base.truth) < 0.005


def test_an_exception_in_control_brakes_until_reset(rig, monkeypatch):
    base = rig().settle().run(1.0, FORWARD)
    with monkeypatch.context() as patch:
        patch.setattr(Controller, "step", lambda *_, **__: 1 / 0)
        base.run(2 * PERIOD, FORWARD)
    assert doing(base.truth) == ["brake"] * 4
    assert "ZeroDivisionError" in base.run(1.0, FORWARD).state.stop_cause
    assert speed(base.truth) < 0.005
    assert base.state.pose == pytest.approx(base.truth["pose"], abs=0.005)
    base.loop.reset()
    assert base.travel(0.6, FORWARD) > 0.03


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("twist", [None, FORWARD])
def test_random_values_in_every_input_field_raise_nothing_and_drive_nowhere(
    rig, emulator, robot, mode, twist
):
    emulator.build(robot, KINDS, seed=len(mode) + bool(twist))
    base = rig(mode=mode).settle().run(0.6, twist)
    base.loop.use_gyros(True)
    start, fastest = base.truth["pose"], 0.0
    emulator.corrupt_all(frames=2, pause=10)
    while base.truth["corruptions left"]:
        fastest = max(fastest, speed(base.run(0.02, twist).truth))
        if base.state.stopped and not base.loop.base.stop_is_down:
            base.loop.reset()
    assert not any("The controller failed" in line for line in base.log)
    assert fastest < (0.4 if twist else 0.1)
    assert twist or math.dist(start[:2], base.truth["pose"][:2]) < 0.02
    assert np.isfinite(base.run(1.5).state.pose).all()
    assert speed(base.truth) < 0.005


def test_the_drives_and_the_controller_must_agree(rig):
    base = rig()
    with pytest.raises(HddcError, match="mode is effort for the drives, but velocity"):
        base.loop.attach(base.platform, {"mode": "velocity"})
    with pytest.raises(HddcError, match="platform is cart for the drives, but robile2"):
        base.loop.attach(load_platform("robile2"), {})
    assert told(base.truth, 3) == ["off"]


@pytest.mark.parametrize(
    ("status", "named"), [((56, 2051), "emergency stop"), ((63, 2563), "Drive ")]
)
def test_a_fault_leaves_a_recording_that_replays_bit_for_bit(rig, tmp_path, capsys, status, named):
    base = rig(None)
    base.loop.attach(base.platform, {}, recordings=tmp_path / "kept")
    base.loop.engage(True)
    base.loop.use_gyros(True)
    base.settle().run(0.5, FORWARD).emulator.set_drive(NUMBERS[1], status=status)
    base.run(0.3, FORWARD).loop.detach()
    wait_for_last_files()
    (path,) = (tmp_path / "kept").iterdir()
    assert main(["replay", str(path), "--check"]) == 0
    said = capsys.readouterr().out
    assert named in said
    assert "({}/{})".format(*status) in said
