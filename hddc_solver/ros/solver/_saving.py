"""Writes a learnt platform to a file that did not exist."""

import os
import re
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

from ...description import Platform, dump_platform
from ...errors import HddcError

_LONGEST_NAME = 60  # characters of the platform's name, which keeps a file's name legal


def save_platform(platform: Platform, warning: str = "") -> Path:
    """Write it under ``$ROS_HOME/hddc_solver``, with the ``warning`` as a comment."""
    home = os.path.expanduser(os.environ.get("ROS_HOME") or "~/.ros")
    folder = Path(home, "hddc_solver").absolute()
    name = re.sub(r"[^A-Za-z0-9_-]+", "_", platform.name)[:_LONGEST_NAME]
    comments = ["Written by save_platform, with what was learnt while driving."]
    text = "".join(f"# {line}\n" for line in comments + warning.splitlines())
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stem = f"{name}-{time.strftime('%Y%m%d-%H%M%S')}"
        return _write_new(folder, stem, (text + dump_platform(platform)).encode("utf-8"))
    except OSError as error:
        raise HddcError(
            f"Cannot write the platform to {folder}: {error.strerror or error}. "
            "Make that a writable folder, or start the node with another ROS_HOME."
        ) from None


def _write_new(folder: Path, stem: str, content: bytes) -> Path:
    numbers = count(2)
    path = folder / f"{stem}.yaml"
    while True:
        try:
            file = path.open("xb")
            break
        except FileExistsError:
            path = folder / f"{stem}-{next(numbers)}.yaml"
    try:
        with file:
            file.write(content)
    except OSError:
        with suppress(OSError):  # half a file may load as a base with fewer drives
            path.unlink()
        raise
    return path
