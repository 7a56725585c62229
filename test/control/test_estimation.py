from itertools import cycle

import numpy as np
import pytest
from bases import base_at, rolling_speeds
from ideal_rig import Rig, series
from numpy.testing import assert_allclose
from scipy.linalg import expm
from scipy.stats import chi2

from hddc_solver import InputError, Solver

TWIST = np.array([0.4, -0.2, 0.6])
RISE = cycle(np.linspace(2, 3, 1000))


def moving(*arguments, **keywords):
    rig = Rig(*arguments, held=True, **keywords)
    rig.twist = TWIST
    rig.angles = np.array(
        [np.angle(complex(0.4 - 0.6 * each.y, 0.6 * each.x - 0.2)) for each in rig.platform.drives]
    )
    return rig


def with_wheel(drive, side, reading):
    def sensors(angles, speeds):
        speeds[drive, side] = reading(speeds[drive, side])
        return angles, speeds

    return sensors


def noisy(random, noise, angle_noise=0.0):
    return lambda angles, speeds: (random.normal(angles, angle_noise), random.normal(speeds, noise))


@pytest.mark.parametrize("period", [0.002, 0.1, 1.0])
def test_odometry_is_the_matrix_exponential(period):
    rig = moving(period=period)
    rig.run(0)
    x, y, yaw = rig.run(7.0)[-1].pose
    vx, vy, wz = TWIST
    frame = expm(7.0 * np.array([[0, -wz, vx], [wz, 0, vy], [0, 0, 0]]))
    assert_allclose((x, y, yaw), (*frame[:2, 2], np.arctan2(frame[1, 0], frame[0, 0])), atol=1e-10)
    rig.controller.reset_odometry()
    assert not rig.status.pose_covariance.any()
    assert np.hypot(*rig.run(0)[-1].pose[:2]) < 0.5 * period


@pytest.mark.parametrize("jump", [-1e3, 1e9])
def test_odometry_goes_on_at_once_after_a_clock_jump(jump):
    rig = moving()
    before = rig.run(0.1)[-1].pose
    rig.t += jump
    assert (rig.run(0)[-1].pose == before).all()
    assert rig.run(0.1)[-1].pose[2] == pytest.approx(before[2] + 0.06, rel=1e-3)


def test_one_bad_sample_is_skipped_and_counted():
    rig, twin = moving(), moving()
    for each in (rig, twin):
        each.run(0.1, wrench=(9, 0, 0))
    rig.run(0, sensors=lambda angles, speeds: (angles * np.nan, speeds * np.inf))
    twin.run(0)
    output, expected = rig.run(0)[-1], twin.run(0)[-1]
    assert_allclose(output.pose, expected.pose)
    assert_allclose(output.wheel_commands, expected.wheel_commands)
    assert (rig.status.skipped_samples, any(rig.status.faults)) == (1, False)


@pytest.mark.parametrize("mode", ["effort", "velocity"])
def test_a_silent_drive_is_dropped_and_returns(mode):
    rig = moving(mode=mode)
    rig.run(0.1, twist=TWIST)
    output = rig.run(0.02, twist=TWIST, sensors=with_wheel(2, 0, lambda speed: np.nan))[-1]
    assert [bool(fault) for fault in rig.status.faults] == [False, False, True, False]
    assert output.wheel_commands.any(axis=1).tolist() == [True, True, False, True]
    assert_allclose(output.twist, TWIST)
    assert rig.run(0, twist=TWIST)[-1].wheel_commands.all()


def only_brakes(rig, outputs, sensors=lambda *sample: sample):
    """Whether no wheel is driven the way that it reads as turning."""
    speeds = sensors(rig.angles.copy(), rolling_speeds(rig.platform, rig.angles, rig.twist))[1]
    return (series(outputs, "wheel_commands") * speeds <= 0).all()


@pytest.mark.parametrize("hold", [True, False])
def test_with_too_few_drives_the_others_brake_unless_the_base_is_to_coast(hold):
    rig = moving("robile2", hold_position=hold)
    rig.run(0.1, twist=TWIST)
    output = rig.run(0.02, twist=TWIST, sensors=with_wheel(0, 0, lambda speed: np.nan))[-1]
    assert rig.status.state == "no_feedback"
    assert output.wheel_commands.any(axis=1).tolist() == [False, hold]
    assert only_brakes(rig, [output])


