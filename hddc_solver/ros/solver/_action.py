"""The FollowJointTrajectory action, as MoveIt calls it."""

import cmath
import math
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from control_msgs.action import FollowJointTrajectory
from geometry_msgs.msg import Quaternion, Transform, Twist, Vector3
from rclpy.action import ActionServer, CancelResponse  # type: ignore[attr-defined, unused-ignore]
from rclpy.duration import Duration
from rclpy.task import Future
from trajectory_msgs.msg import JointTrajectoryPoint, MultiDOFJointTrajectoryPoint

from ...control._trajectory import Trajectory
from ...errors import HddcError, InputError
from ...kinematics._arrays import Array
from ._goals import Goals, Point
from ._timeline import nanoseconds

Result = FollowJointTrajectory.Result

_PERIOD = 0.04  # s between two looks at a goal, each with feedback
_AFTERMATH = 25  # periods after a goal in which the executor is still woken, to send its result
_AXES = {"x": 0, "y": 1, "theta": 2, "t": 2, "yaw": 2}  # by the last word of a joint's name
_COMPONENTS = {1: [0], 2: [1], 4: [0, 1], 5: [2]}  # of JointComponentTolerance

Tolerance = tuple[str, list[int], float, float]
"""A joint's name, its axes, and the bounds on position and velocity; at most 0 is none."""


class JointsError(InputError):
    """The goal's joints are not those of a base."""


@dataclass
class Run:
    """A goal that is being followed. ``plan`` counts its time from ``start``, in ns."""

    goal: Any
    plan: Trajectory
    start: int
    number: int
    axes: dict[str, int]
    """Of the plain joints, if the goal has those."""
    on_path: list[Tolerance]
    at_goal: list[Tolerance]
    ended: Any = field(default_factory=Future)


class TrajectoryAction:
    """Accepts every goal, so that one which cannot be followed is aborted with its cause."""

    def __init__(self, goals: Goals) -> None:
        self._goals, self._node, self._aftermath = goals, goals.node, 0
        self._run: Run | None = None
        server: Any = ActionServer(
            goals.node,
            FollowJointTrajectory,
            "~/follow_joint_trajectory",
            self._execute,
            cancel_callback=lambda _handle: CancelResponse.ACCEPT,
            handle_accepted_callback=self._on_accepted,
        )
        goals.node.entities.own(server.destroy)
        goals.node.entities.timer(_PERIOD, self._look)

    def _on_accepted(self, handle: Any) -> None:
        handle.execute()
        self._wake()

    def _wake(self) -> None:
        self._aftermath = _AFTERMATH
        self._node.executor.wake()  # type: ignore[union-attr, unused-ignore]

    async def _execute(self, handle: Any) -> Any:
        try:
            run = self._begin(handle)
        except HddcError as error:
            code = Result.INVALID_JOINTS if isinstance(error, JointsError) else Result.INVALID_GOAL
            text = f"The goal is refused: {str(error).rstrip('.')}."
        else:
            self._end(Result.INVALID_GOAL, "The goal is aborted: another goal came.")
            self._run = run
            code, text = await run.ended
        if handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort() if code else handle.succeed()
        self._wake()
        return Result(error_code=code, error_string=text)

    def _begin(self, handle: Any) -> Run:
        goal, goals = handle.request, self._goals
        plain, multi = goal.trajectory, goal.multi_dof_trajectory
        if plain.points and multi.points:
            raise JointsError("it has both plain and multi-DOF joints")
        axes = _axes(plain.joint_names) if plain.points else {}
        on_path = _tolerances(goal.path_tolerance, goal.component_path_tolerance, axes)
        at_goal = _tolerances(goal.goal_tolerance, goal.component_goal_tolerance, axes)
        start = goals.now()
        if axes:
            plan = goals.follow(plain.header.stamp, _points(plain.points, axes))
        else:
            plan = goals.follow_multi_dof(multi)
        return Run(handle, plan, start, goals.count, axes, on_path, at_goal)

    def _end(self, code: int, text: str, brake: bool = False) -> None:
        run, self._run = self._run, None
        if brake:
            self._goals.loop.cancel()
        if run:
            run.ended.set_result((code, text))

    def _look(self) -> None:
        if self._run:
            self._wake()
            self._judge(self._run)
        elif self._aftermath:
            left = self._aftermath - 1
            self._wake()
            self._aftermath = left

    def _judge(self, run: Run) -> None:
        goals, status = self._goals, self._goals.loop.controller.status()
        if goals.count != run.number or status.goal == "aborted":
            cause = status.goal_cause if goals.count == run.number else "another goal came"
            return self._end(Result.INVALID_GOAL, f"The goal is aborted: {cause}.")
        if run.goal.is_cancel_requested:
            return self._end(Result.SUCCESSFUL, "The goal was cancelled.", brake=True)
        if not goals.result or goals.seen < run.start:
            return None
        t, pose, twist = 1e-9 * (goals.seen - run.start), goals.result.pose, goals.result.twist
        velocity = complex(*twist[:2]) * cmath.exp(1j * pose[2])
        desired = np.array(run.plan.at(t))
        actual = np.array([pose, (velocity.real, velocity.imag, twist[2])])
        error = desired - actual
        error[0, 2] = math.remainder(error[0, 2], math.tau)
        self._tell(run, t, desired, desired - error, error)
        late = t - run.plan.times[-1]
        if late < 0:
            if breach := _breach(run.on_path, error):
                self._end(Result.PATH_TOLERANCE_VIOLATED, f"On the path, {breach}.", brake=True)
            return None
        breach, reached = _breach(run.at_goal, error), status.goal == "reached"
        patience = 1e-9 * nanoseconds(run.goal.request.goal_time_tolerance)
        if not breach and (reached or any(each[2] > 0 for each in run.at_goal)):
            self._end(Result.SUCCESSFUL, "")
        elif late > patience > 0 or (reached and not patience):
            text = f"At the goal, {breach or 'the base has not arrived in time'}."
            self._end(Result.GOAL_TOLERANCE_VIOLATED, text, brake=True)
        return None

    def _tell(self, run: Run, t: float, *states: Array) -> None:
        feedback, since = FollowJointTrajectory.Feedback(), Duration(seconds=t).to_msg()
        feedback.header.stamp = self._node.get_clock().now().to_msg()
        feedback.header.frame_id, feedback.joint_names = self._goals.odom, list(run.axes)
        feedback.multi_dof_joint_names = run.goal.request.multi_dof_trajectory.joint_names
        for name, state in zip(("desired", "actual", "error"), states, strict=True):
            if run.axes:
                positions, velocities = state[:, list(run.axes.values())].tolist()
                point: Any = JointTrajectoryPoint(positions=positions, velocities=velocities)
            else:
                name, point = f"multi_dof_{name}", _multi_dof_point(*state.ravel().tolist())
            point.time_from_start = since
            setattr(feedback, name, point)
        run.goal.publish_feedback(feedback)


