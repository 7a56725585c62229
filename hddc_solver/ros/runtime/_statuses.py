"""A node's statuses on ``/diagnostics``."""

from collections.abc import Iterable, Mapping
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from ._entities import Entities
from ._managed import ManagedNode

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
STALE = DiagnosticStatus.STALE

Verdict = tuple[Any, str]
"""A level and a message."""
Part = tuple[str, Verdict, Mapping[str, Any]]
"""A name within the node, its verdict and its values."""


class Statuses:
    """``hardware`` is the platform's name."""

    def __init__(self, node: ManagedNode, entities: Entities) -> None:
        self._node, self.hardware = node, ""
        self._publisher = entities.publisher(DiagnosticArray, "/diagnostics")

    @property
    def are_wanted(self) -> bool:
        """Whether anybody listens."""
        return bool(self._publisher.get_subscription_count())

    def lifecycle(self) -> Verdict:
        """Of a node that is not active."""
        node = self._node
        return ERROR if node.failure else WARN, f"The node is {node.state}. {node.failure}".strip()

    def publish(self, parts: Iterable[Part]) -> None:
        """One message, with a status for each part."""
        node = self._node.get_fully_qualified_name().lstrip("/")
        message = DiagnosticArray()
        message.header.stamp = self._node.get_clock().now().to_msg()
        message.status = [
            DiagnosticStatus(
                name=f"{node}: {name}",
                hardware_id=self.hardware,
                level=level,
                message=text,
                values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
            )
            for name, (level, text), values in parts
        ]
        self._publisher.publish(message)
