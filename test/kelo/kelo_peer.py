"""The rest of the robot's ROS graph. It needs a process of its own, inside the namespace."""

from collections import defaultdict, deque

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist, Vector3
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import BatteryState, Imu, JointState
from std_msgs.msg import Bool, Float64, Float64MultiArray, MultiArrayDimension
from std_srvs.srv import SetBool, Trigger

TOPICS = {
    "joint_states": JointState,
    "imu": Imu,
    "battery_state": BatteryState,
    "odom": Odometry,
    "bus_voltage": Float64,
    "/diagnostics": DiagnosticArray,
}


class Peer:
    """Repeats the last command that it was given. It takes messages only when asked for them."""

    waits_for = ()

    def __init__(self):
        rclpy.init()
        self.node = Node("peer", start_parameter_services=False)
        self._executor = SingleThreadedExecutor()
        self._caller = Node("caller", start_parameter_services=False)
        self._executor.add_node(self._caller)
        qos = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)
        self._taps = {t: self.node.create_subscription(k, t, print, qos) for t, k in TOPICS.items()}
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._taps["stopped"] = self.node.create_subscription(Bool, "stopped", print, latched)
        self._heard = defaultdict(lambda: deque(maxlen=1))
        self._health = {}
        self._twists = self.node.create_publisher(Twist, "cmd_vel", 1)
        self._wheels = self.node.create_publisher(Float64MultiArray, "wheel_commands", 1)
        self._sending = None

    def serve(self):
        if self._sending:
            self._sending[0].publish(self._sending[1])

    def send_twist(self, vx=0.0, vy=0.0, wz=0.0):
        self._sending = self._twists, Twist(linear=Vector3(x=vx, y=vy), angular=Vector3(z=wz))

    def send_wheels(self, values, label=""):
        message = Float64MultiArray(data=values)
        message.layout.dim = [MultiArrayDimension(label=label)] if label else []
        self._sending = self._wheels, message

    def send_nothing(self):
        self._sending = None

    def _take(self, topic):
        tap = self._taps[topic]
        while taken := tap.handle.take_message(tap.msg_type, False):
            self._heard[topic].append(taken[0])
            yield taken[0]

    def _last(self, topic):
        list(self._take(topic))
        return self._heard[topic][0] if self._heard[topic] else None

    def joints(self):
        """The newest joint state, as (stamp, {name: (position, velocity, effort)})."""
        if state := self._last("joint_states"):
            values = zip(state.position, state.velocity, state.effort, strict=True)
            stamp = state.header.stamp
            return (stamp.sec, stamp.nanosec), dict(zip(state.name, values, strict=True))
        return None

    def position(self):
        odometry = self._last("odom")
        return odometry and (odometry.pose.pose.position.x, odometry.pose.pose.position.y)

    def speed(self):
        return (odometry := self._last("odom")) and odometry.twist.twist.linear.x

    def stopped(self):
        return (message := self._last("stopped")) and [message.data]

    def wheel_commands(self):
        topic = "wheel_commands"
        if topic not in self._taps:
            self._taps[topic] = self.node.create_subscription(Float64MultiArray, topic, print, 1)
        return (message := self._last(topic)) and list(message.data)

    def voltage(self):
        return (message := self._last("bus_voltage")) and message.data

    def imu(self):
        """The frame, the yaw rate and its variance."""
        imu = self._last("imu")
        return imu and (
            imu.header.frame_id,
            imu.angular_velocity.z,
            imu.angular_velocity_covariance[8],
        )

    def battery(self, *fields):
        return (state := self._last("battery_state")) and [getattr(state, f) for f in fields]

    def trigger(self, name):
        return self._call(Trigger, name).success

    def switch(self, name, on):
        return self._call(SetBool, name, data=on).success

    def health(self, name):
        """The newest diagnostic of this name, as "LEVEL message"."""
        for message in self._take("/diagnostics"):
            for each in message.status:
                level = ("OK", "WARN", "ERROR", "STALE")[ord(each.level)]
                self._health[each.name] = f"{level} {each.message}"
        return self._health.get(name, "")

    def transition(self, label, node="hddc_driver"):
        wanted = Transition(label=label)
        return self._call(ChangeState, f"{node}/change_state", transition=wanted).success

    def parameter(self, node, name):
        answer = self._call(GetParameters, f"{node}/get_parameters", names=[name])
        return parameter_value_to_python(answer.values[0])

    def set_parameter(self, node, name, value):
        wanted = [Parameter(name, value=value).to_parameter_msg()]
        answer = self._call(SetParameters, f"{node}/set_parameters", parameters=wanted)
        return answer.results[0].successful

    def _call(self, kind, name, **fields):
        client = self._caller.create_client(kind, name)
        client.wait_for_service(60)
        future = client.call_async(kind.Request(**fields))
        self._executor.spin_until_future_complete(future, 60)
        return future.result()
