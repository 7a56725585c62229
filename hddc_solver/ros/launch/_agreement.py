"""The parameters on which ``hddc_node`` and its driver or simulator must agree."""

from ...errors import ParameterError
from ..runtime._params_file import read_settings


def agreed(name: str, argument: str, params_file: str) -> dict[str, str]:
    """The one value that a launch argument and a file give a parameter, or nothing if neither does.

    Two values are refused, not ranked: which one ROS prefers depends on the order of the file's
    sections, and can differ from node to node.
    """
    places = {argument: "the launch argument"} if argument else {}
    for each in read_settings(params_file):
        if each.name == name and each.section is not None:
            places.setdefault(each.text, each.place)
    if len(places) > 1:
        claims = ", but ".join(f"{value} in {place}" for value, place in places.items())
        raise ParameterError(f"{name} is {claims}. All nodes must agree: keep one.")
    return {name: next(iter(places))} if places else {}


def mentions(name: str, params_file: str) -> bool:
    """Whether any section of the file sets this parameter."""
    return any(each.name == name for each in read_settings(params_file))