def _axes(names: list[str]) -> dict[str, int]:
    axes = {
        name: _AXES.get(re.split(r"[/_]", name.removesuffix("_joint"))[-1], -1) for name in names
    }
    if len(names) != 3 or sorted(axes.values()) != [0, 1, 2]:
        raise JointsError(
            f"its joints are {list(names)}, but must be three that end in x, y and theta"
        )
    return axes


def _points(points: list[Any], axes: dict[str, int]) -> list[Point]:
    order = np.argsort(list(axes.values()))
    if any(len(each.positions) != 3 or len(each.velocities) not in (0, 3) for each in points):
        raise InputError("each point must have three positions, and three velocities or none")

    def triple(values: Any) -> Any:
        return tuple(values[k] for k in order) if values else None

    return [(x.time_from_start, triple(x.positions), triple(x.velocities)) for x in points]


def _tolerances(plain: list[Any], components: list[Any], axes: dict[str, int]) -> list[Tolerance]:
    """A plain tolerance of the multi-DOF joint counts for its distance and for its angle."""
    if axes and (unknown := [each.name for each in plain if each.name not in axes]):
        raise JointsError(f"it has a tolerance for {unknown[0]}, which is none of its joints")
    parts = [(x.name, k, x) for x in plain for k in ([[axes[x.name]]] if axes else [[0, 1], [2]])]
    parts += [(x.joint_name, _COMPONENTS.get(x.component, []), x) for x in components]
    return [(name, along, each.position, each.velocity) for name, along, each in parts]


def _breach(tolerances: list[Tolerance], error: Array) -> str:
    for name, along, *bounds in tolerances:
        for what, row, most in zip(("position", "velocity"), error, bounds, strict=True):
            if (size := np.linalg.norm(row[along])) > most > 0:
                return f"the {what} of {name} is off by {size:.3g}, but its tolerance is {most:g}"
    return ""


def _multi_dof_point(x: float, y: float, yaw: float, vx: float, vy: float, wz: float) -> Any:
    rotation = Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))
    return MultiDOFJointTrajectoryPoint(
        transforms=[Transform(translation=Vector3(x=x, y=y), rotation=rotation)],
        velocities=[Twist(linear=Vector3(x=vx, y=vy), angular=Vector3(z=wz))],
    )
