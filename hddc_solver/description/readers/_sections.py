"""The settings of a file, gathered from its top level and its ``ros__parameters`` wrappers."""

from collections.abc import Callable, Iterator

from ._entry import Entry
from ._parse import MAX_DEPTH

WRAPPER = "ros__parameters"


def gather(root: Entry, ours: Callable[[str, dict[str, Entry]], dict[str, Entry]]) -> Entry:
    """One block from the top level, ``/**``, and what ``ours`` picks from each node's keys."""
    settings = {key: entry for key, entry in root.block().items() if not _wraps(key, entry)}
    gathered = _undotted(root.holding(settings))
    for node, section in _sections(root, ""):
        block = _undotted(section)
        gathered = _union(gathered, block if node in ("", "/**") else ours(node, block))
    return root.holding(gathered)


def _wraps(key: str, entry: Entry) -> bool:
    return key == WRAPPER or any(_sections(entry, key))


def _sections(entry: Entry, name: str) -> Iterator[tuple[str, Entry]]:
    if isinstance(entry.value, dict):
        for key, child in entry.value.items():
            yield from [(name, child)] if key == WRAPPER else _sections(child, key)


def _undotted(section: Entry) -> dict[str, Entry]:
    """ROS lets ``wheel0.x: 1`` stand for ``wheel0: {x: 1}``."""
    block: dict[str, Entry] = {}
    for key, entry in section.block().items():
        first, *rest = key.split(".", MAX_DEPTH)
        for name in reversed(rest):
            entry = entry.holding({name: entry})
        block[first] = _combined(block[first], entry) if first in block else entry
    return block


def _union(first: dict[str, Entry], second: dict[str, Entry]) -> dict[str, Entry]:
    return first | {k: _combined(first[k], e) if k in first else e for k, e in second.items()}


def _combined(first: Entry, second: Entry) -> Entry:
    if isinstance(first.value, dict) and isinstance(second.value, dict):
        return first.holding(_union(first.value, second.value))
    if first.plain() != second.plain():
        raise second.error(f"has another value on line {first.line}. Keep one of the two.")
    second.use()  # it says the same, so the first answers for both
    return first
