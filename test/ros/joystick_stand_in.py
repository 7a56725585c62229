"""Stands in for joy, teleop_twist_joy or twist_mux: their parameters and topics, but no logic."""

import signal

import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions


def main(package):
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = Node("stand_in", automatically_declare_parameters_from_overrides=True)

    def kind(switch):
        return TwistStamped if node.get_parameter(switch).value else Twist

    if package == "teleop_twist_joy":
        node.create_publisher(kind("publish_stamped_twist"), "cmd_vel", 1)
    if package == "twist_mux":
        output = node.create_publisher(kind("use_stamped"), "cmd_vel_out", 1)
        for name, topic in node.get_parameters_by_prefix("topics").items():
            if name.endswith(".topic"):
                node.create_subscription(kind("use_stamped"), topic.value, output.publish, 1)
    rclpy.spin(node)
