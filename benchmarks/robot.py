"""hddc_robot on the emulated bus: its CPU time, its delay, and its gaps with a slow subscriber.

Usage: robot.py [cpu] [delay] [gaps] [recording] [soak]     all but the last by default

It needs Linux, iproute2, and the privilege for a network namespace, which no traffic leaves.
"""

import ctypes
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.append(str(Path(__file__).parents[1] / "test" / "kelo"))

import numpy as np
import psutil
import rclpy
from _network import Laptop, isolate, run, throttled, waiting
from _table import report
from _wire import Wire, bare_loop
from geometry_msgs.msg import Twist, Vector3
from kelo_bench import KINDS, PERIOD, PORT, ROBOT
from kelo_remote import Remote
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Imu
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import Trigger

from hddc_solver.recording._reading import read
from hddc_solver.recording._recorder import MEGABYTES
from hddc_solver.robot._robot import DRIVES_GYRO_BIAS

HERE = Path(__file__).parent
MODULES = {"hddc_robot": "robot._main", "hddc_driver": "driver._node", "hddc_node": "solver._node"}
GYROS = {"enable_imu": True, "imu_bias": DRIVES_GYRO_BIAS}  # as robot.launch.py has them
BLOCKING = {"FASTDDS_BUILTIN_TRANSPORTS": "DEFAULT"}  # Fast DDS as it comes
COMMAND_PERIOD = 0.05  # s, as Nav2's
SPEED = 0.3  # m/s
CIRCLE = Twist(linear=Vector3(x=SPEED), angular=Vector3(z=0.3))  # the castors stay as they are
BACK = Twist(linear=Vector3(x=-SPEED, y=SPEED))  # from which each castor swings far to the circle
GYROS_REST = 1.5  # s; the gyros learn their bias in 1.2 s
SETTLING = 1.5  # s until the base follows a new twist
TURNS, TURN = 3, 3.0  # of each rival for the CPU time, and the s of each
JOLTS = 100  # changes of a reading
LAP = 5.0  # s on a link; a slow one fills a socket's buffer within the first
QUEUE = 1000  # messages that wait between two commands; 2 s of wheel commands
PATIENCE = 30.0  # s for a start or an end
LEAST_RATE = 0.99 / PERIOD  # Hz; a late frame is not made up for
LEAST_SPEED = 0.9  # of the command. A base that had braked once would be far slower.
HARMLESS_GAP = 0.03  # s, or else twice the gap on a good link


