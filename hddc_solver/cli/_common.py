"""What the subcommands share: the platform argument, tables, and output files."""

import argparse
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..description import Platform, load_platform, preset_names
from ..errors import HddcError


def add_platform(parser: argparse.ArgumentParser) -> None:
    """Add the argument PLATFORM."""
    presets = ", ".join(preset_names())
    meaning = f"a platform file, a kelo_tulip configuration, a URDF, or a preset: {presets}"
    parser.add_argument("platform", metavar="PLATFORM", help=meaning)


def read_platform(source: str) -> Platform:
    """Load a platform, and show its notes on standard error."""
    platform = load_platform(source)
    for note in platform.notes:
        print(f"hddc: note: {note}", file=sys.stderr)
    return platform


def fixed(number: float, decimals: int) -> str:
    """A number for a table: never -0.0, and with an exponent if it is huge."""
    if abs(number) >= 1e9:
        return f"{number:.{decimals}e}"
    return f"{round(number, decimals) + 0.0:.{decimals}f}"


def table(rows: Iterable[Sequence[str]]) -> str:
    """Rows as aligned columns: the first to the left, the others to the right."""
    rows = list(rows)
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ([label.ljust(first), *map(str.rjust, cells, widths)] for label, *cells in rows)
    return "\n".join("  ".join(line).rstrip() for line in lines)


def add_output(parser: argparse.ArgumentParser, meaning: str, *, required: bool = False) -> None:
    """Add ``--output FILE`` and ``--force``."""
    parser.add_argument("--output", metavar="FILE", required=required, help=meaning)
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")


def check_output(path: str | os.PathLike[str], *, force: bool) -> Path:
    """The file that :func:`write_output` would write. Call it before long work, to fail early."""
    target = Path(os.path.realpath(os.path.expanduser(path)))
    if target.is_dir() or os.fspath(path).endswith(os.sep):
        raise HddcError(f"{os.fspath(path) or '.'} is a folder. Give the name of a file.")
    if not target.parent.is_dir():
        raise HddcError(f"{path} cannot be written: there is no folder {target.parent}.")
    if os.path.exists(path) and not target.is_file():
        raise HddcError(f"{path} is a device or a pipe. Give the name of a file.")
    if target.exists() and not force:
        raise HddcError(f"{path} exists. Choose another name, or add --force to replace it.")
    return target


def write_output(path: str | os.PathLike[str], content: str | bytes, *, force: bool) -> None:
    """Write all of a file or none of it, text as UTF-8. Only ``force`` replaces an existing one."""
    target = check_output(path, force=force)
    try:
        with tempfile.TemporaryDirectory(prefix=".hddc-", dir=target.parent) as folder:
            draft = Path(folder, target.name)
            with draft.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if not force:
                target.touch(exist_ok=False)  # fails if another process has taken the name since
            elif target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise HddcError(f"{path} cannot be written: {error.strerror}.") from None
