"""Sections of a parameter file that are meant for a node, but that ROS would pass over."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml
from rclpy.parameter import Parameter

_EXECUTABLES = {"hddc_solver": ["hddc_node"]}  # of the nodes that are not named after theirs


def adopt_bare_sections(node: Any, arguments: Sequence[str]) -> None:
    """Let a file's section under the node's bare name fill in what nothing else sets.

    ROS applies such a section only in the root namespace, so a node that is moved into another
    would silently lose its speed limits. The same goes for a section under the executable's name.
    Call this before declaring parameters.
    """
    headings = _EXECUTABLES.get(node.get_name(), [])
    if node.get_namespace() != "/":
        headings = [*headings, node.get_name()]
    values: dict[str, Any] = {}
    for flag, path in pairwise(arguments):
        if flag == "--params-file":
            for heading in headings:
                values |= _section(path, heading)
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