class Rig:
    """The emulator, the programs on its bus, and a node on the same computer that commands them."""

    def __init__(self, folder, wire, laptop):
        self.wire, self.laptop, self._folder, self._running = wire, laptop, folder, []
        (folder / "robot.yaml").write_text(ROBOT)
        self._node = rclpy.create_node("navigation")
        self._commands = self._node.create_publisher(Twist, "cmd_vel", 1)
        self.saver, self.saver_node = (
            self._node.create_client(Trigger, "save_recording"),
            self._node,
        )
        self._heard, self._due = {}, 0.0

    def renew(self):
        self.wire.build(self._folder / "robot.yaml", KINDS, pivot_angles=[0.0] * 4)

    @contextmanager
    def driving(self, *programs, environment=()):
        """Start these, teach the gyros, and drive the base on its circle."""
        self.renew()
        with ExitStack() as undo:
            for program in programs:
                undo.enter_context(self._started(program, dict(environment)))
            odometry = undo.enter_context(self.listening(Odometry, "odom"))
            self.drive_until(None, lambda: odometry, "odom")
            self.drive(None, GYROS_REST)
            self.drive(BACK, SETTLING)
            self.drive(CIRCLE, SETTLING)
            with self.listening(Imu, "imu") as rates:
                self.drive_until(CIRCLE, lambda: rates, "the gyros")
            self.drive(CIRCLE, SETTLING / 2)
            yield

    @contextmanager
    def listening(self, kind, topic):
        """Gives a list, to which driving adds the time of each message's arrival."""
        qos = QoSProfile(depth=QUEUE, reliability=ReliabilityPolicy.BEST_EFFORT)
        subscription = self._node.create_subscription(kind, topic, print, qos)
        try:
            yield self._heard.setdefault(subscription, [])
        finally:
            del self._heard[subscription]
            self._node.destroy_subscription(subscription)

    def drive(self, twist, seconds):
        for _ in range(round(seconds / COMMAND_PERIOD)):
            now = time.monotonic()
            self._due = max(self._due + COMMAND_PERIOD, now)
            time.sleep(self._due - now)
            if twist:
                self._commands.publish(twist)
            for subscription, times in self._heard.items():
                times += waiting(subscription)

    def drive_until(self, twist, condition, what):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            if time.monotonic() > deadline or any(p.poll() is not None for p in self._running):
                log = (self._folder / "log").read_text()
                raise SystemExit(f"{log}\nThe benchmark waited in vain for {what}.")
            self.drive(twist, COMMAND_PERIOD)

    def lap(self, seconds):
        """Drive on. Gives the times of the start, each frame and the end; and speed / command."""
        self.wire.take_arrivals()
        start, speeds = time.time(), []
        for _ in range(round(seconds)):
            self.drive(CIRCLE, 1.0)
            speeds.append(self.wire.truth()["twist"][0])
        return [start, *self.wire.take_arrivals(), time.time()], min(speeds) / SPEED

    def memory(self):
        """Of the first program with its children, in MB."""
        program = psutil.Process(self._running[0].pid)
        return sum(x.memory_info().rss for x in (program, *program.children(recursive=True))) / 1e6

    def cpu_times(self):
        """Of the first program and of each of its children, with all their threads, in s."""
        program, clock, times = psutil.Process(self._running[0].pid), ctypes.c_int(), []
        for process in (program, *program.children(recursive=True)):
            if error := ctypes.CDLL(None).clock_getcpuclockid(process.pid, ctypes.byref(clock)):
                raise OSError(error, os.strerror(error))
            times.append(time.clock_gettime(clock.value))
        return np.array(times)

    @contextmanager
    def _started(self, program, environment):
        values = {"platform": self._folder / "robot.yaml"}
        values |= {} if program == "hddc_driver" else GYROS
        words = [word for name, value in values.items() for word in ("-p", f"{name}:={value}")]
        with (self._folder / "log").open("a") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", f"hddc_solver.ros.{MODULES[program]}", "--ros-args", *words],
                stdout=log,
                stderr=log,
                env=os.environ | environment,
            )
        self._running.append(process)
        try:
            yield
        finally:
            self._running.remove(process)
            process.send_signal(signal.SIGINT)
            try:
                process.wait(PATIENCE)
            finally:
                process.kill()


@contextmanager
def _emulator_apart(wire):
    """On a core of its own. Real slaves do not empty the caches of the loop between two frames."""
    *ours, its = cores = sorted(os.sched_getaffinity(0))
    wire.pin([its])
    os.sched_setaffinity(0, ours or cores)
    try:
        yield
    finally:
        wire.pin(cores)
        os.sched_setaffinity(0, cores)


def cpu(rig):
    turns = []
    for _ in range(TURNS):
        rig.renew()
        with _emulator_apart(rig.wire):
            bare = bare_loop(TURN)
            with rig.driving("hddc_robot"):
                before = rig.cpu_times()
                (start, *frames, end), speed = rig.lap(TURN)
                nodes, *loop = (rig.cpu_times() - before) / len(frames)
        turns.append((1e6 * bare, 1e6 * sum(loop), 1e6 * nodes, len(frames) / (end - start), speed))
    bare, loop, nodes, rate, speed = np.median(turns, axis=0)
    print(f"CPU time a frame: loop {loop:.0f} µs, nodes {nodes:.0f} µs; bare loop {bare:.0f} µs")
    return [
        ("CPU time a frame / a bare pysoem loop's", (loop + nodes) / bare, "<=", 4),
        ("frames a second", rate, ">=", LEAST_RATE),
        ("speed / command", speed, ">=", LEAST_SPEED),
    ]


def delay(rig):
    with rig.driving("hddc_robot"):
        rig.wire.jolt(JOLTS)
        rig.drive_until(CIRCLE, lambda: len(rig.wire.delays()) == JOLTS, "the changed readings")
    delays = rig.wire.delays()
    return [
        (f"frames from reading to command, most of {JOLTS}", max(delays), "<=", 1),
        ("the fewest, since 0 would be chance", min(delays), ">=", 1),
    ]


