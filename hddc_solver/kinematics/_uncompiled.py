"""Why the kernel runs as plain Python."""

import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

_FOLDER = Path(__file__).resolve().parent
_FAILURE_RECORD = _FOLDER / f"_build_failure.{sys.implementation.cache_tag}.txt"  # by setup.py


def explanation() -> str:
    """The cause and the remedy, for the warning at import."""
    try:
        cause = _FAILURE_RECORD.read_text("utf-8", "replace").strip()
    except OSError:
        cause = ""
    if cause:
        return f"{cause.rstrip('.')}. Once that is mended, install the package again."
    if others := sorted(path.suffixes[0][1:] for path in _FOLDER.glob("_arrays.*.so")):
        return (
            f"It was built for another Python ({', '.join(others)}), but {sys.executable} needs "
            f"{EXTENSION_SUFFIXES[0].split('.')[1]}. Install the package again with this Python."
        )
    return (
        f"No build for this Python has run on the copy in {_FOLDER.parent}. "
        "Install the package with pip or colcon, and import the installed copy."
    )
