"""Parameter files that were written without a namespace in mind."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml
from rclpy.parameter import Parameter


def adopt_bare_sections(node: Any, arguments: Sequence[str]) -> None:
    """Let a file's section under the node's bare name fill in what nothing else sets.

    ROS applies such a section only in the root namespace, so a node that is moved into another
    would silently lose its speed limits. Call this before declaring parameters.
    """
    if node.get_namespace() == "/":
        return
    values: dict[str, Any] = {}
    for flag, path in pairwise(arguments):
        if flag == "--params-file":
            values |= _section(path, node.get_name())
    for name, value in values.items():
        if name not in node._parameter_overrides:
            parameter = node._parameter_overrides[name] = Parameter(name, value=value)
            if node.has_parameter(name):  # use_sim_time
                node.set_parameters([parameter])


def _section(path: str, name: str) -> dict[str, Any]:
    """ROS has already accepted the file, so whatever fails here is not a section of ours."""
    try:
        section = yaml.safe_load(Path(path).read_bytes())[name]["ros__parameters"]
        return {key: value for key, value in section.items() if not isinstance(value, dict)}
    except (OSError, yaml.YAMLError, LookupError, TypeError, AttributeError):
        return {}
