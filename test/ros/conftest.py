"""Real DDS for tests: on loopback, in a domain of this run and a namespace of each test."""

import json
import os
import signal
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PATIENCE = 60.0  # s; only a failing test waits this long


class Process:
    """A child process whose output, both streams, is in ``log``."""

    def __init__(self, command, log_path, env=None):
        self._log_path = log_path
        with log_path.open("w") as log:
            self.popen = subprocess.Popen(
                command,
                cwd=ROOT,
                stdout=log,
                stderr=subprocess.STDOUT,
                env={**os.environ, **(env or {})},
            )

    @property
    def log(self):
        return self._log_path.read_text()

    def stop(self):
        self.popen.terminate()
        try:
            return self.popen.wait(PATIENCE)
        finally:
            self.popen.kill()


class Ros:
    """The test's own node, and the nodes that it starts. Nothing spins outside ``wait``."""

    def __init__(self, context, folder):
        from rclpy.executors import SingleThreadedExecutor
        from rclpy.node import Node

        self.namespace = f"/test_{uuid.uuid4().hex[:8]}"
        self.clock_topic = f"{self.namespace}/clock"
        self.node = Node(
            "probe", namespace=self.namespace, context=context, start_parameter_services=False
        )
        self.executor = SingleThreadedExecutor(context=context)
        self.executor.add_node(self.node)
        self.processes = []
        self.pumps = []  # called in turn while waiting, to serve nodes in this process
        self._folder = folder
        self._clients = {}

    def arguments(self, namespace=None, **parameters):
        """The command line that puts a node, and its ``/clock``, in this test's namespace."""
        words = ["--ros-args", "-r", f"__ns:={namespace or self.namespace}"]
        words += ["-r", f"/clock:={self.clock_topic}"]
        for name, value in parameters.items():
            words += ["-p", f"{name}:={json.dumps(value, default=str)}"]
        return words

    def start(self, module, *, env=None, **parameters):
        """Run ``python -m module`` as a node with these parameters."""
        return self.run([sys.executable, "-m", module, *self.arguments(**parameters)], env)

    def run(self, command, env=None):
        self.processes.append(Process(command, self._folder / f"{len(self.processes)}.log", env))
        return self.processes[-1]

    def listen(self, kind, topic, qos=1000):
        """A list that grows by each message on the topic."""
        messages = []
        self.node.create_subscription(kind, topic, lambda message: messages.append(message), qos)
        return messages

    def publisher(self, kind, topic, qos=10):
        """A publisher that somebody already listens to. It tries again if DDS refuses a write."""
        publisher = self.node.create_publisher(kind, topic, qos)
        write = publisher.publish

        def publish(message):
            for _ in range(100):
                with suppress(RuntimeError):
                    return write(message)
                time.sleep(0.01)
            return write(message)

        publisher.publish = publish
        self.wait(publisher.get_subscription_count)
        return publisher

    def call(self, kind, name, **fields):
        if name not in self._clients:
            self._clients[name] = self.node.create_client(kind, name)
        self.wait(self._clients[name].service_is_ready)
        future = self._clients[name].call_async(kind.Request(**fields))
        self.wait(future.done)
        return future.result()

    def wait(self, condition, doing=None, every=0.01):
        """Spin until ``condition()`` is true and return it, calling ``doing()`` meanwhile."""
        deadline, due = time.monotonic() + PATIENCE, 0.0
        while not (result := condition()):
            if time.monotonic() > deadline:
                pytest.fail("The condition never came true.")
            if doing and time.monotonic() >= due:
                doing()
                due = time.monotonic() + every
            for pump in self.pumps:
                pump()
            self.executor.spin_once(timeout_sec=0 if self.pumps else every)
        return result

    def close(self):
        for process in reversed(self.processes):
            process.stop()
            print(process.log)  # pytest shows it when the test failed
        for node in self.executor.get_nodes():
            self.executor.remove_node(node)
            node.destroy_node()
        self.executor.shutdown()


@pytest.fixture(scope="session")
def ros_context(tmp_path_factory):
    import rclpy

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROS_LOG_DIR", str(tmp_path_factory.mktemp("ros_log")))
        context = rclpy.Context()
        rclpy.init(args=[], context=context)
        yield context
        context.try_shutdown()


@pytest.fixture
def ros(ros_context, tmp_path):
    harness = Ros(ros_context, tmp_path)
    yield harness
    harness.close()


@pytest.fixture
def rig(ros, capfd):
    """Makes a :class:`Rig` from parameters, and closes it."""
    from node_rig import Rig

    rigs = []

    def make(**options):
        rigs.append(Rig(ros, capfd, **options))
        return rigs[-1]

    yield make
    for each in rigs:
        each.close()


@pytest.fixture
def hangups():
    """Under nohup, children would inherit an ignored SIGHUP. They inherit no handler."""
    before = signal.signal(signal.SIGHUP, lambda *_: None)
    yield
    signal.signal(signal.SIGHUP, before)
