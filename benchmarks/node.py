"""hddc_node at 1 kHz on loopback, beside an rclpy node that only echoes. Needs an idle machine.

Usage: node.py           the two take turns, three times; each figure is the median
       node.py --soak    ten minutes of hddc_node, for its memory
"""

import sys
import time
from pathlib import Path
from struct import pack

from hddc_solver.ros.sim._demo_processes import private_processes  # isort: skip (it limits BLAS)

import numpy as np
import psutil
import rclpy
from _table import report
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from rclpy.serialization import serialize_message
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from hddc_solver import load_platform
from hddc_solver.ros.runtime._executor import Executor

PERIOD = 0.001
NODES = {"echo": "_echo", "hddc_node": "hddc_solver.ros.solver._node"}


class Robot:
    """Sends a moving base's joint states and 20 commands a second, and reads the odometry."""

    def __init__(self, namespace):
        self.node = node = rclpy.create_node("robot", namespace=namespace)
        self.states = node.create_publisher(JointState, "joint_states", qos_profile_sensor_data)
        self.commands = node.create_publisher(Twist, "cmd_vel", 1)
        node.create_subscription(Float64MultiArray, "wheel_commands", self.hear, 10, raw=True)
        node.create_subscription(Odometry, "odom", lambda _: None, 10, raw=True)
        names = [
            name
            for drive in load_platform("robile4").drives
            for name in (drive.pivot_joint, drive.left_wheel_joint, drive.right_wheel_joint)
        ]
        self.samples = [  # serialised beforehand, so that the robot's own cost hides little
            serialize_message(JointState(name=names, position=row, velocity=[0.0, 5.0, 5.0] * 4))
            for row in np.random.default_rng(0).normal(0, 0.02, (99, 12)).tolist()
        ]
        self.twist = Twist()
        self.twist.linear.x = 5.0 * 0.0525
        self.sent, self.sent_at, self.answers, self.trips = 0, 0.0, 0, []
        node.create_timer(PERIOD, self.send)
        self.executor = Executor(node)

    def send(self):
        if self.sent % 50 == 0:
            self.commands.publish(self.twist)
        self.sent += 1
        sample, stamp = self.samples[self.sent % 99], pack("=iI", *divmod(time.time_ns(), 10**9))
        self.sent_at = self.sent_at or time.perf_counter()  # of the oldest state without an answer
        self.states.publish(sample[:4] + stamp + sample[12:])

    def hear(self, message):
        if any(message[-32:]):  # not the zeros of a node that waits
            self.answers += 1
            if self.sent_at:
                self.trips.append(time.perf_counter() - self.sent_at)
        self.sent_at = 0.0

    def run(self, seconds):
        """The share of states that were answered, and the round trip: median and 99.9 %."""
        sent, end, self.answers, self.trips = self.sent, time.monotonic() + seconds, 0, []
        while time.monotonic() < end:
            self.executor.serve(0.05)
        return self.answers / max(self.sent - sent, 1), *np.percentile(
            self.trips or np.nan, [50, 99.9]
        )


def measure(name, seconds, laps=1):
    """Start a node. For each lap: share answered, round trip, CPU share, MB, start-up time."""
    with private_processes() as processes:
        rclpy.init()
        robot, start = Robot(processes.namespace), time.monotonic()
        processes.start(name, NODES[name], {"platform": "robile4"})
        log = processes.folder / f"{name}.log"
        while name != "echo" and "done: activate" not in log.read_text():
            robot.run(0.02)
            processes.check()
        start_up = time.monotonic() - start
        while not robot.run(0.02)[0]:
            processes.check()
        child = next(each for each in psutil.Process().children() if NODES[name] in each.cmdline())
        robot.run(2.0)
        for _ in range(laps):
            before = sum(child.cpu_times()[:2])
            answered, trip, tail = robot.run(seconds)
            cpu = (sum(child.cpu_times()[:2]) - before) / seconds
            yield (
                answered,
                trip,
                cpu,
                child.memory_info().rss / 1e6,
                start_up,
                blas_threads(child),
                tail,
            )
        robot.node.destroy_node()
        rclpy.shutdown()


def blas_threads(process):
    """BLAS workers keep the interpreter's name, as DDS's named threads do not: count busy ones."""
    return sum(
        Path(f"/proc/{process.pid}/task/{each.id}/comm").read_text().strip() == process.name()
        and each.user_time > 0.1
        for each in process.threads()
        if each.id != process.pid
    )


def compare():
    turns = [[list(measure(name, 8.0))[0] for name in NODES] for _ in range(3)]  # noqa: RUF015
    echo, ours = np.median(turns, axis=0)
    for name, (answered, trip, cpu, *_, tail) in zip(NODES, (echo, ours), strict=True):
        print(
            f"{name}: {cpu:.0%} of a core, answers {answered:.1%}, "
            f"round trip {1e6 * trip:.0f} µs, and {1e6 * tail:.0f} µs at the 99.9th percentile"
        )
    return report(
        [
            ("CPU time / echo's", ours[2] / echo[2], "<=", 0.4),
            ("round trip / echo's", ours[1] / echo[1], "<=", 1),
            ("its 99.9th percentile / echo's", ours[6] / echo[6], "<=", 1),
            ("states answered, %", 100 * ours[0], ">=", 99),
            ("memory, MB", ours[3], "<=", 150),
            ("from start to active, s", ours[4], "<=", 2),
            ("busy BLAS threads", ours[5], "<=", 0),
        ]
    )


def soak():
    answered, _, _, memory, *_ = np.transpose(list(measure("hddc_node", 10.0, laps=60)))
    print(f"{memory[0]:.1f} MB to {memory[-1]:.1f} MB; {answered.mean():.1%} of states answered")
    return report([("range of memory over ten minutes, MB", np.ptp(memory), "<=", 5)])


if __name__ == "__main__":
    raise SystemExit({(): compare, ("--soak",): soak}.get(tuple(sys.argv[1:]), lambda: __doc__)())
