"""The course, its scores and the baseline."""

from types import SimpleNamespace

import numpy as np
import pytest

from hddc_solver import InputError, load_platform

sim = pytest.importorskip("hddc_solver.sim", exc_type=ImportError)

ROBILE = load_platform("robile4")
SHORT = [(0.2, (0.3, 0.0, 0.0))]


class Pusher:
    """Pushes forwards, remembers what it read, and overrates its travel by a tenth."""

    def __init__(self):
        self.readings, self.x, self.t = [], 0.0, 0.0

    def command_twist(self, t, twist):
        pass

    def step(self, t, pivot_angles, wheel_speeds):
        self.readings.append((pivot_angles, wheel_speeds))
        speed = 1.1 * 0.0525 * np.mean(wheel_speeds)
        self.x, self.t = self.x + speed * (t - self.t), t
        return SimpleNamespace(
            wheel_commands=np.ones((4, 2)), twist=(speed, 0, 0), pose=(self.x, 0, 0)
        )


@pytest.fixture(scope="module")
def baseline():
    plant = sim.Plant(ROBILE, mode="velocity", pivot_angles=[0.9, -1.4, -2.9, -3.0])
    return sim.drive_course(plant, sim.PivotP(ROBILE))


def test_the_command_is_ramped_and_reaches_every_leg(baseline):
    rates = np.diff(baseline.commanded_twists, axis=0) / np.diff(baseline.times)[:, None]
    assert np.hypot(rates[:, 0], rates[:, 1]).max() == pytest.approx(0.8)
    assert abs(rates[:, 2]).max() == pytest.approx(1.5)
    goals = np.array([twist for _, twist in sim.COURSE])
    assert baseline.commanded_twists[1499::1500] == pytest.approx(goals)


def test_the_baseline_settles_on_every_leg_but_loses_speed_when_castors_turn(baseline):
    ends = slice(1499, None, 1500)
    assert baseline.true_twists[ends] == pytest.approx(baseline.commanded_twists[ends], abs=0.03)
    assert 0.05 < baseline.rms_error < 0.08
    assert 0.3 < baseline.peak_error < 0.45


def test_pivot_p_steers_by_at_most_an_eighth_turn_and_rests_on_a_zero_twist():
    law, angles = sim.PivotP(ROBILE), [0.0, -0.5, -np.pi / 2, 3.0]
    assert not law.step(0.0, angles, None).wheel_commands.any()
    law.command_twist(0.0, (1.0, 0.0, 0.0))
    left, right = 0.0525 * law.step(0.0, angles, None).wheel_commands.T
    assert (left + right) / 2 == pytest.approx(np.cos(angles))
    assert (right - left) / 2 == pytest.approx(0.2 * np.array([0.0, 0.5, np.pi / 4, -np.pi / 4]))


def test_drift_is_the_position_error_over_the_distance():
    plant = sim.Plant(ROBILE, world=sim.World(encoders=sim.Encoders(speed_filter=0)))
    log = sim.drive_course(plant, Pusher(), course=[(1.0, (0, 0, 0))], rate=1000)
    assert log.odometry_drift == pytest.approx(0.1, abs=0.003)


@pytest.mark.parametrize("delay", [0, 1, 3])
def test_commands_act_late_by_the_delay(delay):
    log = sim.drive_course(sim.Plant(ROBILE), Pusher(), course=SHORT, delay=delay)
    assert np.argmax(log.true_twists[:, 0] > 1e-3) == delay + 1


def test_jitter_and_noise_have_their_size_and_follow_the_seed():
    def drive(seed):
        pusher = Pusher()
        options = {"rate": 250, "jitter": 0.5, "noise": (0.0, 0.1), "seed": seed}
        log = sim.drive_course(sim.Plant(ROBILE), pusher, course=SHORT, **options)
        return np.diff(log.times), [speeds for _, speeds in pusher.readings] - log.wheel_speeds

    periods, noise = drive(1)
    assert (periods.min(), periods.max()) == pytest.approx((0.002, 0.006), abs=6e-4)
    assert noise.std() == pytest.approx(0.1, rel=0.15)
    assert np.array_equal(noise, drive(1)[1])
    assert not np.array_equal(noise, drive(2)[1])


def test_the_sensor_hook_changes_the_readings_but_not_the_log():
    def frozen(t, angles, speeds):
        speeds[0, 0] = 0.0
        return angles, speeds

    pusher = Pusher()
    log = sim.drive_course(sim.Plant(ROBILE), pusher, course=SHORT, sensors=frozen)
    assert pusher.readings[-1][1][0, 0] == 0.0
    assert log.wheel_speeds[-1, 0, 0] > 1.0


@pytest.mark.parametrize(
    "options", [{"course": []}, {"course": [(1, (0, 0))]}, {"rate": 0}, {"delay": -1}]
)
def test_senseless_options_are_refused(options):
    with pytest.raises(InputError):
        sim.drive_course(sim.Plant(ROBILE), Pusher(), **options)
