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
_MIB = 2**20  # bytes
_MAX_MESSAGE = 16 * _MIB  # Only joints and odometry are unpacked, and those take a few kB.
_MAX_CHUNK = 256 * _MIB  # An MCAP chunk has about 1 MiB, or one larger message such as a map.
_MAX_RATIO = 1000  # of unpacked to packed size. Measurements shrink about tenfold.
_ANY_RATIO = 256 * _MIB  # A bag may unpack to this much more, for blank maps and images.
_KEPT_FREE = 256 * _MIB  # of the temporary folder's disk, for the machine's other programs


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
                plain = data
                if data[: len(_ZSTD_MAGIC)] == _ZSTD_MAGIC:
                    what = f"a message on {source.topic} in {reader.path.name}"
                    plain = _unpacked(self._zstd, data, _MAX_MESSAGE, what)
                yield source, 1e-9 * (received - start), plain


@contextmanager
def opened(files: Sequence[Path]) -> Iterator[Storage]:
    """Open the files. Those that are compressed as a whole are unpacked into a temporary folder."""
    try:
        from rosbags.rosbag2 import Reader, storage_mcap
    except ImportError as error:
        raise HddcError(
            f"reading a bag needs rosbags ({error}). Run: pip install rosbags"
        ) from None
    with ExitStack() as stack:
        _limit_chunks(storage_mcap.DECOMPRESSORS, files[0].parent, stack)
        readers, allowance = [], _ANY_RATIO // len(files)
        for path in files:
            with _blaming(path):
                readers.append(stack.enter_context(Reader(_uncompressed(path, allowance, stack))))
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


def _unpacked(codec: Any, data: bytes, limit: int, what: str) -> bytes:
    """In pieces, since the size that a frame states may be absent or false."""
    plain = io.BytesIO()
    with codec.open(io.BytesIO(data), "rb") as stream:
        while piece := stream.read(io.DEFAULT_BUFFER_SIZE):
            if plain.tell() + len(piece) > limit:
                raise InputError(
                    f"{what} unpacks to more than the limit of {limit // _MIB} MiB. "
                    "Record only the joints and the odometry, or without compression."
                )
            plain.write(piece)
    return plain.getvalue()


def _limit_chunks(decompressors: dict[str, Any], folder: Path, stack: ExitStack) -> None:
    """rosbags unpacks a chunk of any size, so its table holds our functions while a bag is open."""
    what = f"an MCAP chunk in {folder}"
    stack.callback(decompressors.update, dict(decompressors))
    decompressors.update(
        zstd=lambda data, _: _unpacked(_zstd(), data, _MAX_CHUNK, what),
        lz4=lambda data, _: _unpacked(import_module("lz4.frame"), data, _MAX_CHUNK, what),
    )


def _uncompressed(path: Path, allowance: int, stack: ExitStack) -> Path:
    with path.open("rb") as file:
        if file.read(len(_ZSTD_MAGIC)) != _ZSTD_MAGIC:
            return path
    plain = Path(stack.enter_context(TemporaryDirectory()), plain_name(path.name))
    with path.open("rb") as file, _zstd().open(file, "rb") as source, plain.open("wb") as target:
        while piece := source.read(_MIB):
            if target.tell() > allowance + _MAX_RATIO * file.tell():
                raise InputError(
                    f"{path} unpacks to more than the limit of {_MAX_RATIO} times its size. "
                    "If you trust it, unpack it with zstd -d."
                )
            if shutil.disk_usage(plain.parent).free < _KEPT_FREE:
                raise InputError(
                    f"unpacking {path} leaves less than the limit of {_KEPT_FREE // _MIB} MiB free "
                    f"in {plain.parents[1]}. Set TMPDIR to a folder with more room."
                )
            target.write(piece)
    return plain


def _zstd() -> Any:
    for name in _ZSTD_MODULES:
        with suppress(ImportError):
            return import_module(name)
    raise HddcError("reading a bag needs a zstd library. Run: pip install zstandard")
