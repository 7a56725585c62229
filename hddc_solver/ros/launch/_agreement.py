"""The parameters on which ``hddc_node`` and its driver or simulator must agree."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from ...errors import ParameterError


def agreed(name: str, argument: str, params_file: str) -> dict[str, str]:
    """The one value that a launch argument and a file give a parameter, or nothing if neither does.

    Two values are refused, not ranked: which one ROS prefers depends on the order of the file's
    sections, and can differ from node to node.
    """
    places = {argument: "the launch argument"} if argument else {}
    for value in _values(_document(params_file), name):
        places.setdefault(str(value.value), f"{params_file}:{value.start_mark.line + 1}")
    if len(places) > 1:
        claims = ", but ".join(f"{value} in {place}" for value, place in places.items())
        raise ParameterError(f"{name} is {claims}. All nodes must agree: keep one.")
    return {name: next(iter(places))} if places else {}


def mentions(name: str, params_file: str) -> bool:
    """Whether any section of the file sets this parameter."""
    return any(True for _ in _values(_document(params_file), name))


def _document(params_file: str) -> Any:
    try:
        return yaml.compose(Path(params_file).read_bytes(), yaml.SafeLoader)
    except (OSError, yaml.YAMLError) as error:
        raise ParameterError(f"The parameter file {params_file} cannot be read: {error}") from None


def _values(node: Any, name: str, in_parameters: bool = False) -> Iterator[Any]:
    """Every value of the parameter, in whichever section. Repeated keys count, as in ROS."""
    for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
        if not in_parameters:
            yield from _values(value, name, key.value == "ros__parameters")
        elif key.value == name:
            yield value
