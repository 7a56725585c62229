"""The loop of ``hddc_node``: each joint state is answered with wheel commands."""

import math
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from numpy.typing import ArrayLike
from sensor_msgs.msg import JointState

from ...control._trajectory import Trajectory, planned
from ...description import Platform
from ...errors import HddcError, InputError
from ...recording._recorder import Recorded, Recorder, ros_folder, wait_for_last_files
from ...robot._gate import Gate, Motors
from ...robot._pilot import TIMEOUTS, Pilot
from ..runtime._clocks import node_clock
from ..runtime._managed import ManagedNode
from ..runtime._rclpy import run_due_timers, take_waiting
from ..runtime._stops import Stops
from ._inbox import KINDS, Inbox
from ._joints import Joints
from ._source import OnResult
from ._timeline import Pacer, Timeline
from ._wheels import Wheels

_WATCHDOG_PERIOD = 0.02  # s; also between the repeated zeros
_OPEN_LOOP_PERIOD = 0.01  # s
_LONGEST_QUEUE = 4  # messages that are each answered; more are merged into the newest state
_LAST_SILENCE = 0.1  # s without a joint state that end the braking of a node that halts
_POLL_PERIOD = 0.0005  # s between looks for a joint state meanwhile


class TopicLoop:
    """A Source. While the node is active and no joint state comes, the wheels get zeros.

    The watchdog runs on the steady clock, so it also acts when simulated time stands still.
    """

    def __init__(
        self,
        gate: Gate,
        node: ManagedNode,
        platform: Platform,
        parameters: Mapping[str, Any],
        on_result: OnResult,
    ) -> None:
        self._node, self._on_result, self.platform = node, on_result, platform
        self.controller, self._clock = Recorded(platform, **parameters), node_clock(node)
        report = partial(node.warn, "recording", period=0.0)
        self._recorder = Recorder(self.controller, ros_folder(), report)
        node.entities.own(self._end_recording)
        self._pilot = Pilot(self.controller, self._recorder, gate, node.settings["brake_on_resume"])
        self.open_loop: bool = node.settings["open_loop"]
        self.waiting_since = self._heard = -math.inf  # when cycles ceased, and a sample last came
        self._without_speeds = 0  # samples in a row
        self._time = 0.0  # of the Controller's last cycle
        self._sending = False
        self._held: dict[str, tuple[float, float, tuple[float, ...]]] = {}  # arrival, age, numbers
        self._deadlines: dict[str, float] = {}  # ns on the node's clock
        # First, so that commands are read before states.
        self.inbox = Inbox(node, self._hold, lambda: self.controller.parameters)
        self.timeline = Timeline(self._clock, self._on_jump)
        self._joints, self._wheels = Joints(platform), Wheels(node, platform)
        self._max_rate: float = node.settings["max_control_rate"]
        self._disabled: tuple[str, ...] = ()
        self.read_parameters(node.settings["publish_rate"])
        self._depth = 3 * len(platform.drives) + 20  # each joint may come in a message of its own
        self._states = None
        if self.open_loop:
            node.entities.timer(_OPEN_LOOP_PERIOD, self._on_open_loop_timer)
        else:
            subscribe = node.entities.subscribe_raw
            self._states = subscribe(JointState, "joint_states", self._on_states, self._depth)
        self._stops = Stops(node.entities, ("",), self._stop, self._reset, lambda: self.stop_cause)
        node.entities.timer(_WATCHDOG_PERIOD, self._watch)

    @property
    def running(self) -> bool:
        return self._pilot.running

    @property
    def observing(self) -> bool:
        return self._pilot.motors is not Motors.FOLLOWING

    @property
    def stop_cause(self) -> str:
        return self._pilot.stop_cause

    @property
    def cycles(self) -> int:
        return self._pilot.cycles

    def take_worst_gap(self) -> float:
        return self._pilot.take_worst_gap()

    def advice(self) -> list[str]:
        period, mode = self.controller.status().cycle_time, self.controller.parameters["mode"]
        return [] if self.open_loop else self.timeline.advice(period, mode)

    def read_parameters(self, publish_rate: float | None) -> None:
        parameters = self.controller.parameters
        self._timeout: float = parameters["joint_state_timeout"]
        self._cap = Pacer(max(self._max_rate, 2 / self._timeout)) if self._max_rate else None
        if parameters["disabled_drives"] != self._disabled:
            self._disabled = parameters["disabled_drives"]
            self._joints.require_all_but(self._disabled)
        if publish_rate is not None:
            self._pacer = Pacer(publish_rate)

    def go(self, pose: Sequence[float], relative: bool) -> None:
        self._deliver()
        self._pilot.aim(self._time, pose, relative)

    def follow(self, times: ArrayLike, poses: ArrayLike, twists: ArrayLike | None) -> Trajectory:
        trajectory = planned(0.0, times, poses, twists, self.controller._outset())
        self._deliver()
        self._pilot.aim(self._time, trajectory, False)
        return trajectory

    def cancel(self) -> None:
        self._pilot.brake()

    def record(self, method: str, *arguments: Any) -> Any:
        return getattr(self._recorder, method)(*arguments)

    def start(self) -> None:
        self._pilot.engage()
        self._sending, self.waiting_since = True, time.monotonic()

    def halt(self) -> None:
        """Brake at the deceleration limit while joint states come, and send the last zeros."""
        self._drop_commands()
        with suppress(Exception):  # a defect may be why the node halts
            self._pilot.disengage()
            while self._states and self._pilot.braking and not self._has_fallen_silent():
                self._on_states(take_waiting(self._states, self._depth))
                run_due_timers(self._node)
                time.sleep(_POLL_PERIOD)
        self._sending = False
        self._pilot.let_go()
        self._wheels.send_last_zeros()

    def close(self) -> None:
        self._on_result(None, 0)

    def describe_wait(self) -> str:
        heard, now = self._heard, time.monotonic()
        if heard > self._pilot.fed and now - heard < max(self._timeout, 1.0):
            cause = "the joint states' stamps" if self.timeline.stamped else "use_sim_time, /clock"
            return f"Time stands still (see {cause}), so the wheels get zeros."
        if self._without_speeds > 1:
            return (
                "The joint states have no velocities, and come more than joint_state_timeout "
                "apart, so the wheels get zeros."
            )
        topic = self._node.resolve_topic_name("joint_states")
        return f"Waiting for {topic}; the wheels get zeros. {self._joints.describe_wait()}"

    def _end_recording(self) -> None:
        self._recorder.close(self.stop_cause)
        wait_for_last_files()

    def _has_fallen_silent(self) -> bool:
        return time.monotonic() - self._pilot.fed > _LAST_SILENCE

    def _stop(self) -> None:
        self._drop_commands()
        self._pilot.stop()
        self._recorder.attend(self.stop_cause)

    def _reset(self) -> None:
        if self._pilot.motors is Motors.STOPPED:
            raise HddcError("The drives are stopped. Call hddc_driver/reset first.")
        self._pilot.gate.latch = ""

    def _hold(self, topic: str, age: float, values: tuple[float, ...]) -> None:
        """The newest message of each topic waits, and gets the time of the cycle it enters."""
        self._held[topic] = time.monotonic(), age, values

    def _deliver(self) -> None:
        """After a pause of the loop, a message keeps the age that it has reached."""
        while self._held:
            topic, (arrival, age, values) = self._held.popitem()
            age += 0.0 if self.running else time.monotonic() - arrival
            try:
                self._pilot.command(KINDS[topic], self._time - age, values)
            except InputError as error:
                self.inbox.reject(topic, str(error))
            if timeout := TIMEOUTS.get(KINDS[topic]):
                self._deadlines[topic] = self._clock() + 1e9 * self.controller.parameters[timeout]

    def _expire(self) -> None:
        """End commands by the node's clock too, in case the loop's time runs slow."""
        now = self._clock()
        for topic in [topic for topic, deadline in self._deadlines.items() if now > deadline]:
            del self._deadlines[topic]
            self._pilot.expire(KINDS[topic])

    def _drop_commands(self) -> None:
        self._held.clear()
        self._deadlines.clear()

    def _on_states(self, messages: list[bytes]) -> None:
        answer_each = len(messages) <= _LONGEST_QUEUE and self.timeline.stamped and not self._cap
        complete = False
        for number, message in enumerate(messages, 1):
            try:
                complete |= self._joints.take(message)
            except InputError as error:
                self.inbox.reject("joint_states", str(error))
            if complete and (answer_each or number == len(messages)):
                complete = False
                self._on_sample()

    def _on_sample(self) -> None:
        stamp = self._joints.stamp
        elapsed = self._advance(stamp)
        sample = self._joints.sample(elapsed if elapsed <= self._timeout else math.inf)
        if self.timeline.late:
            self.inbox.reject("joint_states", "its stamp is older than that of the one before")
            return
        self._without_speeds = self._without_speeds + 1 if sample is None else 0
        if sample is None or not (elapsed or self.running):
            return
        if self._cap is None or self._cap.is_due(self.timeline.now):
            rest = self._joints.efforts, self._joints.motors
            self._finish(self._pilot.step(self._begin(), *sample, *rest), stamp)

    def _on_open_loop_timer(self) -> None:
        if self._node.active and self._advance(0):
            self._finish(self._pilot.step_open_loop(self._begin()), 0)

    def _advance(self, stamp: int) -> float:
        now = self._heard = time.monotonic()
        elapsed = self.timeline.advance(stamp, now)
        if elapsed:
            self._pilot.feed(now)
        return elapsed

    def _begin(self) -> float:
        if not (self.running and self._joints.stale):
            self._time = self.timeline.now
        self._deliver()
        return self._time

    def _finish(self, commands: list[float] | None, stamp: int) -> None:
        self._send(commands)
        if self._pacer.is_due(self.timeline.now):
            self._on_result(self._pilot.output, stamp)

    def _send(self, commands: list[float] | None) -> None:
        if self._sending:
            self._wheels.send(commands)

    def _watch(self) -> None:
        now = time.monotonic()
        self._stops.publish()
        if self._recorder.is_due():
            self._recorder.attend(self.stop_cause)
        if self.running and not self._pilot.is_starved(now) and self._without_speeds <= 1:
            self._expire()
            return
        self._send(None)
        if self.running:
            if self._node.active:
                limit = f"joint_state_timeout is {self._timeout:g} s"
                text = f"Stopped after {now - self._pilot.fed:.2f} s; {limit}."
                self._node.warn("stop", f"{text} {self.describe_wait()}")
            self.waiting_since, self._without_speeds = now, 0
            self._drop_commands()
            self._joints.forget()
            self._pilot.interrupt(now)
            self._on_result(None, 0)

    def _on_jump(self, seconds: float) -> None:
        self._send(None)
        self._drop_commands()
        self._pilot.forget()
        self._node.warn("jump", f"Time jumped by {seconds:+.3f} s, so old commands were dropped.")
