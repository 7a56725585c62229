"""``hddc_node`` in the test's process, on real DDS and its own executor, and on the test's clock.

Nothing runs between calls, and the watchdog is slow unless a test asks, so load changes nothing.
"""

import math

import numpy as np
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist, Vector3, Wrench
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.node import Node
from rclpy.parameter import Parameter, parameter_value_to_python
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from hddc_solver import load_platform
from hddc_solver.ros.runtime._executor import Executor
from hddc_solver.ros.solver._node import SolverNode

PERIOD = 0.01
RADIUS = 0.0525
DEFAULTS = {
    "platform": "robile4",
    "mode": "velocity",
    "use_sim_time": True,
    "publish_rate": 0,
    "joint_state_timeout": 10,
}


def stamp(seconds):
    whole, rest = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=whole, nanosec=rest)


def twist(vx=0.0, vy=0.0, wz=0.0):
    return Twist(linear=Vector3(x=vx, y=vy), angular=Vector3(z=wz))


def wrench(fx=0.0, fy=0.0, mz=0.0):
    return Wrench(force=Vector3(x=fx, y=fy), torque=Vector3(z=mz))


def rolling(t=0.0, speed=0.0, angle=0.0, platform="robile4"):
    """The joint state of a base whose castors all stand at one angle and roll at one speed."""
    drives = load_platform(platform).drives
    rate = speed / RADIUS
    state = JointState(
        name=[n for d in drives for n in (d.pivot_joint, d.left_wheel_joint, d.right_wheel_joint)],
        position=[angle, rate * t, rate * t] * len(drives),
        velocity=[0.0, rate, rate] * len(drives),
    )
    state.header.stamp = stamp(t)
    return state


def pose_of(odometry):
    pose = odometry.pose.pose
    yaw = 2 * math.atan2(pose.orientation.z, pose.orientation.w)
    return np.array([pose.position.x, pose.position.y, yaw])


class Rig:
    """A node with its peers. A parameter of None is left out."""

    def __init__(self, ros, capfd, namespace=None, arguments=(), **parameters):
        self.ros, self._capfd, self._log = ros, capfd, ""
        self.namespace = namespace or ros.namespace
        given = {k: v for k, v in (DEFAULTS | parameters).items() if v is not None}
        words = [*ros.arguments(self.namespace, **given), *map(str, arguments)]
        self.node = SolverNode(context=ros.node.context, cli_args=words)
        self.executor = Executor(self.node)
        self.peer = Node(
            "peer",
            namespace=self.namespace,
            context=ros.node.context,
            start_parameter_services=False,
        )
        self.t = 100.0
        self._taps, self._publishers = [], {}
        self.commands = self.listen(Float64MultiArray, "wheel_commands")
        self.odometry = self.listen(Odometry, "odom")
        self.platform = load_platform("robile4")
        ros.pumps.append(self.pump)
        self.node.start()

    def close(self):
        self.ros.pumps.remove(self.pump)
        self.executor.shutdown()
        self.node.destroy_node()
        self.peer.destroy_node()
        print(self.log)

    @property
    def log(self):
        self._log += "".join(self._capfd.readouterr())
        return self._log

    @property
    def wheels(self):
        return np.array(self.commands[-1].data)

    @property
    def pose(self):
        return pose_of(self.odometry[-1])

    def pump(self):
        self.executor.serve(0.0005)
        for subscription, messages in self._taps:
            while taken := subscription.handle.take_message(subscription.msg_type, False):
                messages.append(taken[0])

    def listen(self, kind, topic):
        """A list that grows by each message on the topic, read reliably."""
        self._taps.append((self.peer.create_subscription(kind, topic, lambda _: None, 1000), []))
        return self._taps[-1][1]

    def publish(self, topic, message, qos=100):
        if topic not in self._publishers:
            self._publishers[topic] = self.peer.create_publisher(type(message), topic, qos)
            self.ros.wait(self._publishers[topic].get_subscription_count)
        self._publishers[topic].publish(message)

    def set_clock(self, t):
        self.t = t
        clock = self.node.get_clock()
        if clock.ros_time_is_active:
            self.publish(self.ros.clock_topic, Clock(clock=stamp(t)))
            self.ros.wait(lambda: clock.now().to_msg() == stamp(t))
            if not self.odometry and hasattr(self.node, "loop"):
                pauses = self.node.loop.inbox._pauses  # on a busy machine, the start looks like one
                pauses.age()
                pauses._ended = -math.inf

    def cycle(self, *states, **messages):
        """Publish messages by topic, then joint states, and wait for the cycle's odometry."""
        for topic, message in messages.items():
            self.publish(topic, message)
        count = len(self.odometry)
        for state in states:
            self.publish("joint_states", state)
        self.ros.wait(lambda: len(self.odometry) > count)

    def run(self, cycles, speed=0.0, angle=0.0, change=lambda state: [state], **messages):
        """Roll for some cycles. ``change`` turns each joint state into the messages to send."""
        for _ in range(cycles):
            self.set_clock(self.t + PERIOD)
            self.cycle(*change(rolling(self.t, speed, angle, self.platform)), **messages)

    def health(self):
        """The diagnostics of one more cycle, by part, as (level, message, values)."""
        messages = self.listen(DiagnosticArray, "/diagnostics")
        name = f"{self.namespace[1:]}/hddc_solver: "

        def ours():
            return [s for each in messages for s in each.status if s.name.startswith(name)]

        cycling = self.node.active and self.node.loop.running
        self.ros.wait(ours, doing=(lambda: self.run(1)) if cycling else None, every=0.5)
        return {
            s.name.removeprefix(name): (s.level, s.message, {v.key: v.value for v in s.values})
            for s in ours()
        }

    def wait_for_log(self, text):
        self.ros.wait(lambda: text in self.log)

    def call(self, kind, name, **fields):
        return self.ros.call(kind, f"{self.namespace}/{name}", **fields)

    def transition(self, label="", number=0):
        wanted = Transition(label=label, id=number)
        return self.call(ChangeState, "hddc_solver/change_state", transition=wanted).success

    def set(self, **values):
        wanted = [Parameter(k, value=v).to_parameter_msg() for k, v in values.items()]
        service = "hddc_solver/set_parameters_atomically"
        return self.call(SetParametersAtomically, service, parameters=wanted).result

    def get(self, name):
        answer = self.call(GetParameters, "hddc_solver/get_parameters", names=[name])
        return parameter_value_to_python(answer.values[0])
