"""``hddc urdf``: a robot model, for RViz, Gazebo or ros2_control."""

import argparse
import sys
from pathlib import Path

from ..description.writers._releases import RELEASES
from ._common import add_output, add_platform, check_output, read_platform, write_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments of ``hddc urdf``."""
    add_platform(parser)
    parser.add_argument(
        "--gazebo", choices=RELEASES, help="add friction, ground truth and systems for the joints"
    )
    parser.add_argument(
        "--ros2-control",
        action="store_true",
        help="add a ros2_control block, which in Gazebo replaces the systems for the joints",
    )
    parser.add_argument(
        "--mjcf", action="store_true", help="write the simulated base as MuJoCo's MJCF instead"
    )
    parser.add_argument(
        "--mode",
        choices=("effort", "velocity"),
        default="effort",
        help="what the wheels take in ros2_control or MJCF (default: effort)",
    )
    parser.add_argument(
        "--folder",
        metavar="DIR",
        help="write the model there, with its world, bridge and controller files",
    )
    add_output(parser, "write the model to this file instead of printing it")


def run(arguments: argparse.Namespace) -> int:
    """Print the model, or write it alone or with its files."""
    from ..description.writers._model_files import CONTROLLER_FILE, MODEL, model_files, owner_of

    if arguments.folder is not None and arguments.output is not None:
        arguments.usage_error("give --folder or --output, not both")
    folder = Path(arguments.folder or Path(arguments.output or "").parent).expanduser()
    if arguments.mjcf:
        return _write_mjcf(arguments)
    platform = read_platform(arguments.platform)
    owner = owner_of(arguments.platform, platform)
    files = model_files(
        platform,
        folder,
        gazebo=arguments.gazebo,
        ros2_control=arguments.ros2_control,
        mode=arguments.mode,
        owner=owner,
    )
    for note in owner.notes if owner else ():
        print(f"hddc: note: {note}", file=sys.stderr)
    if arguments.folder is not None:
        _write_all(folder, files, force=arguments.force)
        return 0
    if arguments.output is not None:
        write_output(arguments.output, files[MODEL], force=arguments.force)
    else:
        print(files[MODEL], end="")
    if arguments.gazebo and arguments.ros2_control:
        note = f"Gazebo will read {folder.absolute() / CONTROLLER_FILE}, which --folder writes."
        print(f"hddc: note: {note}", file=sys.stderr)
    return 0


def _write_mjcf(arguments: argparse.Namespace) -> int:
    if arguments.gazebo or arguments.ros2_control or arguments.folder is not None:
        arguments.usage_error("--mjcf goes only with --mode and --output")
    from ..sim._mujoco._export import mjcf

    text = mjcf(read_platform(arguments.platform), arguments.mode)
    if arguments.output is None:
        print(text, end="")
    else:
        write_output(arguments.output, text, force=arguments.force)
    return 0


def _write_all(folder: Path, files: dict[str, str], *, force: bool) -> None:
    """Check every name first, so that a refusal leaves no mix of old and new files."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in files:
        check_output(folder / name, force=force)
    for name, text in files.items():
        write_output(folder / name, text, force=force)
        print(f"Wrote {folder / name}")
