"""The bounds on poses and trajectories."""

import numpy as np
import pytest

pytest.importorskip("mujoco", reason="the sim extra is not installed")
import _goals as goals
from _campaign import aimed, draw, run
from _trials import FIVE, ROBILE, THREE, Setup, slope

pytestmark = pytest.mark.slow
both_modes = pytest.mark.parametrize("mode", ["effort", "velocity"])
bases = pytest.mark.parametrize("platform", [ROBILE, THREE, FIVE], ids=lambda each: each.name)


@bases
@both_modes
@pytest.mark.parametrize("move", goals.MOVES)
def test_a_pose_is_reached_in_time_and_without_overshoot(platform, mode, move):
    late, overshoot, miss = goals.moved(Setup(mode, platform, 1), *goals.MOVES[move], "hard")
    assert late < 0.3
    assert overshoot < 0.0015
    assert miss < 0.0012 + 0.005 * goals.MOVES[move][0]


@bases
@both_modes
def test_a_figure_of_eight_is_followed(platform, mode):
    assert goals.followed(Setup(mode, platform), "eight") < 0.004


@both_modes
def test_a_stream_of_poses_is_followed_one_period_behind(mode):
    lag, off = goals.streamed(Setup(mode))
    assert lag < 0.11
    assert off < 0.004


@both_modes
def test_a_pose_is_held_on_a_slope_and_after_a_push(mode):
    loop = Setup(mode).start(slope(Setup()))
    loop.law.command_pose(0.0, (0.1, 0.1, 0.2))
    loop.run(2.0)
    loop.plant.push((0, 300, 0))
    loop.run(0.1)
    loop.plant.push((0, 0, 0))
    loop.run(2.0)
    assert np.abs(goals.odometry(loop, 2.0)[:, 1:] - (0.1, 0.1, 0.2)).max() < 0.003
    assert loop.law.state == "goal"


@both_modes
@pytest.mark.parametrize("beyond", [0.003, 0.5])
def test_a_wall_ends_the_goal_and_the_push(mode, beyond):
    loop = Setup(mode).start(angles=0.0)
    loop.plant.place_wall(0.05)
    loop.law.command_pose(0.0, (0.05 + beyond, 0, 0))
    loop.run(6.0, until=lambda: loop.law.status().goal != "active")
    assert loop.law.status().goal_cause == "the base has stalled"
    if mode == "effort":  # a servo that has wound up keeps its torque at a speed of zero
        assert abs(loop.run(3.0).efforts[-1].sum()) < 0.2 * 8 * 2.9


@pytest.mark.parametrize("seed", range(12, 20))
def test_a_random_run_of_goals_breaks_no_invariant(seed):
    assert not run(aimed(draw(seed))).broken
