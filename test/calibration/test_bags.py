"""A bag reads the same from any of its files, however it is stored, and from kelo_tulip."""

import shutil
import struct
from dataclasses import replace

import numpy as np
import pytest
import yaml

pytest.importorskip("mujoco")
pytest.importorskip("rosbags")

from pushing import EPOCH, errors, joint_states, push, record
from rosbags.rosbag2 import StoragePlugin, Writer

from hddc_solver import InputError, load_platform
from hddc_solver.calibration import calibrate
from hddc_solver.calibration._bag import read
from hddc_solver.kelo._frames import decode


@pytest.fixture
def run():
    return push("robile2", 20, rate=50)


def samples(path):
    drives = load_platform("robile2").drives
    return read(path, drives, None, None, lambda _: None).joints[drives[0].pivot_joint]


def split_bag(run, folder, **options):
    """Two seconds in the parts 9 and 10, which sort the wrong way as text."""
    folder.mkdir()
    states, names = list(joint_states(run.part(slice(100)))), []
    for number, half in ((9, states[:50]), (10, states[50:])):
        part = record(folder.parent / f"part{number}", half, **options)
        metadata = yaml.safe_load((part / "metadata.yaml").read_text())
        (name,) = metadata["rosbag2_bagfile_information"]["relative_file_paths"]
        names.append(f"pushed_{number}.{name.partition('.')[2]}")
        shutil.move(part / name, folder / names[-1])
    metadata["rosbag2_bagfile_information"]["relative_file_paths"] = names
    (folder / "metadata.yaml").write_text(yaml.safe_dump(metadata))
    return [folder / name for name in names]


@pytest.mark.parametrize(
    ("storage", "compression"),
    [
        ("MCAP", "STORAGE"),
        *((s, c) for s in ("MCAP", "SQLITE3") for c in (None, "FILE", "MESSAGE")),
    ],
)
def test_a_split_bag_is_read_whole_from_any_of_its_files(run, tmp_path, storage, compression):
    expected = samples(record(tmp_path / "plain", joint_states(run.part(slice(100)))))
    folder = tmp_path / "pushed"
    parts = split_bag(run, folder, storage=storage, compression=compression)
    for path in (folder, folder / "metadata.yaml", *parts):
        np.testing.assert_array_equal(samples(path), expected)
    (folder / "metadata.yaml").unlink()
    np.testing.assert_array_equal(samples(folder), expected)
    np.testing.assert_array_equal(samples(parts[1])[:, 1:], expected[50:, 1:])


def test_a_missing_part_and_a_mix_of_bags_are_refused(run, tmp_path):
    first, _ = split_bag(run, tmp_path / "pushed")
    first.rename(first.with_name("other.mcap"))
    with pytest.raises(InputError, match=r"pushed_9\.mcap .* is missing"):
        samples(first.parent)
    first.with_name("metadata.yaml").unlink()
    with pytest.raises(InputError, match="holds the bags other, pushed"):
        samples(first.parent)


def process_data(position, velocity, swapped):
    """One drive's inputs as on the bus: motor 1, motor 2, then the pivot."""
    pivot, left, right = np.column_stack([position, velocity]) * [[1], [1], [-1]]
    floats = np.zeros(27)
    for start, (angle, speed) in zip(
        (0, 12, 24), (left, right, pivot) if swapped else (right, left, pivot), strict=True
    ):
        floats[start : start + 2] = angle % (2 * np.pi), speed
    return struct.pack("<2H2Q27fQ9f", 63, 2051, 0, 0, *floats, 0, *[0] * 9)


def wheels_input(run, row, swapped, header):
    """CDR, packed without rosbags: every field of 8 bytes is aligned to 8."""
    data = struct.pack("<2I", 0, 0) + struct.pack("<I4x", 1) if header else b""
    data += struct.pack("<I", len(swapped))
    for index, swap in enumerate(swapped):
        joints = slice(3 * index, 3 * index + 3)
        raw = process_data(run.positions[row, joints], run.velocities[row, joints], swap)
        assert decode(raw, swap).speeds == pytest.approx(run.velocities[row, joints][1:], abs=1e-4)
        for piece in (raw[:4], raw[4:128]):
            data += piece + bytes(-(len(data) + len(piece)) % 8)
        data += raw[128:]
    return b"\0\1\0\0" + data


def tulip_bag(path, run, swapped=(False, False), package="kelo_tulip", header=True, definition=""):
    with Writer(path, version=8, storage_plugin=StoragePlugin.SQLITE3) as writer:
        kind = f"{package}/msg/KeloDrivesInput"
        topic = writer.add_connection("/base/wheels_input", kind, msgdef=definition, rihs01="0")
        for row in range(0, len(run.times), 2):
            arrival = int(1e9 * (EPOCH + run.times[row]))
            writer.write(topic, arrival, wheels_input(run, row, swapped, header))
    return path


def own_definition():
    """The same bytes under a definition that is not the vendor's: only the bag can tell."""
    motors = [f"float32 encoder_{n}\nfloat32 velocity_{n}\nfloat32[10] rest_{n}\n" for n in "12"]
    return (
        f"uint32[4] extra\nKeloDriveInput[] wheels\n{'=' * 80}\nMSG: kelo_tulip/KeloDriveInput\n"
        f"uint32 status\nuint64[2] times\n{''.join(motors)}float32 encoder_pivot\n"
        "float32 velocity_pivot\nfloat32 voltage\nuint64 imu_ts\nfloat32[9] imu\n"
    )


@pytest.mark.parametrize(
    "options",
    [{}, {"package": "kelo_interfaces", "header": False}, {"definition": own_definition()}],
)
def test_kelo_tulips_wheels_input_is_calibrated(run, tmp_path, options):
    result = calibrate("robile2", tulip_bag(tmp_path / "bag", run, **options))
    assert errors(result.platform, run.platform)[0] < 0.2
    assert "order: front_left, front_right" in result.notes[0]


def test_swapped_motors_need_their_key_and_the_error_says_so(run, tmp_path):
    bag, preset = tulip_bag(tmp_path / "bag", run, (False, True)), load_platform("robile2")
    with pytest.raises(InputError, match=r"Set swap_motors: true for front_right\.$"):
        calibrate(preset, bag, topic="wheels_input")
    drives = [preset.drives[0], replace(preset.drives[1], swap_motors=True)]
    assert errors(calibrate(replace(preset, drives=drives), bag).platform, run.platform)[0] < 0.2
    with pytest.raises(InputError, match="has 2 drives, and the platform has 4"):
        calibrate("robile4", bag)
