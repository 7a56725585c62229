"""One sensor spikes, freezes, resets or has a wrong sign or scale, and the others tell."""

from math import degrees, pi, radians, remainder, tau

import numpy as np
import pytest
from bases import rolling_speeds

from hddc_solver import Controller, load_platform
from hddc_solver.sim import Encoders, Gyro, Plant, Sill, World

pytest.importorskip("mujoco")
REST, AHEAD, SPIN = (0.0, 0.0, 0.0), (0.8, 0.0, 0.0), (0.0, 0.0, 1.0)


class Run:
    """A plant in closed loop. ``fault(run)`` may change the readings before each cycle."""

    def __init__(self, fault=None, name="robile4", rate=250, mode="effort", world=None, **options):
        platform = load_platform(name)
        world = world or World(gyro=Gyro(bias=0.005))
        self.plant = Plant(platform, mode=mode, world=world, **options)
        self.controller = Controller(platform, mode=mode)
        self.fault, self.period, self.cycle = fault, 1 / rate, 0
        self.fastest, self.gyro_faults = 0.0, set()

    def drive(self, seconds, twist=None):
        for _ in range(round(seconds / self.period)):
            t, self.gyro = self.plant.time, self.plant.read_gyro()
            self.angles, self.speeds = self.plant.read_drives()
            self.positions = self.plant.read_joints()[0].reshape(-1, 3)[:, 1:]
            if self.fault:
                self.fault(self)
            if self.gyro is not None:
                self.controller.measure_yaw_rate(t, self.gyro)
            if twist is not None:
                self.controller.command_twist(t, twist)
            output = self.controller.step(t, self.angles, self.speeds, self.positions)
            self.status, self.error = self.controller.status(), output.pose - self.plant.pose
            self.gyro_faults |= {self.status.gyro_fault} - {""}
            self.fastest = max(self.fastest, np.hypot(*self.plant.twist[:2]))
            self.plant.step(output.wheel_commands, self.period)
            self.cycle += 1
        return self

    def at(self, seconds, cycles=1):
        return 0 <= self.cycle - round(seconds / self.period) < cycles

    @property
    def heading_error(self):
        """In degrees, as ``sigma``."""
        return abs(degrees(remainder(self.error[2], tau)))

    @property
    def sigma(self):
        return degrees(self.status.pose_covariance[2, 2] ** 0.5)


def gyro_reading(change):
    def fault(run):
        run.gyro = change(run)

    return fault


@pytest.mark.parametrize("mode", ["effort", "velocity"])
@pytest.mark.parametrize(("size", "rate", "cycles"), [(30, 500, 1), (-8, 100, 1), (4, 1000, 2)])
@pytest.mark.parametrize(("name", "wheels"), [("robile4", ...), ("robile2", (0, 1))])
def test_a_spike_of_the_speeds_moves_no_parked_base(name, wheels, size, rate, cycles, mode):
    def fault(run):
        run.speeds[wheels] += size * run.at(0.7, cycles)

    run = Run(fault, name, rate, mode).drive(1.2)
    assert run.fastest < 0.02
    assert np.hypot(*run.plant.pose[:2]) < 0.002


@pytest.mark.parametrize("mode", ["effort", "velocity"])
def test_a_spike_of_the_speeds_does_not_jolt_a_base_in_motion(mode):
    def fault(run):
        run.speeds += 30 * run.at(1.0)

    run, twin = (Run(each, mode=mode).drive(1.02, (0.4, 0, 0)) for each in (fault, None))
    assert run.plant.twist == pytest.approx(twin.plant.twist, abs=0.002)


def test_a_wheel_that_stops_dead_is_believed_and_so_is_its_return():
    controller, angles, speeds = Controller("robile4"), np.zeros(4), [7.0] * 20 + [0.0, 7.0]
    for k, speed in enumerate(speeds):
        twist = controller.observe(0.002 * k, angles, np.full((4, 2), speed)).twist
        assert twist[0] == pytest.approx(0.0525 * speed)


