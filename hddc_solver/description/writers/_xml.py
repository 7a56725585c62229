"""XML by ElementTree, so that a name from a platform file stays text."""

from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element


def add(parent: Element, tag: str, text: Any = None, /, **attributes: Any) -> Element:
    """Append an element. The text and each attribute is a string, a number or a tuple of them."""
    child = ElementTree.SubElement(parent, tag, {k: _spelt(v) for k, v in attributes.items()})
    child.text = None if text is None else _spelt(text)
    return child


def add_values(parent: Element, **values: Any) -> None:
    """Append ``<key>value</key>`` for each keyword."""
    for tag, value in values.items():
        add(parent, tag, value)


def document(root: Element) -> str:
    """Indented text. It is ASCII, so it survives any terminal and locale."""
    ElementTree.indent(root)
    return f'<?xml version="1.0"?>\n{ElementTree.tostring(root, encoding="us-ascii").decode()}\n'


def _spelt(value: Any) -> str:
    if isinstance(value, tuple):
        return " ".join(map(_spelt, value))
    return value if isinstance(value, str) else f"{value + 0.0:.12g}"
