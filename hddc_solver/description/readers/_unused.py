"""Notes on every key of a file that no reader took, wherever it stands."""

from collections.abc import Iterator
from dataclasses import replace

from .._values import dotted
from ._entry import Entry
from ._kelo_tulip_keys import SETTINGS
from ._sections import WRAPPER

_MOST_LISTED = 20  # foreign keys in a note; another node's section may have hundreds


def unused_keys(root: Entry) -> list[str]:
    """A note with its line for each unused key. A wholly unused block gets one for all it holds."""
    return list(_notes(root))


def _notes(parent: Entry) -> Iterator[str]:
    block = parent.value if isinstance(parent.value, dict) else {}
    for key, child in block.items() or enumerate(parent.children()):
        if child.aliased and key not in SETTINGS:  # a template, for which its copies answer
            continue
        entry = replace(child, path=(*parent.path, key))  # a copy has the path of its anchor
        if any(_is_taken(inner) for inner in replace(entry, aliased=False).walk()):
            yield from _notes(entry)
        else:
            advice = _advice(str(key), beside_wrapper=bool(parent.path) and WRAPPER in block)
            yield entry.remark(f"is not used{_contents(entry)}.{advice}")


def _is_taken(entry: Entry) -> bool:
    return entry.aliased or (entry.used and not entry.children())


def _advice(key: str, *, beside_wrapper: bool) -> str:
    if beside_wrapper:
        return f" It stands beside {WRAPPER}; indent it under that."
    return " Check its place, and whether another key overrides it." if key in SETTINGS else ""


def _contents(entry: Entry) -> str:
    """The keys below ``entry``. Ours are always listed."""
    blocks = [inner.value for inner in entry.walk() if isinstance(inner.value, dict)]
    keys = [(key, child.line) for block in blocks for key, child in block.items() if key != WRAPPER]
    listed = [
        f"{dotted((key,))} (line {line})"
        for index, (key, line) in enumerate(keys)
        if index < _MOST_LISTED or key.rpartition(".")[2] in SETTINGS
    ]
    more = f" and {len(keys) - len(listed)} more" if len(keys) > len(listed) else ""
    return f", nor what it holds: {', '.join(listed)}{more}" if listed else ""