def test_a_jump_that_lasts_is_believed_in_its_third_sample():
    controller, angles, speeds = Controller("robile4"), np.zeros(4), [0.0] * 20 + [20.0] * 3
    steps = [(0.002 * k, angles, np.full((4, 2), speed)) for k, speed in enumerate(speeds)]
    found = [controller.observe(*step).twist[0] for step in steps]
    assert found[-3:] == pytest.approx([0.0, 0.0, 1.05])


def test_a_spike_of_a_pivot_angle_is_left_out_although_no_drive_outvotes_it():
    def fault(run):
        run.angles[0] += 2.0 * run.at(1.0)

    run = Run(fault, "robile2", world=World()).drive(1.1, (0.5, 0, 0))
    assert run.heading_error < 0.05


@pytest.mark.parametrize("false", [0.05, -0.02])
@pytest.mark.parametrize("rest", [2.0, 3.0])
def test_a_bias_that_has_gone_is_forgotten(false, rest):
    fault = gyro_reading(lambda run: run.gyro + false * (run.plant.time < 2.0))
    run = Run(fault, rate=100, world=World(gyro=Gyro(bias=0.0))).drive(rest).drive(10.5, AHEAD)
    assert run.heading_error < 2.0


def test_a_bias_that_changes_at_rest_is_learnt_anew():
    fault = gyro_reading(lambda run: run.gyro + 0.03 * (run.plant.time > 2.0))
    run = Run(fault, rate=100).drive(4.0).drive(5.0, AHEAD)
    assert run.heading_error < 1.0
    assert not run.gyro_faults


@pytest.mark.parametrize(
    ("reading", "seconds", "named"),
    [
        (lambda run: -run.gyro, 1.9, "upside down"),
        (lambda run: 1.06 * run.gyro, 6.6, "scale"),
        (lambda run: 0.9 * run.gyro, 6.6, "scale"),
        (lambda run: degrees(run.gyro), 1.9, "unit"),
        (lambda run: 0.002, 1.9, "stuck"),
    ],
)
@pytest.mark.parametrize(("name", "middle"), [("robile2", 0.233), ("robile4", 0.0)])
def test_a_wrong_gyro_is_dropped_and_named(name, middle, reading, seconds, named):
    run = Run(gyro_reading(reading), name).drive(2.0).drive(seconds, (0.0, -middle, 1.0))
    assert named in run.status.gyro_fault
    assert run.heading_error < 3.0
    assert not any(run.status.faults)


def test_a_gyro_that_freezes_at_a_rate_that_worn_wheels_might_show_is_dropped():
    fault = gyro_reading(lambda run: run.gyro if run.plant.time < 3.5 else 0.1)
    run = Run(fault, rate=100).drive(2.0).drive(4.0, AHEAD)
    assert "stuck" in run.status.gyro_fault
    assert run.heading_error < 1.0


def test_a_dropped_gyro_stays_out_until_it_has_agreed_in_a_turn():
    run = Run(gyro_reading(lambda run: -run.gyro), rate=100).drive(1.0).drive(1.0, SPIN)
    run.drive(1.0, REST).fault = None
    assert run.drive(3.0, AHEAD).status.gyro_fault
    assert not run.drive(6.0, SPIN).status.gyro_fault


@pytest.mark.parametrize(("scale", "twist"), [(1.02, SPIN), (1.06, (0.6, 0.0, 0.8))])
def test_the_covariance_admits_a_scale_that_cannot_be_proven_wrong(scale, twist):
    run = Run(gyro_reading(lambda run: scale * run.gyro), rate=100).drive(2.0).drive(6.6, twist)
    assert run.heading_error < 3.0 * run.sigma < 3.0 * run.heading_error + 3.0


