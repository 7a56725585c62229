"""What the node needs of the loop that runs its Controller, in this process or in another."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

from numpy.typing import ArrayLike

from ...control import ControlOutput, ControlStatus
from ...control._trajectory import Trajectory
from ...description import Platform
from ..runtime._managed import ManagedNode
from ._inbox import Inbox

OnResult = Callable[[ControlOutput | None, int], None]
"""Gets a result and its sensor stamp in ns at ``publish_rate``, and None when readings cease."""


class Control(Protocol):
    """These are as a Controller's."""

    @property
    def parameters(self) -> Mapping[str, Any]: ...
    @property
    def geometry_warning(self) -> str: ...
    def learned_platform(self) -> Platform: ...
    def check_parameters(self, **changes: Any) -> None: ...
    def set_parameters(self, **changes: Any) -> None: ...
    def reset_odometry(self, pose: ArrayLike | None = None) -> None: ...
    def status(self) -> ControlStatus: ...


class Source(Protocol):
    """It runs from ``configure`` on, so that odometry goes on while the node is inactive."""

    platform: Platform
    inbox: Inbox
    open_loop: bool
    waiting_since: float
    """When cycles last ceased, by ``time.monotonic()``."""

    @property
    def controller(self) -> Control: ...
    @property
    def running(self) -> bool:
        """Whether readings arrive."""

    @property
    def observing(self) -> bool:
        """Whether the motors follow no commands."""

    @property
    def stop_cause(self) -> str:
        """Why a stop is latched, or empty."""

    @property
    def cycles(self) -> int:
        """How many have run."""

    def take_worst_gap(self) -> float:
        """The longest wait for a cycle since the last call, in s."""

    def advice(self) -> list[str]:
        """What is wrong with the readings' pace."""

    def describe_wait(self) -> str:
        """Why no cycle runs."""

    def read_parameters(self, publish_rate: float | None) -> None:
        """Follow the Controller's parameters, and a new rate if there is one."""

    def go(self, pose: Sequence[float], relative: bool) -> None:
        """Go to a pose, or raise."""

    def follow(self, times: ArrayLike, poses: ArrayLike, twists: ArrayLike | None) -> Trajectory:
        """Follow a trajectory whose times are in s from now, or raise."""

    def cancel(self) -> None:
        """Drop the goal, and brake."""

    def record(self, method: str, *arguments: Any) -> Any:
        """Call a method of the Recorder."""

    def start(self) -> None:
        """Take commands."""

    def halt(self) -> None:
        """Bring the base to rest, and give up the wheels."""

    def close(self) -> None:
        """End the cycles."""


SourceFactory = Callable[[ManagedNode, Platform, Mapping[str, Any], OnResult], Source]
"""Takes the node, its platform and the Controller's parameters."""
