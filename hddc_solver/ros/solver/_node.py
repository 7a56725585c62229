"""``hddc_node``: the Controller as a lifecycle node."""

import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from std_srvs.srv import Trigger

from ...control import PARAMETERS, ControlOutput
from ...description import load_platform, preset_names
from ...errors import HddcError, InputError, ParameterError
from ...robot._gate import Gate
from ..runtime._clocks import node_clock
from ..runtime._entities import Entities
from ..runtime._managed import ManagedNode
from ..runtime._settings import Changes
from ..runtime._shared import frame_id
from ..runtime._spin import run
from ._diagnostics import Diagnostics
from ._goals import Goals, planar
from ._loop import TopicLoop
from ._parameters import NODE_PARAMETERS
from ._recording import SaveRecording
from ._reports import Reports
from ._saving import save_platform
from ._source import Source, SourceFactory


class SolverNode(ManagedNode):
    """Twists, wrenches and joint states in; wheel commands, forces and odometry out."""

    loop: Source
    """There from ``configure`` on."""

    def __init__(self, source: SourceFactory | None = None, **options: Any) -> None:
        super().__init__("hddc_solver", (*NODE_PARAMETERS, *PARAMETERS), **options)
        clock = node_clock(self)
        gate = Gate(lambda: clock() * 1e-9)  # its latch outlasts a clean-up
        self._source, self._made = source or partial(TopicLoop, gate), ExitStack()
        self._diagnostics = Diagnostics(self, Entities(self, self._on_exception))

    def configure(self) -> None:
        if not self.settings["platform"]:
            presets = ", ".join(preset_names())
            raise ParameterError(f"platform is not set. Give a file or one of {presets}.")
        platform = load_platform(self.settings["platform"])
        self._reports = Reports(self, platform, lambda: self.loop.controller.status())
        self.loop = self._source(self, platform, self.settings.chosen(PARAMETERS), self._on_result)
        self._made.callback(self.loop.close)
        self.settings.show(self.loop.controller.parameters)
        self.entities.order(Trigger, "reset_odometry", self._reset_odometry)
        self.entities.order(Trigger, "save_platform", self._save_platform)
        self.entities.subscribe(PoseWithCovarianceStamped, "set_pose", self._set_pose)
        self._goals = Goals(self, self.loop)
        SaveRecording(self, self.loop)
        self._diagnostics.follow(self.loop)
        for note in platform.notes:
            self.get_logger().info(note)
        self.get_logger().info(
            f"{platform.name}: {len(platform.drives)} drives in {self.settings['mode']} mode."
        )

    def activate(self) -> None:
        self.loop.start()
        if self.loop.open_loop:
            self.warn("open_loop", "open_loop ignores the joint states. Connect no motors.")

    def halt(self) -> None:
        self.loop.halt()

    def release(self) -> None:
        self._diagnostics.follow(None)
        self._made.close()

    def check(self, changes: Changes) -> None:
        self.loop.controller.check_parameters(**_for_controller(changes))

    def apply(self, changes: Changes) -> None:
        if ours := _for_controller(changes):
            self.loop.controller.set_parameters(**ours)
        self.loop.read_parameters(changes.get("publish_rate"))
        if "enable_odom_tf" in changes:
            self._reports.enable_tf(changes["enable_odom_tf"])

    def _on_exception(self, error: Exception) -> None:
        with suppress(HddcError, AttributeError):  # there may be no loop
            self.loop.record(
                "tell", f"The node failed with {type(error).__name__}: {error}", self.active
            )
        super()._on_exception(error)

    def _on_result(self, result: ControlOutput | None, stamp: int) -> None:
        if result is None:
            self._reports.publish_last()
        else:
            self._goals.watch(result)
            self._reports.publish(result, stamp)
            self._diagnostics.publish()

    def _set_pose(self, message: Any) -> None:
        """Its covariance is not used: the pose then has no uncertainty, as after a reset."""
        odom, frame = frame_id(self.settings, "odom_frame_id"), message.header.frame_id.strip("/")
        pose = planar(message.pose.pose.position, message.pose.pose.orientation)
        try:
            if frame not in ("", odom):
                raise InputError(f"it is in the frame {frame}, but must be in {odom}")
            self.loop.controller.reset_odometry(pose)
        except InputError as error:
            self.loop.inbox.reject("set_pose", str(error))

    def _reset_odometry(self, _request: Any) -> str:
        self.loop.controller.reset_odometry()
        return "The pose is zero."

    def _save_platform(self, _request: Any) -> str:
        controller = self.loop.controller
        return str(save_platform(controller.learned_platform(), controller.geometry_warning))


def _for_controller(changes: Changes) -> Changes:
    return {each.name: changes[each.name] for each in PARAMETERS if each.name in changes}


def main(args: Sequence[str] | None = None) -> int:
    """Run ``hddc_node`` until a signal ends it."""
    return run(lambda: [SolverNode(cli_args=list(args) if args else None).start()], args)


if __name__ == "__main__":
    sys.exit(main())
