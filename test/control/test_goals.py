"""Poses and trajectories: the reference on an ideal base, and the bounds on the plant."""

import copy
import math

import numpy as np
import pytest

from hddc_solver import Controller, InputError

PERIOD = 0.01


class Ideal:
    """A base that follows its reference at once."""

    def __init__(self, **parameters):
        self.law, self.t = Controller("robile4", mode="velocity", **parameters), 0.0
        self.run(PERIOD)

    def run(self, seconds):
        """Rows of the pose and the twist."""
        rows = []
        for _ in range(round(seconds / PERIOD)):
            self.t += PERIOD
            output = self.law.step_open_loop(self.t)
            rows.append((*output.pose, *output.twist))
        return np.array(rows)

    @property
    def goal(self):
        return self.law.status().goal


def velocities(rows):
    return (rows[:, 3] + 1j * rows[:, 4]) * np.exp(1j * rows[:, 2])


def test_translation_and_rotation_keep_in_step_on_a_line_and_the_pose_is_held():
    base = Ideal()
    assert base.goal == "none"
    base.law.command_pose(base.t, (0.6, -0.8, 1.0))
    assert base.goal == "active"
    rows = base.run(4.0)
    assert rows[:, :2] == pytest.approx(np.outer(rows[:, 2], (0.6, -0.8)), abs=0.003)
    assert rows[-1, :3] == pytest.approx((0.6, -0.8, 1.0), abs=0.002)
    assert (base.goal, base.law.state) == ("reached", "goal")


def test_it_turns_the_shorter_way_and_a_relative_pose_is_in_the_base_frame():
    base = Ideal()
    base.law.reset_odometry((1.0, 0.0, 3.0))
    base.law.command_pose(base.t, (0.0, 0.2, 0.5), relative=True)
    rows = base.run(2.0)
    assert rows[:, 5].min() > -0.02
    wanted = 1 - 0.2 * math.sin(3), 0.2 * math.cos(3), 3.5 - math.tau
    assert rows[-1, :3] == pytest.approx(wanted, abs=0.002)


@pytest.mark.parametrize(
    ("name", "pose", "measure"),
    [
        ("max_linear_velocity", (1, 0, 0), lambda rows: rows[:, 3]),
        ("max_reverse_velocity", (-1, 0, 0), lambda rows: -rows[:, 3]),
        ("max_lateral_velocity", (0, 1, 0), lambda rows: rows[:, 4]),
        ("max_angular_velocity", (0.2, 0, 1), lambda rows: rows[:, 5]),
        ("max_linear_deceleration", (0.3, 0, 0), lambda rows: -np.diff(rows[:-1:5, 3]) / 0.05),
        ("max_linear_jerk", (0.3, 0, 0), lambda rows: abs(np.diff(rows[::30, 3], 2)) / 0.09),
    ],
)
def test_each_limit_is_used_and_kept(name, pose, measure):
    base = Ideal(**{name: 0.3})
    base.law.command_pose(base.t, pose)
    rows = base.run(8.0)
    assert 0.1 < measure(rows).max() < 1.2 * 0.3
    assert rows[-1, :3] == pytest.approx(pose, abs=0.002)
    assert (rows[:, :3] @ pose).max() < np.dot(pose, pose) + 0.002


def test_a_new_pose_takes_over_within_the_acceleration_limit():
    base = Ideal()
    base.law.command_pose(base.t, (2.0, 0.0, 0.0))
    rows = base.run(1.0)
    base.law.command_pose(base.t, (0.0, 1.0, 0.0))
    rows = np.vstack([rows, base.run(5.0)])
    assert abs(np.diff(velocities(rows)[::5])).max() < 1.15 * 0.8 * 0.05
    assert base.goal == "reached"


ENDINGS = {
    "another command": lambda law, t: law.command_twist(t, (0, 0, 0)),
    "another command came": lambda law, t: law.command_wrench(t, (1, 0, 0)),
    "was stopped": lambda law, t: law.stop(),
    "odometry was reset": lambda law, t: law.reset_odometry(),
    "interrupted": lambda law, t: law.step_open_loop(t - 5.0),
    "follow no commands": lambda law, t: law.observe(t, np.zeros(4), np.zeros((4, 2))),
}


