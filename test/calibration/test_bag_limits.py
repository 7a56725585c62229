"""A bag that would take all the time, memory or disk is refused, with the limit named."""

import shutil
from types import SimpleNamespace

import pytest

pytest.importorskip("rosbags")

from mcap import writer
from rosbags.rosbag2 import storage_mcap

from hddc_solver import InputError
from hddc_solver.calibration._files import storage_files
from hddc_solver.calibration._storage import _zstd, opened

MIB = 2**20


def zeros(mebibytes):
    return _zstd().compress(bytes(MIB)) * mebibytes


def read_all(path):
    with opened([path]) as storage:
        return [data for _, _, data in storage.messages(storage.connections)]


def mcap(path, data, compression="NONE"):
    with path.open("wb") as file:
        out = writer.Writer(file, compression=writer.CompressionType[compression])
        out.start("ros2")
        schema = out.register_schema("std_msgs/msg/Empty", "ros2msg", b"")
        channel = out.register_channel("/joints", "cdr", schema, {"offered_qos_profiles": ""})
        out.add_message(channel, 1, data, 1)
        out.finish()
    return path


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("[" * 2000 + "]" * 2000, "32 levels"),
        ("- " * 2000, "32 levels"),
        ("- a\n" * MIB, "2 MiB"),
        ("- a\n" * 250_000, "200000 values"),
    ],
    ids=["brackets", "dashes", "size", "values"],
)
def test_metadata_beyond_a_limit_is_refused(tmp_path, text, limit):
    (tmp_path / "metadata.yaml").write_text(text)
    with pytest.raises(InputError, match=f"metadata.yaml .* limit of {limit}"):
        storage_files(tmp_path)


def test_the_metadata_of_a_day_split_by_the_minute_is_read(tmp_path):
    names = [f"rosbag2_2025_01_01-00_00_00_{minute}.mcap" for minute in range(24 * 60)]
    part = "starting_time: {nanoseconds_since_epoch: 1}, duration: {nanoseconds: 1}"
    files = "".join(f"  - {{path: {name}, {part}, message_count: 1}}\n" for name in names)
    (tmp_path / "metadata.yaml").write_text(
        f"rosbag2_bagfile_information:\n  relative_file_paths: {names}\n  files:\n{files}"
    )
    for name in names:
        (tmp_path / name).touch()
    assert storage_files(tmp_path) == ([tmp_path / name for name in names], [])


def test_a_message_that_unpacks_to_gigabytes_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"/joints .* limit of 16 MiB"):
        read_all(mcap(tmp_path / "a.mcap", zeros(3000)))


@pytest.mark.parametrize("compression", ["ZSTD", "LZ4"])
def test_a_chunk_is_read_up_to_its_limit(tmp_path, monkeypatch, compression):
    monkeypatch.setattr("hddc_solver.calibration._storage._MAX_CHUNK", 2 * MIB)
    theirs = dict(storage_mcap.DECOMPRESSORS)
    assert read_all(mcap(tmp_path / "a.mcap", bytes(MIB), compression)) == [bytes(MIB)]
    with pytest.raises(InputError, match=r"^an MCAP chunk .* limit of 2 MiB"):
        read_all(mcap(tmp_path / "b.mcap", bytes(3 * MIB), compression))
    assert theirs == storage_mcap.DECOMPRESSORS


def test_a_file_that_unpacks_to_gigabytes_is_refused(tmp_path):
    (path := tmp_path / "a.db3.zstd").write_bytes(zeros(3000))
    with pytest.raises(InputError, match="limit of 1000 times its size"):
        read_all(path)


def test_unpacking_stops_before_the_disk_is_full(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=MIB))
    (path := tmp_path / "a.db3.zstd").write_bytes(zeros(2))
    with pytest.raises(InputError, match=r"limit of 256 MiB free .* TMPDIR"):
        read_all(path)
