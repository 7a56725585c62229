"""A private network for a robot, and a laptop at the far end of a link that can be throttled."""

import ctypes
import os
import subprocess
from contextlib import contextmanager
from importlib import import_module

import rclpy

CLONE_NEWNS, CLONE_NEWNET = 0x20000, 0x40000000
ROBOT_ADDRESS, LAPTOP_ADDRESS = "192.0.2.1/24", "192.0.2.2/24"  # reserved for examples
SLOW_LINK = "rate 200kbit burst 4kb limit 4mb"  # The queue outlasts a socket's buffer, as Wi-Fi's.
DEPTH = 10  # messages; the usual QoS, which is reliable


def run(words):
    done = subprocess.run(words.split(), capture_output=True, text=True, check=False)
    if done.returncode:
        raise OSError(f"`{words}` failed: {done.stderr.strip()}")


def _unshare(flags):
    if ctypes.CDLL(None, use_errno=True).unshare(flags):
        cause = os.strerror(ctypes.get_errno())
        raise OSError(f"no privilege for a network namespace ({cause}); try unshare -rn make bench")
    run("ip link set lo up")


def isolate(port):
    """Take this thread and its children from all real interfaces, and from DDS's shared memory."""
    _unshare(CLONE_NEWNET | CLONE_NEWNS)
    run("mount --make-rprivate /")
    run("mount -t tmpfs tmpfs /dev/shm")
    for ours, theirs in ((port, "slaves"), ("wifi", "laptop")):
        run(f"ip link add {ours} type veth peer name {theirs}")
        run(f"ip link set {ours} up")
    run("ip link set slaves up")
    run(f"ip address add {ROBOT_ADDRESS} dev wifi")
    with throttled():  # fail now, if tc cannot
        pass
    for name in ("ROS_LOCALHOST_ONLY", "ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(name, None)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SUBNET"


@contextmanager
def throttled():
    """Slow down all that the robot sends to the laptop."""
    run(f"tc qdisc add dev wifi root tbf {SLOW_LINK}")
    try:
        yield
    finally:
        run("tc qdisc del dev wifi root")


def waiting(subscription):
    """Take the messages that have arrived, and give the time at which each did, in s."""
    while taken := subscription.handle.take_message(subscription.msg_type, True):
        yield 1e-9 * taken[1]["received_timestamp"]


class Laptop:
    """For a ``Remote``. It subscribes to every topic, from a network namespace of its own."""

    waits_for = ()

    def __init__(self):
        _unshare(CLONE_NEWNET)
        self._node, self._subscriptions = None, {}

    def serve(self):
        """DDS's own threads receive and acknowledge."""

    def pid(self):
        return os.getpid()

    def connect(self, logs):
        """Once it has been given its end of the link."""
        run(f"ip address add {LAPTOP_ADDRESS} dev laptop")
        run("ip link set laptop up")
        os.environ["FASTDDS_BUILTIN_TRANSPORTS"] = "UDPv4"  # shared memory would avoid the link
        os.environ["ROS_LOG_DIR"] = logs
        rclpy.init()
        self._node = rclpy.create_node("laptop")

    def hears(self, topics):
        """Subscribe to all that is new, and say whether a message waits on each of these."""
        for topic, (kind, *_) in self._node.get_topic_names_and_types():
            if topic not in self._subscriptions:
                package, _, name = kind.split("/")
                message = getattr(import_module(f"{package}.msg"), name)
                self._subscriptions[topic] = self._node.create_subscription(
                    message, topic, print, DEPTH
                )
        return all(t in self._subscriptions and [*waiting(self._subscriptions[t])] for t in topics)

    def leave(self):
        """Subscribe to nothing."""
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.popitem()[1])