@pytest.mark.parametrize(("size", "rate"), [(30.0, 200), (-3.0, 100)])
def test_a_spike_of_the_gyro_is_left_out(size, rate):
    run = Run(gyro_reading(lambda run: run.gyro + size * run.at(3.0)), rate=rate)
    assert run.drive(2.0).drive(1.5, AHEAD).heading_error < 1.0
    assert not run.gyro_faults


ROUGH = {
    "worn": {"offset_error": radians(3), "radius_error": 0.005},
    "sills": {"sills": (Sill(0.004, 0.5, -0.3), Sill(0.004, 1.0, 0.4))},
    "filtered": {"encoders": Encoders(speed_filter=0.02, speed_noise=0.05)},
}


@pytest.mark.parametrize("friction", [0.9, 0.15])
@pytest.mark.parametrize("world", ROUGH)
@pytest.mark.parametrize("name", ["robile1", "robile2", "robile4"])
def test_a_sound_gyro_is_not_blamed_for_the_wheels(name, world, friction):
    world = World(gyro=Gyro(), **ROUGH[world])
    run = Run(None, name, 200, world=world, floor_friction=friction).drive(1.0)
    for twist in (AHEAD, SPIN, (0.0, -0.5, -1.0), (-0.5, 0.3, 0.0)):
        run.drive(2.0, twist)
    assert not run.gyro_faults


def rolled(change, period=0.004, seconds=2.0):
    """The error of the pose after a straight run at 0.8 m/s, with ``change(t, positions)``."""
    controller, angles = Controller("robile4"), np.zeros(4)
    speeds = rolling_speeds(controller.platform, angles, np.array(AHEAD))
    start = np.random.default_rng(0).uniform(-9.0, 9.0, (4, 2))
    for t in np.arange(round(seconds / period) + 1) * period:
        pose = controller.observe(t, angles, speeds, change(t, start + speeds * t)).pose
    return np.hypot(pose[0] - 0.8 * t, pose[1]), abs(degrees(pose[2]))


@pytest.mark.parametrize("period", [0.002, 0.01])
@pytest.mark.parametrize("when", np.linspace(0.5, 0.9, 9))
def test_counters_that_restart_move_no_pose(when, period):
    zero = []

    def restart(t, positions):
        if t >= when and not zero:
            zero.append(positions)
        return positions - sum(zero)

    distance, heading = rolled(restart, period, 1.0)
    assert distance < 0.01
    assert heading < 0.5


@pytest.mark.parametrize("factor", [0.0, -1.0, 2.0, 180 / pi])
def test_one_counter_that_freezes_or_has_a_wrong_sign_or_unit_is_left_out(factor):
    def change(_t, positions):
        positions[1, 0] *= factor
        return positions

    distance, heading = rolled(change)
    assert distance < 0.01
    assert heading < 0.5


@pytest.mark.parametrize("mode", ["effort", "velocity"])
@pytest.mark.parametrize("error", [29, -22])
@pytest.mark.parametrize("speed", [0.3, 0.6])
def test_a_pivot_encoder_that_is_far_off_is_named(speed, error, mode):
    def fault(run):
        run.angles[1] += radians(error)

    run = Run(fault, mode=mode, world=World()).drive(3.0 / speed, (speed, 0, 0))
    assert [bool(fault) for fault in run.status.faults] == [False, True, False, False]


def test_the_covariance_admits_the_slip_of_a_real_base_on_a_ramp(reference_data):
    """The drives that grip say that it turns by −0.07 rad."""
    rows = np.loadtxt(reference_data / "robile_ramp_slip.csv", delimiter=",").reshape(-1, 4, 3)
    controller = Controller("robile4")
    for k, row in enumerate(rows):
        angles = row[:, 2] - (2.10, 3.47, 2.94, 0.6)
        pose = controller.observe(0.00115 * k, angles, row[:, 1::-1] * (1, -1)).pose
    sigma = controller.status().pose_covariance[2, 2] ** 0.5
    assert abs(pose[2] + 0.07) < 3.0 * sigma < 3.0 * pi