@pytest.mark.parametrize(
    ("reading", "named"),
    [
        (lambda speed: 0.0, "right wheel is stuck"),
        (lambda speed: speed * next(RISE), "wheel slips"),
    ],
)
@pytest.mark.parametrize("drive", range(4))
def test_a_wrong_wheel_is_ignored_at_once_then_named_and_later_pardoned(drive, reading, named):
    rig, sensors = moving(), with_wheel(drive, 1, reading)
    rig.run(0.1)
    outputs = rig.run(0.3, wrench=(20, 0, 0), sensors=sensors)
    _, speeds = sensors(None, rolling_speeds(rig.platform, rig.angles, TWIST))
    assert np.linalg.norm(Solver("robile4").compose(speeds, rig.angles).twist - TWIST) > 0.05
    assert np.abs(series(outputs, "twist") - TWIST).max() < 1e-9
    assert [named in fault for fault in rig.status.faults] == [i == drive for i in range(4)]
    assert rig.status.residuals.argmax() == drive
    assert not outputs[-1].wheel_commands[drive].any()
    assert_allclose(outputs[-1].wrench, (20, 0, 0), atol=1e-9)
    rig.run(1.1)
    assert not any(rig.status.faults)


@pytest.mark.parametrize("pair", [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)])
def test_two_swapped_drives_are_named(pair):
    order = np.arange(4)
    order[list(pair)] = pair[::-1]
    rig = moving(mode="velocity")

    def sensors(angles, speeds):
        if pair[1] - pair[0] == 2:  # only a gyro tells one diagonal from the other
            rig.controller.measure_yaw_rate(rig.t, TWIST[2])
        return angles[order], speeds[order]

    outputs = rig.run(1.0, twist=TWIST, sensors=sensors)
    assert ["swapped" in fault for fault in rig.status.faults] == [i in pair for i in range(4)]
    assert_allclose(outputs[-1].twist, TWIST)


def test_noise_blames_no_drive():
    rig = moving()
    for _ in range(20):
        rig.run(0.1, sensors=noisy(np.random.default_rng(round(rig.t * 10)), 0.5, 0.01))
        assert not any(rig.status.faults)


@pytest.mark.parametrize(("noise", "angle_noise"), [(0.012, 0), (0.05, 0.001), (0.3, 0)])
@pytest.mark.parametrize("preset", ["robile2", "robile4", "robile6"])
def test_the_twist_covariance_holds_the_truth(preset, noise, angle_noise):
    rig, inside = moving(preset), []
    sensors = noisy(np.random.default_rng(2), noise, angle_noise)
    for _ in range(1000):
        error = rig.run(0, sensors=sensors)[-1].twist - TWIST
        inside.append(error @ np.linalg.solve(rig.status.twist_covariance, error))
    assert 0.90 <= np.mean(np.array(inside) < chi2.ppf(0.95, 3)) <= 0.99


def test_the_pose_covariance_matches_the_spread_of_noisy_runs():
    random, distances = np.random.default_rng(3), []
    truth = moving(period=0.05).run(3.0)[-1].pose
    for _ in range(100):
        rig = moving(period=0.05)
        error = rig.run(3.0, sensors=noisy(random, 0.1))[-1].pose - truth
        distances.append(error @ np.linalg.solve(rig.status.pose_covariance, error))
    assert np.mean(distances) == pytest.approx(3, rel=0.3)


def test_a_gyro_counts_by_its_variance_and_expires():
    rig = moving()
    rig.run(0)
    variance = rig.status.twist_covariance[2, 2]
    rig.controller.measure_yaw_rate(rig.t, 0.8, variance)
    assert rig.run(0)[-1].twist[2] == pytest.approx(0.7)
    assert rig.status.twist_covariance[2, 2] == pytest.approx(variance / 2)
    assert rig.run(0.11)[-1].twist[2] == pytest.approx(0.6)
    with pytest.raises(InputError, match="nan"):
        rig.controller.measure_yaw_rate(rig.t, np.nan)


def test_a_lone_drive_reads_the_yaw_rate_off_its_pivot():
    rig = Rig(base_at([(0.3, 0.1)]))
    rig.twist = TWIST
    for _ in range(500):
        left, right = rolling_speeds(rig.platform, rig.angles, TWIST)[0]
        rig.angles = rig.angles + rig.period * ((right - left) * 0.0525 / 0.08 - TWIST[2])
        output = rig.run(0)[-1]
    assert_allclose(output.twist, TWIST, atol=1e-3)


def test_a_fault_that_grows_slowly_from_the_start_is_not_taken_for_noise():
    rig = moving()
    for speed in np.linspace(0, 1, 1000):
        rig.twist = speed * TWIST
        output = rig.run(0, sensors=with_wheel(1, 0, lambda speed: 0.0))[-1]
    assert_allclose(output.twist, TWIST)
    assert "dead encoder" in rig.status.faults[1]


