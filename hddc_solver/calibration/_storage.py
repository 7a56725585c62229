"""The messages of a recording's storage files, in order, however they were compressed."""

import io
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..errors import HddcError, InputError
from ._files import plain_name

_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"  # begins a zstd frame, and no MCAP, SQLite or CDR data
_ZSTD_MODULES = ("compression.zstd", "backports.zstd", "zstandard")  # rosbags brings one of them


class Storage:
    """Open files of one recording. ``connections`` are those that have messages."""

    def __init__(self, readers: Sequence[Any]) -> None:
        self._readers = sorted(readers, key=lambda reader: reader.start_time)
        self.connections = [c for reader in self._readers for c in reader.connections if c.msgcount]
        self._zstd = _zstd()

    def messages(self, connections: Sequence[Any]) -> Iterator[tuple[Any, float, bytes]]:
        """Each message's connection, its arrival in s since the start of the bag, and its CDR."""
        wanted = {(each.topic, each.msgtype) for each in connections}
        start = min(reader.start_time for reader in self._readers if reader.message_count)
        for reader in self._readers:
            own = [each for each in reader.connections if (each.topic, each.msgtype) in wanted]
            for source, received, data in reader.messages(own) if own else ():
                yield source, 1e-9 * (received - start), self._unpacked(data)

    def _unpacked(self, data: bytes) -> bytes:
        if data[: len(_ZSTD_MAGIC)] != _ZSTD_MAGIC:
            return data
        with self._zstd.open(io.BytesIO(data), "rb") as stream:
            return bytes(stream.read())


@contextmanager
def opened(files: Sequence[Path]) -> Iterator[Storage]:
    """Open the files. Those that are compressed as a whole are unpacked into a temporary folder."""
    try:
        from rosbags.rosbag2 import Reader
    except ImportError as error:
        raise HddcError(
            f"reading a bag needs rosbags ({error}). Run: pip install rosbags"
        ) from None
    with ExitStack() as stack:
        readers = []
        for path in files:
            with _blaming(path):
                readers.append(stack.enter_context(Reader(_uncompressed(path, stack))))
        with _blaming(files[0] if len(files) == 1 else files[0].parent):
            yield Storage(readers)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except (HddcError, OSError):
        raise
    except Exception as error:  # each storage format and compression has errors of its own
        raise InputError(
            f"{path} cannot be read as a rosbag2 recording: {str(error).rstrip('.')}. "
            "If the recorder was cut off, try mcap recover or ros2 bag reindex."
        ) from error


def _uncompressed(path: Path, stack: ExitStack) -> Path:
    with path.open("rb") as file:
        if file.read(len(_ZSTD_MAGIC)) != _ZSTD_MAGIC:
            return path
    plain = Path(stack.enter_context(TemporaryDirectory()), plain_name(path.name))
    with _zstd().open(path, "rb") as source, plain.open("wb") as target:
        shutil.copyfileobj(source, target)
    return plain


def _zstd() -> Any:
    for name in _ZSTD_MODULES:
        with suppress(ImportError):
            return import_module(name)
    raise HddcError("reading a bag needs a zstd library. Run: pip install zstandard")