@pytest.mark.parametrize("cause", ENDINGS)
def test_a_goal_is_ended_and_says_how(cause):
    base = Ideal()
    base.law.command_trajectory(base.t, base.t + np.array([0, 9.0]), [(0, 0, 0), (2, 0, 0)])
    base.run(2.0)
    ENDINGS[cause](base.law, base.t)
    rows = base.run(2.0)
    assert base.goal == "aborted"
    assert cause in base.law.status().goal_cause
    assert not rows[-1, 3:].any()


def test_a_pose_ends_the_twist_before_it_and_never_starts_late():
    base = Ideal()
    base.law.command_twist(base.t, (0.5, 0, 0))
    base.law.command_pose(base.t, (-0.1, 0, 0))
    assert base.run(1.5)[-1, 0] == pytest.approx(-0.1, abs=0.001)
    base.law.command_pose(base.t - 5.0, (1, 0, 0))
    assert base.run(1.0)[-1, 0] == pytest.approx(-0.1, abs=0.001)


HERE = (0, 0, 0)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([(3.1, 0, 0)], "3.1 m away, but max_goal_distance is 3 m"),
        ([(0, math.nan, 0)], "must be finite"),
        ([[0, 1], [HERE, (1, 0, 0)]], "needs 6 after pose 0, but max_linear_.*celeration is 0.8"),
        ([[0, 2], [HERE, (0, 0, 1.5)]], "max_angular_"),
        ([[0, 9], [(0.5, 0, 0), (1, 0, 0)]], "starts 0.50 m .* from the base"),
        ([[0, 2, 2], [HERE] * 3], "times must rise, but that of pose 2"),
        ([[-2, -1], [HERE] * 2], "same clock"),
        ([[0, 30], [HERE, (4, 0, 0)]], "max_goal_distance"),
        ([[0, 1], [HERE, (0.8, 0, 0)], [(0.8, 0, 0)] * 2], "a step of 0.80 m/s"),
        ([[0, 1], [HERE]], r"poses has shape \(1, 3\)"),
        ([[0, 1], [HERE] * 2, [HERE, (math.inf, 0, 0)]], "twists holds inf"),
        ([[], []], "2 to 2000"),
    ],
)
def test_a_bad_goal_is_refused_with_its_cause_and_the_last_command_stays(arguments, cause):
    law = Controller("robile4")
    law.command_twist(0.0, (0.1, 0, 0))
    command = law.command_pose if len(arguments) == 1 else law.command_trajectory
    with pytest.raises(InputError, match=cause):
        command(0.0, *arguments)
    law.step_open_loop(0.01)
    assert (law.state, law.status().goal) == ("twist", "none")


@pytest.mark.parametrize("with_twists", [False, True])
@pytest.mark.parametrize("jerk", [0.0, 5.0])
def test_a_trajectory_is_followed_through_a_whole_turn_and_by_a_copy(with_twists, jerk):
    base, times = Ideal(max_linear_jerk=jerk), np.linspace(0, 32, 65)
    yaw = 0.2 * times
    poses = np.column_stack(
        [0.5 * np.sin(yaw), 0.5 * (1 - np.cos(yaw)), np.angle(np.exp(1j * yaw))]
    )
    twists = np.tile((0.1, 0, 0.2), (65, 1)) if with_twists else None
    base.law.command_trajectory(base.t, base.t + times, poses, twists)
    base.run(3.0)
    twin = copy.deepcopy(base)
    rows = base.run(17.0)
    assert rows[-1, :2] == pytest.approx(poses[40, :2], abs=0.003)
    assert (twin.run(17.0) == rows).all()
    assert base.run(14.0)[-1, :3] == pytest.approx(poses[-1], abs=0.002)
    assert base.goal == "reached"