def gaps(rig):
    good, slow = _on_both_links(rig, "hddc_robot")
    rows = [
        _gap_row("hddc_robot's frames", good[0], slow[0]),
        ("slow link: hddc_robot's speed / command", slow[2], ">=", LEAST_SPEED),
    ]
    good, slow = _on_both_links(rig, "hddc_driver", "hddc_node")
    rows.append(_gap_row("hddc_driver's frames", good[0], slow[0]))
    rows.append(_gap_row("hddc_node's wheel_commands", good[1], slow[1]))
    good, slow = _on_both_links(rig, "hddc_driver", "hddc_node", environment=BLOCKING)
    rows.append(_gap_row("hddc_driver's frames, if DDS blocks", good[0], slow[0]))
    name, gap, _, harmless = _gap_row("wheel_commands, if DDS blocks", good[1], slow[1])
    return [*rows, (name, gap, ">=", harmless)]  # or the link was not slow enough to show anything


def _on_both_links(rig, *programs, **options):
    """On a good link, then a slow one: the worst gap in frames and in commands, and the speed."""
    topics = ("/joint_states", "/odom", "/imu", "/wheel_commands")
    with (
        rig.driving(*programs, **options),
        rig.listening(Float64MultiArray, "wheel_commands") as commands,
    ):

        def lap():
            frames, speed = rig.lap(LAP)
            start, end = frames[0], frames[-1]
            rig.drive(CIRCLE, COMMAND_PERIOD)
            sent = [start, *(each for each in commands if start < each < end), end]
            return np.diff(frames).max(), np.diff(sent).max(), speed

        rig.drive_until(CIRCLE, lambda: rig.laptop.hears(topics) and commands, "the laptop")
        good = lap()
        with throttled():
            slow = lap()
        rig.laptop.leave()
    return good, slow


def _gap_row(what, good, slow):
    print(f"Worst gap in {what}: {1e3 * good:.1f} ms on a good link, {1e3 * slow:.1f} ms on a slow")
    harmless = round(1e3 * max(HARMLESS_GAP, 2 * good))
    return f"slow link: gap in {what}, ms", 1e3 * slow, "<=", harmless


def recording(rig):
    costs = {"0": [], "500": []}
    for size in [*costs] * TURNS:
        with _emulator_apart(rig.wire), rig.driving("hddc_robot", environment={MEGABYTES: size}):
            before = rig.cpu_times()
            (_, *frames, _), _ = rig.lap(TURN)
            _, loop, *scribe = 1e6 * (rig.cpu_times() - before) / len(frames)
            costs[size].append((loop, sum(scribe)))
    (without, _), (with_it, scribe) = (np.median(each, axis=0) for each in costs.values())
    print(
        f"CPU time a frame: loop {with_it:.0f} µs and scribe {scribe:.0f}, or {without:.0f} without"
    )
    with rig.driving("hddc_robot"):
        rig.drive(CIRCLE, 60.0)
        usual = np.diff(rig.lap(LAP)[0]).max()
        answer = rig.saver.call_async(Trigger.Request())
        saving = np.diff(rig.lap(LAP)[0]).max()
        rclpy.spin_until_future_complete(rig.saver_node, answer, timeout_sec=PATIENCE)
    cycles = read(answer.result().message).cycles["t"]
    print(f"{len(cycles)} cycles were saved. The worst gap before was {1e3 * usual:.1f} ms.")
    return [
        ("the loop's CPU time with / without recording", with_it / without, "<=", 1.1),
        ("worst gap while saving, ms", 1e3 * saving, "<=", 1e3 * max(2 * PERIOD, usual)),
    ]


def soak(rig):
    with rig.driving("hddc_robot"):
        sizes = []
        for _ in range(10):
            rig.drive(CIRCLE, 60.0)
            rig.wire.take_arrivals()
            sizes.append(rig.memory())
    print("Memory of all processes after each minute, in MB:", *(f"{x:.0f}" for x in sizes))
    return [("growth from the third minute to the tenth, MB", max(sizes[2:]) - sizes[2], "<=", 5)]


PARTS = {each.__name__: each for each in (cpu, delay, gaps, recording, soak)}


def main(names):
    if not set(names) <= set(PARTS):
        return __doc__
    try:
        isolate(PORT)
    except (OSError, AttributeError) as error:  # only Linux has unshare
        return f"The robot is not measured: {error}"
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(HERE), os.getenv("PYTHONPATH")]))
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Remote("_wire", Wire.__name__, "slaves")) as wire,
        closing(Remote("_network", Laptop.__name__)) as laptop,
    ):
        os.environ["ROS_LOG_DIR"] = folder
        run(f"ip link set laptop netns {laptop.pid()}")
        laptop.connect(folder)  # first: Fast DDS knows a computer by the addresses at its start
        rclpy.init()
        rig = Rig(Path(folder), wire, laptop)
        return report([row for name in names or [*PARTS][:-1] for row in PARTS[name](rig)])


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
