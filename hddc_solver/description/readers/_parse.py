"""From YAML text to entries, within limits that keep any file cheap to read.

Only PyYAML's parser is used. Its constructors would turn the name ``no`` into False, let a
repeated key win silently and forget every line number.
"""

import re
from typing import Any

import yaml

from ...errors import PlatformError
from .._values import KeyPath, shown
from ._entry import Entry
from ._text import MAX_BYTES

MAX_DEPTH = 32
MAX_VALUES = 20_000

_NULLS = ("", "~", "null", "Null", "NULL")
_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "map", "seq")}


def parse(text: str, file: str) -> Entry:
    """The one document in ``text``, with aliases and merges resolved."""
    parser = _Parser(text, file)
    try:
        return parser.document()
    except PlatformError:
        raise
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, file) from None
    except (yaml.YAMLError, ValueError, OverflowError):  # such as the escape \UFFFFFFFF
        line = parser.events.line + 1
        raise PlatformError(f"{file}:{line}: not valid YAML. Check its escapes.") from None


def _syntax_error(error: yaml.MarkedYAMLError, file: str) -> PlatformError:
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    start = (
        f" {error.context} from line {error.context_mark.line + 1}" if error.context_mark else ""
    )
    advice = "Check the indentation, brackets and quotes, and that a space follows each colon."
    return PlatformError(f"{file}:{line}: not valid YAML{start}: {error.problem!s:.120}. {advice}")


class _Parser:
    def __init__(self, text: str, file: str) -> None:
        self.events: Any = yaml.BaseLoader(text)
        self.file = file
        self.anchors: dict[str, Entry] = {}
        self.count = 0
        self.copied = 0

    def document(self) -> Entry:
        found = None
        while not isinstance(event := self.events.get_event(), yaml.StreamEndEvent):
            if isinstance(event, yaml.DocumentStartEvent):
                entry = self._entry(())
                if entry.value is not None and found is not None:
                    raise entry.error("holds a second document. Remove the '---' before it.")
                found = found if entry.value is None else entry
        if found is None:
            raise PlatformError(f"{self.file}: is empty. A platform needs a list of drives.")
        return found

    def _entry(self, path: KeyPath, line: int = 0) -> Entry:
        event = self.events.get_event()
        entry = Entry(None, self.file, line or event.start_mark.line + 1, path)
        self._spend(entry, values=1, depth=len(path))
        if isinstance(event, yaml.AliasEvent):
            return self._alias(entry, event.anchor or "")
        if event.tag and event.tag not in _TAGS:
            raise entry.error(f"has the tag {shown(event.tag)}. Write the value itself.")
        if isinstance(event, yaml.ScalarEvent):
            entry.value = _scalar(entry, event)
        elif isinstance(event, yaml.SequenceStartEvent):
            entry.value = self._list(path)
        else:
            entry.value = self._block(path)
        if event.anchor:
            self.anchors[event.anchor] = entry
        return entry

    def _alias(self, place: Entry, anchor: str) -> Entry:
        if anchor not in self.anchors:
            raise place.error(f"refers to {shown(anchor)}. Define that anchor above, in full.")
        target = self.anchors[anchor]
        target.aliased = True
        copies = list(target.walk())
        self.copied += sum(map(_length, copies))
        if self.copied > MAX_BYTES:
            raise PlatformError(
                f"{self.file}:{place.line}: aliases expand past the limit of 1 MiB."
            )
        self._spend(place, len(copies), len(place.path) + _height(target))
        place.value = _copy(target).value
        return place

    def _spend(self, place: Entry, values: int, depth: int) -> None:
        self.count += values
        where = f"{self.file}:{place.line}:"
        if self.count > MAX_VALUES:
            raise PlatformError(f"{where} over the limit of {MAX_VALUES} values, aliases expanded.")
        if depth > MAX_DEPTH:
            raise PlatformError(f"{where} nested deeper than the limit of {MAX_DEPTH} levels.")

    def _list(self, path: KeyPath) -> list[Entry]:
        items: list[Entry] = []
        while not self.events.check_event(yaml.SequenceEndEvent):
            items.append(self._entry((*path, len(items))))
        self.events.get_event()
        return items

    def _block(self, path: KeyPath) -> dict[str, Entry]:
        block: dict[str, Entry] = {}
        while not self.events.check_event(yaml.MappingEndEvent):
            if not self.events.check_event(yaml.ScalarEvent):
                line = self.events.peek_event().start_mark.line + 1
                raise Entry(None, self.file, line, path).error("has a key that is not a word.")
            key = self._entry(path)
            name = str(key.value or "").strip()
            entry = self._entry((*path, name), key.line)
            _check_key(block, name, entry)
            block[name] = entry
        self.events.get_event()
        return _merged(block)


def _copy(entry: Entry) -> Entry:
    """Each alias gets entries of its own, since one may be used and another passed over."""
    value = entry.value
    if isinstance(value, dict):
        value = {key: _copy(child) for key, child in value.items()}
    elif isinstance(value, list):
        value = [_copy(child) for child in value]
    return Entry(value, entry.file, entry.line, entry.path, original=entry.original or entry)


def _scalar(place: Entry, event: yaml.ScalarEvent) -> str | None:
    if event.style or event.tag:
        return event.value
    if event.value.startswith(tuple("‘’“”„")):
        raise place.error(f"has typographic quotes in {shown(event.value)}. Use straight ones.")
    return None if event.value in _NULLS else event.value


def _check_key(block: dict[str, Entry], name: str, entry: Entry) -> None:
    if block and entry.value is None and re.fullmatch(r"\d{1,20}(e-?\d\d?)?", name):
        before = next(reversed(block.values()))  # {x: 0,233} parses as {x: 0, 233: null}
        if isinstance(before.value, str) and re.fullmatch(r"[-+−]?\d{1,20}", before.value):
            typed, meant = f"{before.value},{name}", f"{before.value}.{name}"
            raise before.error(f"is {typed}, but decimals take a point. Did you mean {meant}?")
    if name in block:
        raise entry.error(f"is repeated from line {block[name].line}. Keep one of the two.")


def _merged(block: dict[str, Entry]) -> dict[str, Entry]:
    """Apply the merge key: the block's own keys win, then the earlier sources."""
    if merge := block.pop("<<", None):
        for source in merge.value if isinstance(merge.value, list) else [merge]:
            block = source.block() | block
    return block


def _length(entry: Entry) -> int:
    """The characters of a text, or of a block's keys."""
    if isinstance(entry.value, dict):
        return sum(map(len, entry.value))
    return len(entry.value) if isinstance(entry.value, str) else 0


def _height(entry: Entry) -> int:
    return 1 + max(map(_height, entry.children()), default=-1)
