"""A value of a file that remembers where it stands."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...errors import PlatformError
from .._values import KeyPath, dotted, shown


@dataclass
class Entry:
    """Text, nothing, a list or a block of keys. Only the key's meaning makes text a number."""

    value: str | list[Entry] | dict[str, Entry] | None
    file: str
    line: int
    path: KeyPath
    aliased: bool = False
    """Whether an alias elsewhere refers to it."""
    original: Entry | None = None
    """The entry below an anchor of which this is a copy."""
    source: Entry | None = None
    """The entry from which a reader derived this one."""
    used: bool = False
    """Whether a reader took the value. Whatever none took is named in a note."""

    def remark(self, text: str) -> str:
        """``text`` after the file, line and key."""
        return f"{self.file}:{self.line}: {dotted(self.path)} {text}"

    def error(self, problem: str) -> PlatformError:
        return PlatformError(self.remark(problem))

    def holding(self, value: str | list[Entry] | dict[str, Entry]) -> Entry:
        """Another value at the same place."""
        return Entry(value, self.file, self.line, self.path, source=self)

    def use(self) -> None:
        """Record that this value, and all below it, had its effect."""
        for inner in self.walk():
            entry: Entry | None = inner
            while entry is not None:
                entry.used, entry = True, entry.source

    def children(self) -> list[Entry]:
        """The entries directly below this one."""
        if isinstance(self.value, dict):
            return list(self.value.values())
        return self.value if isinstance(self.value, list) else []

    def block(self) -> dict[str, Entry]:
        """The keys of a block. Nothing counts as an empty block."""
        if self.value is None:
            return {}
        if not isinstance(self.value, dict):
            raise self.error(f"is {shown(self.plain())}, but must be a block of 'key: value'.")
        return self.value

    def plain(self) -> Any:
        """The value without its places."""
        if isinstance(self.value, dict):
            return {key: entry.plain() for key, entry in self.value.items()}
        if isinstance(self.value, list):
            return [entry.plain() for entry in self.value]
        return self.value

    def walk(self) -> Iterator[Entry]:
        """This entry and all below it."""
        yield self
        for child in self.children():
            yield from child.walk()

    def nearest(self, path: KeyPath) -> Entry:
        """The entry at ``path`` below this one, or the last that exists on the way."""
        entry = self
        for key in path:
            children: Any = entry.value
            if not isinstance(children, list) and key not in (children or {}):
                break
            entry = children[key]
        return entry
