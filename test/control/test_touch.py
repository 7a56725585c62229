"""The force estimate, the force limit and guidance, on the plant."""

import math

import numpy as np
import pytest

pytest.importorskip("mujoco", reason="the sim extra is not installed")
import _touch as touch
from _campaign import draw, run, touchy
from _touch import LIMIT, Felt, spring
from _trials import FIVE, REST, ROBILE, THREE, Setup, sill

from hddc_solver.sim import World

pytestmark = pytest.mark.slow
both_modes = pytest.mark.parametrize("mode", ["effort", "velocity"])
bases = pytest.mark.parametrize(
    ("setup", "world"),
    [
        pytest.param(Setup(mode, platform, seed), world, id=f"{mode}-{platform.name}-{world}")
        for seed, platform in enumerate((ROBILE, THREE, FIVE))
        for mode, world in zip(
            ("effort", "velocity"), ("flat", "hard", "flat")[seed % 2 :], strict=False
        )
    ],
)
AHEAD = (0.2, 0.0, 0.0)


@bases
def test_the_estimate_follows_a_force_in_motion_and_at_rest(setup, world):
    moving, resting = touch.estimate_error(setup, world)
    assert moving < 10
    assert resting < 20


def test_measured_torques_come_before_commanded_ones():
    felt = Felt(Setup(), angles=0.0)
    felt.loop.measured = True
    felt.run(0.02, AHEAD)
    felt.plant.powered = False
    felt.run(1.0, AHEAD)
    assert abs(felt.estimated[-1]) < 10 < np.hypot(*felt.loop.output.wrench[:2]) / 10


@pytest.mark.parametrize(("world", "mass"), [("flat", 0), ("slope", 0), ("arm", 40), ("crate", 60)])
def test_an_undeclared_load_is_weighed_and_then_passes_for_no_contact(world, mass):
    felt = Felt(Setup(), world)
    for twist in ((0.6, 0, 0), (0, 0.5, 0), REST):
        felt.run(1.6, twist)
    assert felt.law.status().payload == pytest.approx(mass, abs=10)
    felt.run(1.0, (0, 0.5, 0))
    assert abs(felt.estimated[200:300].mean() - felt.estimated[-1]) < 12


@bases
@pytest.mark.parametrize(("stiffness", "speed"), [(5e3, 0.1), (2e4, 0.4)])
def test_a_spring_is_pressed_with_the_limit(setup, world, stiffness, speed):
    lasting, peak, felt = touch.pressed(setup, stiffness, speed, world)
    assert 80 < lasting < 130
    assert peak < 130
    status = felt.law.status()
    assert (status.contact, status.stalled, any(status.faults)) == (True, True, False)


@both_modes
def test_the_limit_holds_under_a_wrench_too(mode):
    assert touch.pressed(Setup(mode), 1e4, 0.0, wrench=300)[0] < 130


@both_modes
def test_a_twist_that_ends_in_the_obstacle_leaves_no_more_than_the_limit(mode):
    felt = Felt(Setup(mode), force=spring(5e3, 0.2), angles=0.0, parameters=LIMIT)
    felt.run(3.0, (0.4, 0, 0), until=lambda: abs(felt.true[-1]) > 200)
    felt.run(2.0, REST)
    assert abs(felt.true[-1]) < 130


@both_modes
def test_the_limit_gives_way_to_no_slope(mode):
    felt = Felt(Setup(mode), World(slope=math.radians(6)), parameters={"max_force": 40.0})
    assert np.abs(felt.run(3.0).poses).max() < 0.01
    assert felt.run(2.0, AHEAD).poses[:, 0].min() > -0.015


@both_modes
def test_the_limit_leaves_the_course_as_it_is(mode):
    assert touch.limited_course(Setup(mode)) < 1.2


