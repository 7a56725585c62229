"""A base that moves while the Controller has no say, or no readings, against the plant's truth."""

from math import tau

import numpy as np
import pytest

from hddc_solver import Controller, load_platform
from hddc_solver.sim import Plant

pytest.importorskip("mujoco")
PERIOD, CRUISE = 0.004, (0.4, 0.0, 0.0)


class Base:
    """A plant that a Controller of its own drives, so that another may look away."""

    def __init__(self, name="robile4", mode="effort"):
        self.platform = load_platform(name)
        self.plant = Plant(self.platform, mode=mode, pivot_angles=[0.0] * len(self.platform.drives))
        self.driver = Controller(self.platform, mode=mode)
        self.signs = np.array([(d.left_sign, d.right_sign) for d in self.platform.drives])

    def sample(self):
        positions = self.plant.read_joints()[0].reshape(-1, 3)[:, 1:] * self.signs
        return self.plant.time, *self.plant.read_drives(), positions

    def run(self, seconds, twist=None, cycle=None):
        """Yields each sample before the plant moves on."""
        for _ in range(round(seconds / PERIOD)):
            sample = self.sample()
            if twist is not None:
                self.driver.command_twist(sample[0], twist)
            self.output = (cycle or self.driver.step)(*sample)
            yield sample
            self.plant.step(self.output.wheel_commands, PERIOD)

    def drive(self, *script, **options):
        return list(self.run(*script, **options))


@pytest.mark.parametrize("mode", ["effort", "velocity"])
def test_a_pushed_base_is_followed_and_not_resisted(mode):
    base = Base(mode=mode)
    controller = base.driver
    base.drive(1.0, CRUISE)
    delay, base.plant.powered = controller.status().delay, False
    base.plant.push((40.0, 15.0, 2.0))
    for _ in base.run(2.0, CRUISE, controller.observe):
        status = controller.status()
        assert not base.output.wheel_commands.any()
        assert controller.state == status.state == "idle"
        assert not any((status.runaway, status.stalled, status.saturated))
    assert status.delay == pytest.approx(delay)
    assert base.plant.pose[0] > 1.2
    assert base.output.pose == pytest.approx(base.plant.pose, abs=0.02)


def test_observing_estimates_exactly_as_stepping_does():
    base = Base()
    watcher = Controller(base.platform)
    for controller in (base.driver, watcher):
        controller.measure_yaw_rate(0.0, 0.1)
    for sample in base.run(1.0, (0.3, 0.1, 0.3)):
        seen = watcher.observe(*sample)
        assert (seen.pose == base.output.pose).all()
        assert (seen.twist == base.output.twist).all()
        for controller in (base.driver, watcher):
            controller.measure_yaw_rate(sample[0], base.plant.twist[2])
    assert (watcher.status().pose_covariance == base.driver.status().pose_covariance).all()


def test_a_step_after_observing_brakes_at_the_limit_and_holds():
    base = Base()
    base.plant.push((50.0, 0.0, 0.0))
    base.drive(1.0, CRUISE, base.driver.observe)
    base.plant.push((0.0, 0.0, 0.0))
    start, speed = base.plant.pose[0], base.plant.twist[0]
    base.drive(0.1)
    assert base.driver.state == "braking"
    base.drive(2.0)
    limit = base.driver.parameters["max_linear_acceleration"]
    assert base.plant.pose[0] - start == pytest.approx(speed**2 / (2 * limit), rel=0.1)
    base.plant.push((30.0, 0.0, 0.0))
    base.drive(1.0)
    assert base.driver.state == "holding"
    assert abs(base.plant.twist[0]) < 0.005


GAPS = {
    "goes on": [(1.0, CRUISE)],
    "stops": [(1.0, (0.0, 0.0, 0.0))],
    "speeds up": [(1.0, (0.9, 0.0, 0.0))],
    "curves": [(1.0, (0.4, 0.0, 0.7))],
    "turns on the spot": [(1.0, (0.0, 0.0, 1.0))],
    "turns back": [(1.0, (-0.5, 0.0, 0.0))],
    "steps aside": [(0.5, (0.0, 0.5, 0.0)), (0.5, CRUISE)],
}
"""What the base does unseen: shares of the gap, each with its twist."""

SENDERS = {
    "counts": lambda now, last: now,
    "wraps": lambda now, last: now % tau,
    "loses turns": lambda now, last: last + (now - last + tau / 2) % tau - tau / 2,
    "begins anew": lambda now, last: now if now is last else 0.0 * now,
    "sends zeros": lambda now, last: 0.0 * now,
    "sends none": lambda now, last: None,
}
"""The positions that arrive, from the true ones and those of the last sample that arrived."""


def across(base, before, sender, *, blind=()):
    """The error and the standard deviations of the pose, from a reset just before the gap."""
    controller = Controller(base.platform)
    for *sample, last in before:
        start = controller.step(*sample, SENDERS[sender](last, last)).pose
    controller.reset_odometry(start)
    controller.stop()
    for t, *arrays in blind:
        controller.step(t, *(np.nan * each for each in arrays))
    *sample, now = base.sample()
    error = controller.step(*sample, SENDERS[sender](now, last)).pose - base.plant.pose
    error[2] = (error[2] + tau / 2) % tau - tau / 2
    return abs(error), np.sqrt(np.diag(controller.status().pose_covariance))


@pytest.mark.parametrize("seconds", [0.3, 0.8, 2.0, 6.0])
@pytest.mark.parametrize("motion", GAPS)
def test_the_covariance_admits_what_a_gap_hides(motion, seconds):
    base = Base()
    before = base.drive(1.2, CRUISE)
    for share, twist in GAPS[motion]:
        base.drive(share * seconds, twist)
    for sender in SENDERS:
        error, sigma = across(base, before, sender)
        assert (error < 3.0 * sigma).all(), sender


@pytest.mark.parametrize("name", ["robile1", "robile4"])
@pytest.mark.parametrize("motion", ["goes on", "stops"])
@pytest.mark.parametrize("not_numbers", [False, True])
def test_the_distance_in_a_gap_is_found_from_the_positions(name, motion, not_numbers):
    base = Base(name)
    before = base.drive(1.2, CRUISE)
    unseen = base.drive(2.0, GAPS[motion][0][1])
    for sender in ("counts", "wraps", "loses turns"):
        error, _ = across(base, before, sender, blind=unseen if not_numbers else ())
        assert error[0] < 0.01, sender


@pytest.mark.parametrize("driven", [0.0, 1.0])
@pytest.mark.parametrize("seconds", [0.5, 3.0])
def test_a_base_that_stood_through_a_gap_gains_no_variance(driven, seconds):
    base = Base()
    before = base.drive(driven, CRUISE) + base.drive(2.0, (0.0, 0.0, 0.0))
    base.drive(seconds)
    for sender in ("counts", "wraps"):
        assert across(base, before, sender)[1].max() < 1e-4
