"""The services ``stop`` and ``reset``, and the topic ``stopped``."""

from collections.abc import Callable
from typing import Any

from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from ._entities import Entities


class Stops:
    """Offers them under each of the ``prefixes``. ``reset`` may raise to refuse."""

    def __init__(
        self,
        entities: Entities,
        prefixes: tuple[str, ...],
        stop: Callable[[], None],
        reset: Callable[[], None],
        cause: Callable[[], str],
    ) -> None:
        self._stop, self._reset, self._cause = stop, reset, cause
        self._publishers = []
        self._stopped: bool | None = None
        for prefix in prefixes:
            self._publishers.append(entities.publisher(Bool, f"{prefix}stopped", 1, latched=True))
            entities.order(Trigger, f"{prefix}stop", self._on_stop)
            entities.order(Trigger, f"{prefix}reset", self._on_reset)

    def publish(self) -> None:
        """Tell of a change."""
        if (stopped := bool(self._cause())) != self._stopped:
            self._stopped = stopped
            for publisher in self._publishers:
                publisher.publish(Bool(data=stopped))

    def _on_stop(self, _request: Any) -> str:
        self._stop()
        self.publish()
        return "The base brakes, and follows no command until reset."

    def _on_reset(self, _request: Any) -> str:
        self._reset()
        self.publish()
        cause = self._cause()
        return f"It is reset, but {cause}." if cause else "Commands are followed again."