def test_a_swap_that_could_be_either_diagonal_stops_the_base():
    rig, order = moving(), [2, 1, 0, 3]
    outputs = rig.run(0.3, twist=TWIST, sensors=lambda q, speeds: (q[order], speeds[order]))
    assert all("swapped" in fault for fault in rig.status.faults)
    assert only_brakes(rig, outputs[-20:], lambda q, speeds: (q, speeds[order]))


def test_drives_that_contradict_each_other_stop_the_base_until_the_commands_rest():
    rig = moving("robile2")
    rig.angles, rig.twist = np.full(2, np.pi / 2), np.array([0, 0.4, 0])
    outputs = rig.run(0.6, twist=rig.twist, sensors=lambda q, speeds: (q, speeds * [[1], [-1]]))
    assert outputs[100].wheel_commands.any()
    assert all("disagree" in fault for fault in rig.status.faults)
    assert only_brakes(rig, rig.run(0.5, twist=(0, 0.5, 0))[100:])
    assert rig.status.state == "no_feedback"
    rig.run(0, twist=(0, 0, 0))
    assert rig.run(0, twist=(0, 0.5, 0))[-1].wheel_commands.any()
    assert rig.status.state == "twist"


def test_a_dead_encoder_is_found_on_two_drives_too():
    rig, random = moving("robile2"), np.random.default_rng(0)

    def sensors(*sample):
        return with_wheel(0, 0, lambda speed: 0.0)(*noisy(random, 0.01)(*sample))

    output = rig.run(0.3, twist=TWIST, sensors=sensors)[-1]
    assert "left wheel is stuck" in rig.status.faults[0]
    assert not output.wheel_commands[0].any()
    assert only_brakes(rig, [output])


def test_a_gyro_never_steers_the_base():
    rig, twin = moving(), moving()
    rig.controller.measure_yaw_rate(0.0, -TWIST[2], 1e-12)
    output, expected = (each.run(0.05, twist=TWIST)[-1] for each in (rig, twin))
    assert output.twist[2] == pytest.approx(-TWIST[2], abs=1e-3)
    assert (output.wheel_commands == expected.wheel_commands).all()


@pytest.mark.parametrize("rate", [100, 500])
def test_a_parked_base_keeps_its_heading_under_a_biased_gyro(rate):
    rig, random = Rig(period=1 / rate), np.random.default_rng(0)

    def sensors(*sample):
        rig.controller.measure_yaw_rate(rig.t, random.normal(0.003, 0.005))
        return noisy(random, 0.05)(*sample)

    outputs = rig.run(20.0, sensors=sensors)
    assert abs(np.degrees(outputs[-1].pose[2])) < 0.2
    assert abs(series(outputs[-2000:], "twist")[:, 2].mean()) < 3e-4
    assert not series(outputs, "wheel_commands").any()


def test_once_its_bias_is_learnt_the_gyro_holds_the_heading_against_worn_wheels():
    rig = Rig(held=True, hold_position=False)

    def sensors(angles, speeds):
        rig.controller.measure_yaw_rate(rig.t, 0.01, 0.005**2)
        return angles + np.radians([1, -1, -1, 1]), speeds

    rig.run(2.0, sensors=sensors)
    rig.twist = np.array([0.5, 0, 0])
    worn = Solver("robile4").compose(np.full((4, 2), 0.5 / 0.0525), np.radians([1, -1, -1, 1]))
    assert abs(worn.twist[2]) * 8 > np.radians(10)
    assert abs(rig.run(8.0, sensors=sensors)[-1].pose[2]) < np.radians(0.3)


def test_with_geometry_error_the_pose_covariance_covers_wrong_pivot_offsets():
    random, sigma, distances = np.random.default_rng(4), np.radians(0.8), []
    for _ in range(60):
        rig, errors = Rig(period=0.05, geometry_error=sigma), random.normal(0, sigma, 4)
        rig.controller.set_parameters(learn_geometry=False)
        rig.twist = np.array([0.5, 0, 0])
        pose = rig.run(7.6, sensors=lambda q, speeds, e=errors: (q + e, speeds))[-1].pose
        distances.append(
            (pose - (3.775, 0, 0))[1:] ** 2 / rig.status.pose_covariance.diagonal()[1:]
        )
    assert np.mean(distances, axis=0) == pytest.approx([1, 1], rel=0.4)
