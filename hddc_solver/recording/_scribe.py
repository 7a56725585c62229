"""The process that keeps the last minute, and writes it. It outlives a loop that is killed.

It imports little until the first file, since most runs never need one.
"""

import json
import math
import os
import pickle
import queue
import re
import signal
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from ._format import DRIVES, EVENT, STATE

KEPT_TIME = 60.0  # s before the newest state
MOST_ENTRIES = 1_000_000  # some 300 MB, which only a clock that stands still would reach
AFTERMATH = 1.5  # s after an alarm that its file shows too
REST_TIME = 20.0  # s between two alarms' files, so that a fault that flickers cannot flush them all
NICENESS = 10
PATTERN = "hddc-*.mcap"

Entry = tuple[Any, ...]


def new_name(platform: str) -> str:
    """Of a file that is saved now."""
    name = re.sub(r"[^A-Za-z0-9_-]+", "_", platform)[:60]
    return f"hddc-{datetime.now():%Y%m%d-%H%M%S-%f}-{name}.mcap"


class Scribe:
    """Entries come in segments, each of which begins with a Controller's state."""

    def __init__(self, folder: str, limit: float, facts: dict[str, str], drives: int) -> None:
        self._folder, self._limit, self._facts, self._drives = Path(folder), limit, facts, drives
        self._segments: deque[list[Entry]] = deque()
        self._statuses: list[Entry] = []
        self._cause, self._due, self._saved = "", math.inf, -math.inf
        self._jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._writer = threading.Thread(target=self._write_all)
        self._writer.start()

    def take(self, entries: list[Entry]) -> None:
        for entry in entries:
            if entry[0] == "save":
                self._save(Path(entry[1]), "save_recording was called", asked=True)
                continue
            if entry[0] == STATE:
                self._begin(entry)
            elif self._segments:
                self._segments[-1].append(entry)
            if entry[0] == DRIVES:
                self._statuses = [entry]
            elif entry[0] == EVENT and entry[3]:
                self.alarm(entry[1])
        if self._segments and len(self._segments[-1]) > MOST_ENTRIES:
            self._segments.clear()
        if time.monotonic() >= self._due:
            self._save_alarm()

    def alarm(self, cause: str) -> None:
        if not self._cause and self._segments:
            self._cause = cause
            self._due = max(time.monotonic() + AFTERMATH, self._saved + REST_TIME)

    def end(self) -> None:
        if self._cause:
            self._save_alarm()
        self._jobs.put(None)
        self._writer.join()

    def _begin(self, state: Entry) -> None:
        segments = self._segments
        segments.append([state, *self._statuses])
        while len(segments) > 1 and (
            abs(state[2] - segments[1][0][2]) >= KEPT_TIME or sum(map(len, segments)) > MOST_ENTRIES
        ):
            segments.popleft()

    def _save_alarm(self) -> None:
        self._save(self._folder / new_name(self._facts["name"]), self._cause, asked=False)
        self._cause, self._due, self._saved = "", math.inf, time.monotonic()

    def _save(self, path: Path, cause: str, asked: bool) -> None:
        self._jobs.put((path, cause, asked, [each for part in self._segments for each in part]))

    def _write_all(self) -> None:
        while job := self._jobs.get():
            path, cause, asked, entries = job
            error = ""
            try:
                self._write(path, cause, entries)
            except Exception as failure:
                reason = getattr(failure, "strerror", None) or failure
                error = f"The recording cannot be written to {path.parent}: {reason}."
            del job, entries
            try:
                os.write(1, json.dumps([str(path), asked, error]).encode() + b"\n")
            except OSError:  # the loop has ended
                print(error or f"The last minute is recorded in {path}", file=sys.stderr)

    def _write(self, path: Path, cause: str, entries: list[Entry]) -> None:
        """A file appears whole or not at all, and older ones go only once it is there."""
        from ._writing import write

        if not entries:
            raise ValueError("no cycle has run yet")
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".part")
        try:
            with draft.open("wb") as file:
                write(file, self._facts | {"cause": cause}, self._drives, entries)
                file.flush()
                os.fsync(file.fileno())
            draft.rename(path)
        finally:
            draft.unlink(missing_ok=True)
        total = path.stat().st_size
        for old in sorted(set(path.parent.glob(PATTERN)) - {path}, reverse=True):
            with suppress(OSError):  # another robot's scribe may be at it too
                if (total := total + old.stat().st_size) > self._limit:
                    old.unlink()


def main() -> None:
    """Read pickles from the loop, which started this process, until its pipe closes."""
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.SIG_IGN)
    os.nice(NICENESS)
    try:
        scribe = Scribe(*pickle.load(sys.stdin.buffer))
    except (EOFError, pickle.UnpicklingError):
        return
    try:
        while (entries := pickle.load(sys.stdin.buffer))[-1:] != [("end",)]:
            scribe.take(entries)
        scribe.take(entries[:-1])
    except (EOFError, pickle.UnpicklingError):
        scribe.alarm("the loop's process has died")
    finally:
        scribe.end()
