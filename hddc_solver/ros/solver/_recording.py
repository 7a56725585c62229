"""The service ``save_recording``. It answers once the file is there, and holds up no cycle."""

from typing import Any

from rclpy.task import Future
from std_srvs.srv import Trigger

from ...errors import HddcError
from ..runtime._managed import ManagedNode
from ._source import Source

_PERIOD = 0.1  # s between two looks at a file that is being written


class SaveRecording:
    """The reply's message is the file's path, or why there is none."""

    def __init__(self, node: ManagedNode, loop: Source) -> None:
        self._node, self._loop = node, loop
        self._waiting: dict[str, Any] = {}
        service = node.create_service(Trigger, "save_recording", self._answer)  # type: ignore[arg-type, unused-ignore]
        node.entities.own(lambda: node.destroy_service(service))
        node.entities.timer(_PERIOD, self._look)

    async def _answer(self, _request: Any, response: Any) -> Any:
        try:
            path = self._loop.record("save")
            self._waiting[path] = Future()
            response.success, response.message = await self._waiting[path]
        except HddcError as error:
            response.message = str(error)
        return response

    def _look(self) -> None:
        for path in list(self._waiting):
            try:
                result = (True, path) if self._loop.record("outcome", path) else None
            except HddcError as error:
                result = False, str(error)
            if result:
                self._waiting.pop(path).set_result(result)
                self._node.executor.wake()  # type: ignore[union-attr, unused-ignore]
