"""The least that an rclpy node can do: answer each joint state, under the default executor."""

import rclpy
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

rclpy.init()
node = rclpy.create_node("echo")
publisher = node.create_publisher(Float64MultiArray, "wheel_commands", 10)
answer = Float64MultiArray(data=[1.0] * 8)
node.create_subscription(
    JointState, "joint_states", lambda _: publisher.publish(answer), qos_profile_sensor_data
)
rclpy.spin(node)
