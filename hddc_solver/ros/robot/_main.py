"""The program ``hddc_robot``."""

import sys
from collections.abc import Iterator, Sequence
from functools import partial

from rclpy.node import Node

from ..driver._node import DriverNode
from ..runtime._spin import run
from ..solver._node import SolverNode
from ._remote import RemoteLoop


def main(args: Sequence[str] | None = None) -> int:
    """Run ``hddc_robot`` until a signal ends it."""
    words = list(args) if args else None

    def nodes() -> Iterator[Node]:
        driver = DriverNode(stop_prefixes=("", "~/"), cli_args=words)
        yield driver.start()
        yield SolverNode(partial(RemoteLoop, driver), cli_args=words).start()

    return run(nodes, args)


if __name__ == "__main__":
    sys.exit(main())
