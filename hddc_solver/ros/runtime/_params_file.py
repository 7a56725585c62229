"""A ROS parameter file, read key by key with its line numbers. It loads without ROS."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from ...errors import ParameterError

_WRAPPER = "ros__parameters"


class Setting(NamedTuple):
    """``section`` is the heading, and None for a key outside ``ros__parameters``."""

    section: str | None
    name: str
    value: Any
    text: str
    place: str


def read_settings(path: str) -> list[Setting]:
    """Every key, in the order of the file. Repeated ones count, as in ROS."""
    try:
        data = Path(path).read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        loader = yaml.SafeLoader(text.replace("\t", " "))  # ROS takes a tab for a space
        documents = iter(lambda: loader.get_node() if loader.check_node() else None, None)
        return [each for node in documents for each in _walk(loader, path, node, None, ())]
    except (OSError, ValueError, RecursionError, yaml.YAMLError) as error:
        raise ParameterError(f"The parameter file {path} cannot be read: {error}") from None


def _walk(
    loader: Any, path: str, node: Any, section: str | None, keys: tuple[str, ...]
) -> Iterator[Setting]:
    for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
        name, place = str(key.value), f"{path}:{key.start_mark.line + 1}"
        if name == _WRAPPER and section is None:
            heading = "/".join(part.strip("/") for part in keys)
            yield from _walk(loader, path, value, heading, ())
        elif isinstance(value, yaml.MappingNode):
            yield from _walk(loader, path, value, section, (*keys, name))
        else:
            text = value.value if isinstance(value, yaml.ScalarNode) else ""
            yield Setting(section, ".".join((*keys, name)), _value(loader, value), text, place)


def _value(loader: Any, node: Any) -> Any:
    """ROS has no dates and no nulls; it takes them for text."""
    if isinstance(node, yaml.SequenceNode):
        return [_value(loader, each) for each in node.value]
    typed = node.tag.rpartition(":")[2] in ("bool", "int", "float")
    return loader.construct_object(node) if typed else str(node.value)
