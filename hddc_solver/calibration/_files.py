"""Find the storage files of a rosbag2 recording, from its folder or from any file in it."""

import re
from pathlib import Path, PurePosixPath
from typing import Any

import yaml

from ..errors import InputError

_METADATA = "metadata.yaml"
# The storage file's own name, then what compression or SQLite's journal adds to it.
_STORAGE = re.compile(r"(?P<plain>(?P<bag>.+?)(_\d+)?\.(mcap|db3))(\.zstd?|-wal|-shm)?")
_ENDINGS = ("", ".zstd", ".zst")  # the plain file first: a recorder deletes it once it is packed
_MAX_METADATA = 2 * 2**20  # bytes. A part takes about 250, so a day split by the minute has 360 kB.
_MAX_VALUES = 200_000  # A part takes 15 and a publisher 30; more take seconds to read.
_MAX_DEPTH = 32  # levels. rosbag2 writes 8.
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # neither expands merge keys


def plain_name(name: str) -> str:
    """The name of a storage file before it was compressed."""
    match = _STORAGE.fullmatch(name)
    return match["plain"] if match else name


def storage_files(path: Path) -> tuple[list[Path], list[str]]:
    """The files to read, and notes on what was assumed or left out."""
    if not path.exists():
        raise InputError(f"there is no bag {path}. Give the folder that ros2 bag record made.")
    if path.suffix == ".bag" and path.is_file():
        raise InputError(f"{path} is a ROS 1 bag. Convert it with rosbags-convert.")
    folder = path if path.is_dir() else path.parent
    whole = path.is_dir() or path.name == _METADATA
    names = _listed_names(folder / _METADATA)
    if names and (whole or plain_name(path.name) in names):
        return [_stored(folder, name) for name in names], []
    bags = _bags_in(folder)
    if not whole:
        own = plain_name(path.name)
        split = any(own in parts and len(parts) > 1 for parts in bags.values())
        note = f"Only {path.name} was read: no {_METADATA} lists it. Give the folder for all parts."
        journal = path.name.endswith(("-wal", "-shm"))
        return [_stored(folder, own) if journal else path], [note] * split
    lack = f"{folder} has no {_METADATA} that lists its files"
    if not bags:
        raise InputError(f"{lack}, and no .mcap or .db3 file. Give the folder of one recording.")
    if len(bags) > 1:
        raise InputError(f"{lack}, and holds the bags {', '.join(sorted(bags))}. Give one file.")
    (parts,) = bags.values()
    files = [_stored(folder, name) for name in sorted(parts)]
    return files, [f"{lack}, so every storage file in it was read: {len(files)} in all."]


def _listed_names(metadata: Path) -> list[str]:
    """The plain names of the files that the metadata lists; none if it is absent or damaged."""
    try:
        information = _parsed(metadata)["rosbag2_bagfile_information"]
        paths = dict.fromkeys(information["relative_file_paths"])
        return [plain_name(PurePosixPath(name).name) for name in paths]
    except (FileNotFoundError, yaml.YAMLError, KeyError, TypeError):
        return []


def _parsed(metadata: Path) -> Any:
    def refusal(problem: str) -> InputError:
        return InputError(f"{metadata} {problem}. Move it away to read the bag without it.")

    with metadata.open("rb") as file:
        text = file.read(_MAX_METADATA + 1)
    if len(text) > _MAX_METADATA:
        raise refusal(f"is larger than the limit of {_MAX_METADATA >> 20} MiB")
    too_deep = refusal(f"is nested deeper than the limit of {_MAX_DEPTH} levels")
    depth = values = 0
    try:
        for event in yaml.parse(text, _LOADER):
            values += isinstance(event, yaml.NodeEvent)
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > _MAX_DEPTH:
                raise too_deep
            if values > _MAX_VALUES:
                raise refusal(f"is over the limit of {_MAX_VALUES} values")
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):  # libyaml looks ahead, and meets its own limit
            raise too_deep from None
        raise
    return yaml.load(text, _LOADER)


def _bags_in(folder: Path) -> dict[str, set[str]]:
    """The plain names of the storage files, by the recording that they are parts of."""
    bags: dict[str, set[str]] = {}
    for path in folder.glob("[!.]*"):
        if path.is_file() and (match := _STORAGE.fullmatch(path.name)):
            bags.setdefault(match["bag"], set()).add(match["plain"])
    return bags


def _stored(folder: Path, name: str) -> Path:
    """The file of this plain name, compressed or not."""
    for ending in _ENDINGS:
        if (path := folder / f"{name}{ending}").is_file():
            return path
    raise InputError(
        f"the part {name} of the bag {folder} is missing. Copy it there, or remove {_METADATA} "
        "to read the other parts."
    )
