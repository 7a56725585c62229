"""A ROS node that drives the base 0.3 m forward: it publishes cmd_vel and reads odom."""

import math

import rclpy
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.node import Node

DISTANCE = 0.3  # m
SPEED = 0.3  # m/s


class DriveForward(Node):
    def __init__(self):
        super().__init__("drive_forward")
        self.start = None
        self.travelled = 0.0
        self.publisher = self.create_publisher(Twist, "cmd_vel", 1)
        self.create_subscription(Odometry, "odom", self.on_odometry, 1)

    def on_odometry(self, message):
        position = (message.pose.pose.position.x, message.pose.pose.position.y)
        if self.start is None:
            self.start = position
        self.travelled = math.dist(self.start, position)

        # A command expires, so repeat it. If this node dies, the base brakes by itself.
        command = Twist()
        command.linear.x = SPEED if self.travelled < DISTANCE else 0.0
        self.publisher.publish(command)


rclpy.init()
node = DriveForward()
print("Waiting for odom from hddc_node", flush=True)
try:
    while node.travelled < DISTANCE:
        rclpy.spin_once(node, timeout_sec=0.1)
    print(f"Distance by odometry: {node.travelled:.2f} m")
except KeyboardInterrupt:
    pass
finally:
    node.destroy_node()
    rclpy.try_shutdown()
