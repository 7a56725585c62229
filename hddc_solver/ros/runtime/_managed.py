"""A lifecycle node that halts first, and says why, whatever goes wrong."""

import time
import traceback
from collections.abc import Callable, Iterable
from typing import Any

from lifecycle_msgs.srv import ChangeState
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from ..._declaration import Parameter
from ...errors import HddcError, ParameterError
from ._bond import Bond
from ._entities import Entities
from ._rclpy import allows, lifecycle_state
from ._settings import Changes, Settings

_WARNING_PERIOD = 5.0  # s


class ManagedNode(LifecycleNode):
    """Subclasses fill in the hooks, and make their entities with :attr:`entities`.

    :meth:`halt` runs first on every way out of ``active``: a transition, an exception in a
    callback, or the end of the process. It does not rely on rclpy for that, which changes state
    but calls no hook if it fails to publish a transition's event.
    While it is active, the node keeps a :class:`Bond`.
    The declarations must include ``START_PARAMETERS``.
    """

    def __init__(self, name: str, declarations: Iterable[Parameter], **options: Any) -> None:
        super().__init__(name, **options)
        self.active = False
        self.failure = ""
        """What last stopped the node or a transition; empty again after a new start."""
        self._configured = False
        self._warned: dict[str, float] = {}
        self.entities = Entities(self, self._on_exception)
        self.settings = Settings(
            self, declarations, self._check_changes, self._apply_changes, options.get("cli_args")
        )
        self._bond = Bond(self, self._on_exception)
        self._refuse_invalid_transitions()

    def configure(self) -> None:
        """Read the settings and make the entities. Raise :class:`HddcError` to refuse."""

    def activate(self) -> None:
        """Begin to move the machine."""

    def halt(self) -> None:
        """Make the machine safe. Also called after an :meth:`activate` that raised."""

    def release(self) -> None:
        """Undo :meth:`configure`, even one that raised half way. Entities go afterwards."""

    def check(self, changes: Changes) -> None:
        """Raise :class:`HddcError` to refuse live parameters. Called only when configured."""

    def apply(self, changes: Changes) -> None:
        """Put checked live parameters into force."""

    @property
    def state(self) -> str:
        """The label of the lifecycle state."""
        return lifecycle_state(self)

    def start(self) -> "ManagedNode":
        """Configure and activate, if ``autostart`` asks for it."""
        if not self.settings["autostart"]:
            self.get_logger().info("Unconfigured: waiting for the configure transition.")
        elif self.trigger_configure() == TransitionCallbackReturn.SUCCESS:
            self.trigger_activate()
        elif self.settings["exit_on_failure"]:
            raise HddcError(self.failure)
        return self

    def warn(self, subject: str, text: str, period: float = _WARNING_PERIOD) -> None:
        """Log a warning, unless one on the same subject went out in the last ``period`` s."""
        now = time.monotonic()
        if now >= self._warned.get(subject, now):
            self._warned[subject] = now + period
            self.get_logger().warning(text)

    def on_configure(self, state: Any) -> Any:
        return self._transition("configure", self._configure, undo=self._release)

    def on_activate(self, state: Any) -> Any:
        return self._transition("activate", self._activate, undo=self._halt)

    def on_deactivate(self, state: Any) -> Any:
        return self._transition("deactivate", self._halt)

    def on_cleanup(self, state: Any) -> Any:
        return self._transition("clean up", self._release)

    def on_shutdown(self, state: Any) -> Any:
        return self._transition("shut down", self._release)

    def on_error(self, state: Any) -> Any:
        return self._transition("recover", self._release)

    def destroy_node(self) -> None:
        try:
            if self.state in ("inactive", "active"):
                self.trigger_shutdown()
        finally:
            self._release()
        super().destroy_node()

    def _transition(
        self, verb: str, action: Callable[[], None], undo: Callable[[], None] | None = None
    ) -> Any:
        """Run a transition and log how it ended, since rclpy swallows exceptions."""
        try:
            action()
        except Exception as error:
            self.failure = f"Cannot {verb}: {error}"
            self.get_logger().error(f"Cannot {verb}: {_explain(error)}")
            if undo is None:
                return TransitionCallbackReturn.ERROR
            undo()
            return TransitionCallbackReturn.FAILURE
        self.get_logger().info(f"Transition done: {verb}.")
        return TransitionCallbackReturn.SUCCESS

    def _configure(self) -> None:
        for name in self.settings.declarations:
            self.settings[name]  # raises for a bad value given at start-up
        self._configured, self.failure = True, ""
        self.configure()

    def _activate(self) -> None:
        self.active, self.failure = True, ""
        self.activate()
        self._bond.form()

    def _halt(self) -> None:
        if self.active:
            self.active = False
            try:
                self.halt()
            finally:
                self._bond.end()

    def _release(self) -> None:
        try:
            self._halt()
        finally:
            configured, self._configured = self._configured, False
            try:
                if configured:
                    self.release()
            finally:
                self.entities.destroy()

    def _on_exception(self, error: Exception) -> None:
        cause = f"{type(error).__name__}: {error}"
        if self.state == "active":
            self.trigger_deactivate()
            self.get_logger().error(f"Stopped and left the active state: {_explain(error)}")
        else:
            self.warn("exception", cause)
        self.failure = cause
        self._halt()

    def _check_changes(self, changes: Changes) -> None:
        if not self._configured:
            return
        for name in changes:
            if not self.settings.declarations[name].live:
                raise ParameterError(
                    f"{name} can change only while the node is unconfigured: "
                    "deactivate it and clean it up first"
                )
        self.check(changes)

    def _apply_changes(self, changes: Changes) -> None:
        if self._configured:
            self.entities.guard(self.apply, changes)

    def _refuse_invalid_transitions(self) -> None:
        """Early Jazzy's rclpy dies of a transition number that the state does not allow."""
        service: Any = next(each for each in self.services if each.srv_type is ChangeState)
        change_state = service.callback

        def checked(request: Any, response: Any) -> Any:
            wanted = request.transition.label or request.transition.id
            if allows(self, wanted):
                response = change_state(request, response)
            else:
                self.get_logger().warning(f"Transition {wanted} refused: the node is {self.state}.")
            if self.state != "active":
                self._halt()
            return response

        service.callback = checked


def _explain(error: Exception) -> str:
    """Our own errors name their cause. Any other is a defect, and needs its traceback."""
    if isinstance(error, HddcError):
        return str(error)
    return "".join(traceback.format_exception(error)).rstrip()
