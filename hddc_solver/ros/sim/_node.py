"""``hddc_sim``: the plant as a node. Wheel commands in, joint states and the truth out."""

import math
import sys
from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import Empty, Float64MultiArray

from ..._declaration import Parameter
from ..._sim_names import ENGINE_NAMES, WORLD_NAMES
from ...description import load_platform
from ...errors import HddcError, ParameterError
from ...sim import Plant
from ...sim._loop import check_rate, random_angles
from ..runtime._entities import Entities
from ..runtime._settings import Changes, Settings
from ..runtime._shared import wrong_label
from ..runtime._spin import run

PARAMETERS = (
    Parameter("platform", "robile4", "A preset's name, a platform file or a URDF."),
    Parameter("mode", "effort", "Commands are N m or rad/s.", choices=("effort", "velocity")),
    Parameter("engine", "mujoco", "The physics engine.", choices=ENGINE_NAMES),
    Parameter("gui", False, "Open the engine's window."),
    Parameter("tf_frame_prefix", "", "Put before base_link in ground_truth."),
    Parameter("rate", 500.0, "Joint states per simulated second.", "Hz", 1.0, 2000.0),
    Parameter("world", "flat", "The floor, load, wear, delay and sensors.", choices=WORLD_NAMES),
    Parameter("seed", 0, "Seed of the start's pivot angles, the wear and the noise.", minimum=0),
    Parameter("pivot_angles", (0.0,), "Start angles instead: one, or one per drive.", "rad"),
    Parameter("command_timeout", 0.5, "Age at which a command turns to zeros; 0 holds it.", "s", 0),
    Parameter("lockstep", False, "Run one cycle per message on step, instead of in real time."),
)
_LONGEST_CATCH_UP = 0.25  # s


class SimNode(Node):
    """Each cycle publishes the state, then works out the next one while the controller answers.

    So a command acts one cycle late, as it does on a bus. With ``use_sim_time`` the node publishes
    ``/clock``, and a busy machine slows time down. Without it, the plant keeps up with the wall.
    """

    def __init__(self) -> None:
        super().__init__("hddc_sim")
        settings = Settings(self, PARAMETERS, _refuse_changes)
        self._plant = _plant_from(settings)
        self._period: float = 1 / check_rate(settings["rate"], self._plant)
        self._timeout: float = settings["command_timeout"] or math.inf
        self._commands = self._zeros = np.zeros(self._plant.wheel_speeds.size)
        self._expiry = 0.0
        self._state = JointState(name=self._plant.joint_names)
        self._truth = Odometry(
            child_frame_id=f"{settings['tf_frame_prefix']}/base_link".lstrip("/")
        )
        self._truth.header.frame_id = "world"
        self._connect(settings["lockstep"], bool(self.get_parameter("use_sim_time").value))
        self.get_logger().info(
            f"Simulating {self._plant.platform.name} in {self._plant.mode} mode "
            f"at {settings['rate']:g} Hz, in the world {settings['world']}, "
            f"on {settings['engine']}."
        )

    def _connect(self, lockstep: bool, sim_time: bool) -> None:
        entities = Entities(self)
        self._states = entities.publisher(JointState, "joint_states")
        self._truths = entities.publisher(Odometry, "ground_truth")
        self._ticks = entities.publisher(Clock, "/clock") if sim_time else None
        self._follows_wall = not (sim_time or lockstep)
        self._epoch = 0 if sim_time else self.get_clock().now().nanoseconds
        entities.subscribe(Float64MultiArray, "wheel_commands", self._on_commands)
        if lockstep:
            self.create_subscription(Empty, "step", lambda _message: self._cycle(), 100)
        else:
            entities.timer(self._period, self._cycle)

    def _on_commands(self, message: Any) -> None:
        commands, fault = np.array(message.data), wrong_label(message, self._plant.mode)
        if commands.shape != self._zeros.shape or not np.isfinite(commands).all():
            fault = (
                f"got {commands.size} values, {np.isfinite(commands).sum()} of them finite, "
                f"but need {self._zeros.size} finite ones, left and right for each drive"
            )
        if fault:
            self.get_logger().warning(f"wheel_commands refused: {fault}.", throttle_duration_sec=5)
        else:
            self._commands, self._expiry = commands, self._plant.time + self._timeout

    def _cycle(self) -> None:
        if self._follows_wall:
            self._catch_up()
        seconds, nanoseconds = divmod(self._nanoseconds(), 10**9)
        stamp = Time(sec=seconds, nanosec=nanoseconds)
        if self._ticks is not None:
            self._ticks.publish(Clock(clock=stamp))
        self._publish_state(stamp)
        if self._truths.get_subscription_count():
            self._publish_truth(stamp)
        self._advance(self._period)

    def _nanoseconds(self) -> int:
        return int(self._epoch + round(self._plant.time * 1e9))

    def _catch_up(self) -> None:
        """Make up for missed cycles. After a long stall or a jump of the clock, just go on."""
        behind = self.get_clock().now().nanoseconds - self._nanoseconds()
        if abs(behind) > _LONGEST_CATCH_UP * 1e9:
            self._epoch += behind
        elif (missed := behind * 1e-9 // self._period) > 0:
            self._advance(missed * self._period)

    def _advance(self, duration: float) -> None:
        fresh = self._plant.time < self._expiry
        self._plant.step_joints(self._commands if fresh else self._zeros, duration)

    def _publish_state(self, stamp: Any) -> None:
        state = self._state
        state.header.stamp = stamp
        positions, velocities = self._plant.read_joints()
        state.position = array("d", positions.tobytes())
        state.velocity = array("d", velocities.tobytes())
        state.effort = array("d", self._plant.joint_efforts.tobytes())
        self._states.publish(state)

    def _publish_truth(self, stamp: Any) -> None:
        self._truth.header.stamp = stamp
        pose, twist = self._truth.pose.pose, self._truth.twist.twist
        pose.position.x, pose.position.y, yaw = self._plant.pose.tolist()
        pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        twist.linear.x, twist.linear.y, twist.angular.z = self._plant.twist.tolist()
        self._truths.publish(self._truth)


def _plant_from(settings: Settings) -> Plant:
    platform = load_platform(settings["platform"])
    count = len(platform.drives)
    angles = random_angles(count, settings["seed"])
    if "pivot_angles" in settings.chosen(PARAMETERS):
        given = np.ravel(settings["pivot_angles"])
        if given.size not in (1, count):
            raise ParameterError(f"pivot_angles has {given.size} values, but needs 1 or {count}")
        angles[:] = given
    options = {name: settings[name] for name in ("mode", "world", "seed", "engine", "gui")}
    return Plant(platform, pivot_angles=angles, **options)


def _refuse_changes(changes: Changes) -> None:
    if changes:
        raise HddcError(f"{', '.join(changes)} can be set only when hddc_sim starts")


def main(args: Sequence[str] | None = None) -> int:
    """Run ``hddc_sim`` until a signal ends it."""
    return run(lambda: [SimNode()], args)


if __name__ == "__main__":
    sys.exit(main())
