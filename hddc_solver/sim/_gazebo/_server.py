"""Gazebo's server, stepped on request. A script for the Python that has Gazebo's bindings.

So it imports nothing of hddc_solver. Its argument is the descriptor of a socket, on which it gets
the set-up, and then one request for each answer. It ends when that socket closes.
"""

import os
import sys
from multiprocessing.connection import Connection
from typing import Any


class Base:
    """The model in the server. Joints come as pivot, left wheel and right wheel of each drive."""

    def __init__(self, connection: "Connection[Any, Any]") -> None:
        self._connection = connection
        self.setup: dict[str, Any] = connection.recv()
        self._joints: list[Any] = []
        self._request: dict[str, Any] = {}
        self._steps_left = 0
        self._integrals = [0.0] * len(self.setup["motors"])
        self._torques = [0.0] * len(self.setup["motors"])

    def before_step(self, info: Any, state: Any) -> None:
        """Answer and wait, once the steps that were asked for are done. Then drive the wheels."""
        if not self._joints:
            self._find_parts(state)
            return
        if not self._steps_left:
            self._connection.send(self._measure(state))
            self._request = self._connection.recv()
            self._steps_left = self._request["steps"]
            if self._request["wall"]:
                self._wall.set_world_pose_cmd(state, gz_math.Pose3d(*self._request["wall"]))
        self._steps_left -= 1
        for index, wheel in enumerate(self._wheels):
            self._torques[index] = self._torque(index, state)
            wheel.set_force(state, [self._torques[index]])
        if any(self._request["push"]):
            fx, fy, mz = self._request["push"]
            force, moment = gz_math.Vector3d(fx, fy, 0), gz_math.Vector3d(0, 0, mz)
            self._link.add_world_wrench(state, force, moment)

    def _find_parts(self, state: Any) -> None:
        world = gz_sim.World(gz_sim.world_entity(state))
        model = gz_sim.Model(world.model_by_name(state, self.setup["model"]))
        self._wall = gz_sim.Model(world.model_by_name(state, self.setup["wall"]))
        self._link = gz_sim.Link(model.canonical_link(state))
        self._link.enable_velocity_checks(state, True)
        self._joints = [gz_sim.Joint(model.joint_by_name(state, n)) for n in self.setup["joints"]]
        self._wheels = [joint for index, joint in enumerate(self._joints) if index % 3]
        for joint in self._joints:
            joint.enable_position_check(state, True)
            joint.enable_velocity_check(state, True)
        for joint, angle in zip(self._joints[::3], self.setup["pivots"], strict=True):
            joint.reset_position(state, [angle])

    def _torque(self, index: int, state: Any) -> float:
        """The command itself, or that of a PI servo whose integral stays within the limit."""
        limit, proportional, integral = self.setup["motors"][index]
        wanted: float = self._request["commands"][index]
        if not self._request["powered"]:
            wanted = self._integrals[index] = 0.0
        elif proportional:
            error = wanted - self._wheels[index].velocity(state)[0]
            summed = self._integrals[index] + integral * error * self.setup["time_step"]
            self._integrals[index] = max(-limit, min(limit, summed))
            wanted = proportional * error + self._integrals[index]
        return float(max(-limit, min(limit, wanted)))

    def _measure(self, state: Any) -> tuple[Any, ...]:
        pose, velocity = self._link.world_pose(state), self._link.world_linear_velocity(state)
        return (
            [joint.position(state)[0] for joint in self._joints],
            [joint.velocity(state)[0] for joint in self._joints],
            self._torques,
            (pose.x(), pose.y(), pose.yaw()),
            (velocity.x(), velocity.y(), self._link.world_angular_velocity(state).z()),
        )


def serve(descriptor: int) -> None:
    """Run until the socket closes."""
    base = Base(Connection(descriptor))

    def before_step(info: Any, state: Any) -> None:
        try:
            base.before_step(info, state)
        except (EOFError, ConnectionError):
            os._exit(0)  # an exception cannot stop the server from inside its own loop

    fixture = gz_sim.TestFixture(base.setup["world"])
    fixture.on_pre_update(before_step)
    fixture.finalize()
    fixture.server().run(True, 0, False)


if __name__ == "__main__":
    from gz import math7 as gz_math  # first: the other's signatures need its types
    from gz import sim8 as gz_sim

    serve(int(sys.argv[1]))
