"""Parse the command line, run a subcommand, and turn every failure into a message."""

import argparse
import io
import os
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from traceback import extract_tb
from typing import Any

from .. import __version__
from ..errors import HddcError

# Each is a module _<name>.py with add_arguments(parser) and run(arguments) -> int. All are
# imported on every call, so they import NumPy and the extras inside run.
COMMANDS = {
    "check": "show what a platform file says, and what the base can do",
    "solve": "turn a wrench into pivot forces and wheel torques",
    "scan": "list the slaves on the EtherCAT bus and read the drives, enabling no motor",
    "demo": "drive a simulated base along a course, and plot how well it went",
    "calibrate": "find pivot offsets and wheel sizes from a bag of the base being pushed",
    "replay": "show what a recording holds, and run the controller on it again",
    "urdf": "write a robot model, for RViz, Gazebo or ros2_control",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run ``hddc``. Returns 0, 1 after a message that names the cause, or 2 for wrong usage.

    Ctrl-C and a closed pipe give 128 plus their signal's number, as a shell expects.
    """
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = _dispatch(sys.argv[1:] if argv is None else argv)
        print(end="", flush=True)
        return status
    except KeyboardInterrupt:
        return _fail("interrupted", 128 + signal.SIGINT)
    except BrokenPipeError:
        _drain_output()
        return 128 + signal.SIGPIPE
    except Exception as error:
        return _fail(_cause(error), 1)


def _dispatch(words: Sequence[str]) -> int:
    try:
        arguments = _parser().parse_args(_without_ros_arguments(words))
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return int(arguments.run(arguments))
    except SystemExit as request:
        if isinstance(request.code, int | None):
            return request.code or 0
        raise HddcError(request.code) from None


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation would stop working when a later option shares its start.
        super().__init__(allow_abbrev=False, **options)
        # Before Python 3.14, argparse takes -1e-3 for an option.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf$|nan$)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="hddc", description="Tools for mobile bases on KELO drives.")
    parser.add_argument("--version", action="version", version=f"hddc {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        module = import_module(f"._{name}", __package__)
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=description)
        command.set_defaults(run=module.run, usage_error=command.error)
        module.add_arguments(command)
    return parser


def _without_ros_arguments(words: Sequence[str]) -> list[str]:
    """Drop ``--ros-args ... [--]``, which a launch file appends to every executable."""
    kept, inside = [], False
    for word in words:
        if word == "--ros-args" or inside:
            inside = word != "--"
        else:
            kept.append(word)
    return kept


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"hddc: warning: {message}", file=sys.stderr)


def _cause(error: Exception) -> str:
    if isinstance(error, HddcError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, ImportError):
        return f"{error}. Install that package for {sys.executable}."
    place = extract_tb(error.__traceback__)[-1]
    where = f"{Path(place.filename).name}:{place.lineno}"
    return f"unexpected {type(error).__name__} at {where}: {error}. Please report this."


def _fail(cause: str, status: int) -> int:
    _drain_output()
    print(f"hddc: {cause}", file=sys.stderr)
    return status


def _drain_output() -> None:
    """Flush the output, or else discard it so that Python does not fail on it again at exit."""
    try:
        print(end="", flush=True)
    except OSError:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
