"""From XML text to elements that know their lines, within the limits of a platform file."""

from __future__ import annotations

import math
import re
import shlex
from dataclasses import dataclass, field
from xml.parsers import expat

from ...errors import PlatformError
from .._values import shown
from ._parse import MAX_DEPTH, MAX_VALUES

# The text is decoded already, and a blank line before the declaration would be an error.
_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*>")
_XACRO_EXPRESSION = re.compile(r"\$[{(]")


@dataclass
class Node:
    """An element, without its text."""

    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    children: list[Node] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.attributes.get("name", "")

    def remark(self, text: str) -> str:
        """``text`` after the file, line and element."""
        subject = f"{self.tag:.60} {shown(self.name)}" if self.name else f"<{self.tag:.60}>"
        return f"{self.file}:{self.line}: {subject} {text}"

    def error(self, problem: str) -> PlatformError:
        return PlatformError(self.remark(problem))

    def find(self, *tags: str) -> list[Node]:
        """The elements at this path of tags."""
        found = [self]
        for tag in tags:
            found = [child for node in found for child in node.children if child.tag == tag]
        return found

    def child(self, tag: str) -> Node:
        """The first child with this tag, or an empty one."""
        return next(iter(self.find(tag)), Node(tag, {}, self.file, self.line))

    def numbers(self, key: str, default: tuple[float, ...]) -> tuple[float, ...]:
        """An attribute with as many finite numbers as ``default`` has."""
        text = self.attributes.get(key)
        if text is None:
            return default
        if _XACRO_EXPRESSION.search(text):
            raise _xacro_error(self)
        try:
            values = tuple(map(float, text.replace("\N{MINUS SIGN}", "-").split()))
        except ValueError:
            values = ()
        if len(values) != len(default) or not all(map(math.isfinite, values)):
            wanted = "a finite number" if len(default) == 1 else f"{len(default)} finite numbers"
            raise self.error(f"has {key}={shown(text)}. Give {wanted}, with decimal points.")
        return values

    def number(self, key: str) -> float:
        """An attribute with one finite number; 0 if it is absent."""
        return self.numbers(key, (0.0,))[0]


def parse_xml(text: str, file: str) -> Node:
    """The root element. Entities can only be declared in a DOCTYPE, which is refused."""
    parser = expat.ParserCreate()
    open_nodes = [Node("", {}, file, 1)]
    count = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        node, count = Node(tag, attributes, file, parser.CurrentLineNumber), count + 1
        if tag.startswith("xacro:"):
            raise _xacro_error(node)
        if count > MAX_VALUES:
            raise node.error(f"is over the limit of {MAX_VALUES} elements.")
        if len(open_nodes) > MAX_DEPTH:
            raise node.error(f"is nested deeper than the limit of {MAX_DEPTH} levels.")
        open_nodes[-1].children.append(node)
        open_nodes.append(node)

    def refuse_doctype(*_: object) -> None:
        problem = (
            "has a DOCTYPE, which a URDF does not need. Remove it, and write out its entities."
        )
        raise PlatformError(f"{file}:{parser.CurrentLineNumber}: {problem}")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_nodes.pop()
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(_DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text), True)
    except expat.ExpatError as error:
        problem = f"not valid XML: {expat.ErrorString(error.code)}. Check the tags and quotes."
        raise PlatformError(f"{file}:{error.lineno}: {problem}") from None
    return open_nodes[0].children[0]


def _xacro_error(node: Node) -> PlatformError:
    command = f"xacro {shlex.quote(node.file)} -o expanded.urdf"
    return PlatformError(
        f"{node.file}:{node.line}: is a xacro. Expand it, and give the result: {command}"
    )
