"""The control cycle, and the watchdog that sends zeros when no cycle runs."""

import math
import time
from collections.abc import Callable

from sensor_msgs.msg import JointState

from ...control import Controller, ControlOutput
from ...description import Platform
from ...description._gazebo import wheel_topics
from ...errors import InputError
from ..runtime._managed import ManagedNode
from ._inbox import Inbox
from ._joints import Joints
from ._timeline import Pacer, Timeline, node_clock
from ._wheels import Wheels

_WATCHDOG_PERIOD = 0.02  # s; also between the repeated zeros
_OPEN_LOOP_PERIOD = 0.01  # s
_LONGEST_QUEUE = 4  # messages that are each answered; more are merged into the newest state


class Loop:
    """Runs the Controller on each new joint state, and sends zeros while there is none.

    ``on_result`` gets each cycle's result and its sensor stamp in ns, once the wheels have theirs.
    The watchdog runs on the steady clock, so it also acts when simulated time stands still.
    """

    def __init__(
        self,
        node: ManagedNode,
        platform: Platform,
        controller: Controller,
        on_result: Callable[[ControlOutput, int], None],
    ) -> None:
        self._node, self._on_result = node, on_result
        self.platform, self.controller = platform, controller
        self.open_loop: bool = node.settings["open_loop"]
        self.running = False
        """False while the wheels get zeros because joint states are missing."""
        self.cycles = 0
        self.worst_gap = 0.0
        """The longest wait for a cycle, in s, since its reader last cleared it."""
        self.waiting_since = -math.inf
        """When cycles last ceased, by ``time.monotonic()``."""
        self._fed = self._heard = -math.inf  # when time last moved on, and when a sample came
        self._without_speeds = 0  # samples in a row
        self._time = 0.0  # of the Controller's last cycle
        self.inbox = Inbox(node, controller)  # first, so that commands are read before states
        self.timeline = Timeline(node_clock(node), self._on_jump)
        self._joints = Joints(platform)
        topics = wheel_topics(platform) if node.settings["enable_wheel_topics"] else []
        self._wheels = Wheels(node.entities, self._joints.signs, topics, node.settings["mode"])
        self._max_rate: float = node.settings["max_control_rate"]
        self._brakes: bool = node.settings["brake_on_resume"]
        self._disabled: tuple[str, ...] = ()
        self.read_parameters()
        if self.open_loop:
            node.entities.timer(_OPEN_LOOP_PERIOD, self._on_open_loop_timer)
        else:
            depth = 3 * len(platform.drives) + 20  # each joint may come in a message of its own
            node.entities.subscribe_raw(JointState, "joint_states", self._on_states, depth)
        node.entities.timer(_WATCHDOG_PERIOD, self._watch)

    def read_parameters(self) -> None:
        """Follow the Controller's parameters."""
        parameters = self.controller.parameters
        self._timeout: float = parameters["joint_state_timeout"]
        self._cap = Pacer(max(self._max_rate, 2 / self._timeout)) if self._max_rate else None
        if parameters["disabled_drives"] != self._disabled:
            self._disabled = parameters["disabled_drives"]
            self._joints.require_all_but(self._disabled)

    def start(self) -> None:
        """Start the loop, and discard all earlier commands and samples."""
        self._forget()
        self.timeline.restart()
        self._fed = time.monotonic()

    def halt(self) -> None:
        """Send the last zeros."""
        self._wheels.send_last_zeros()
        self._forget()

    def describe_wait(self) -> str:
        """Why no cycle runs."""
        if self._heard > self._fed and time.monotonic() - self._heard < max(self._timeout, 1.0):
            cause = "the joint states' stamps" if self.timeline.stamped else "use_sim_time, /clock"
            return f"Time stands still (see {cause}), so the wheels get zeros."
        if self._without_speeds > 1:
            return (
                "The joint states have no velocities, and come more than joint_state_timeout "
                "apart, so the wheels get zeros."
            )
        topic = self._node.resolve_topic_name("joint_states")
        return f"Waiting for {topic}; the wheels get zeros. {self._joints.describe_wait()}"

    def _on_states(self, messages: list[bytes]) -> None:
        if not self._node.active:
            return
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
            self._finish(self.controller.step(self._begin(), *sample), stamp)

    def _on_open_loop_timer(self) -> None:
        if self._node.active and self._advance(0):
            self._finish(self.controller.step_open_loop(self._begin()), 0)

    def _advance(self, stamp: int) -> float:
        now = self._heard = time.monotonic()
        elapsed = self.timeline.advance(stamp, now)
        if elapsed:
            if self.running and now - self._fed > self.worst_gap:
                self.worst_gap = now - self._fed
            self._fed = now
        return elapsed

    def _begin(self) -> float:
        if not (self.running and self._joints.stale):
            self._time = self.timeline.now
        self.inbox.deliver(self._time, after_pause=not self.running)
        self.running = True
        return self._time

    def _finish(self, result: ControlOutput, stamp: int) -> None:
        self._wheels.send(result.wheel_commands)
        self.cycles += 1
        self._on_result(result, stamp)

    def _watch(self) -> None:
        if not self._node.active:
            return
        silence = time.monotonic() - self._fed
        if self.running and silence <= self._timeout and self._without_speeds <= 1:
            self.inbox.expire(self._time)
            return
        self._wheels.send_zeros()
        if self.running:
            self.worst_gap = max(self.worst_gap, silence)
            limit = f"joint_state_timeout is {self._timeout:g} s"
            text = f"Stopped after {silence:.2f} s; {limit}. {self.describe_wait()}"
            self._node.warn("stop", text)
            self._forget(brake=self._brakes)

    def _on_jump(self, seconds: float) -> None:
        self._wheels.send_zeros()
        self.inbox.clear()
        self.controller.stop(brake=self._brakes)
        self._node.warn("jump", f"Time jumped by {seconds:+.3f} s, so old commands were dropped.")

    def _forget(self, brake: bool = False) -> None:
        self.running, self.waiting_since, self._without_speeds = False, time.monotonic(), 0
        self.inbox.clear()
        self._joints.forget()
        self.controller.stop(brake=brake)