@pytest.mark.parametrize(("skew", "speed"), [(0, 0.1), (15, 0.2), (15, 0.4)])
def test_a_sill_is_crossed_under_the_limit(skew, speed):
    assert sill(Setup(parameters=LIMIT), 0.004, skew, speed) == (True, False)


@both_modes
def test_a_springy_obstacle_stalls_a_base_with_no_limit(mode):
    felt, stalled = Felt(Setup(mode), force=spring(2e3, 0.05), angles=0.0), []
    felt.run(2.0, (0.4, 0, 0))
    felt.run(2.0, (0.4, 0, 0), until=lambda: stalled.append(felt.law.status().stalled))
    assert all(stalled)


@both_modes
def test_contact_latches_a_stop_until_it_is_resumed(mode):
    parameters = {**LIMIT, "stop_on_contact": True}
    felt = Felt(Setup(mode), force=spring(1e4, 0.1), angles=0.0, parameters=parameters)
    felt.run(2.0, AHEAD)
    assert felt.law.stopped
    felt.force = lambda plant: 0j
    assert np.ptp(felt.run(1.0, AHEAD).poses[:, 0]) < 0.005
    felt.law.resume()
    assert felt.run(1.0, AHEAD).twists[-1, 0] == pytest.approx(0.2, abs=0.01)


def test_a_sill_latches_no_stop():
    loop = Setup(parameters={**LIMIT, "stop_on_contact": True}).start("sill", angles=0.0)
    assert loop.run(3.0, (0.6, 0, 0)).poses[-1, 0] > 1.3


@bases
@pytest.mark.parametrize("stiffness", [400, 2000])
def test_a_hand_leads_the_base_and_lets_go(setup, world, stiffness):
    force, way = touch.led(setup, stiffness, world)
    assert force < (35 if stiffness < 1000 else 60)
    assert way < 0.06


@bases
def test_a_light_push_starts_a_guided_base(setup, world):
    assert touch.starting_force(setup, world) < (17 if setup.platform is FIVE else 15)


@bases
@pytest.mark.parametrize("stiffness", [5e3, 3e4])
def test_a_stiff_grip_does_not_ring(setup, world, stiffness):
    assert touch.gripped(setup, stiffness, world) < 0.01


@both_modes
@pytest.mark.parametrize("degrees", [1, 5])
def test_a_guided_base_stands_on_a_slope(mode, degrees):
    assert touch.unattended(Setup(mode), degrees) < 0.005


@both_modes
@pytest.mark.parametrize("world", ["flat", "arm"])
def test_a_pull_that_does_not_answer_is_taken_for_a_slope(mode, world):
    way, later = touch.onto_slope(Setup(mode), world)
    assert 0.1 < way < 1.5
    assert later < (0.005 if world == "flat" else 0.3)


@both_modes
@pytest.mark.parametrize("axis", [0, 2])
def test_a_guided_base_follows_force_and_moment_within_the_speed_limits(mode, axis):
    limits = {"max_linear_velocity": 0.4, "max_angular_velocity": 0.4}
    felt = Felt(Setup(mode), guided=True, parameters=limits)
    felt.run(1.0)
    felt.loop.motors = lambda commands: felt.law.command_guidance(felt.plant.time) or commands
    felt.plant.push(np.eye(3)[axis] * (100, 0, 20))
    speeds = felt.loop.run(1.5).twists[:, axis]
    assert 0.35 < speeds[400:].max() < 1.1 * 0.4
    assert speeds.max() < 1.25 * 0.4


def test_guidance_expires_and_a_twist_comes_first():
    felt = Felt(Setup(), guided=True)
    felt.run(0.2, REST)
    assert felt.law.state == "guided"
    felt.run(0.2, AHEAD)
    assert felt.law.state == "twist"
    felt.guided = False
    felt.run(2.0)
    assert felt.law.state == "idle"


@pytest.mark.parametrize("seed", range(30, 42))
def test_a_random_run_with_a_limit_and_guidance_breaks_no_invariant(seed):
    assert not run(touchy(draw(seed))).broken
