"""The frames, against a capture of a real base and against the protocol's byte offsets."""

import json
import struct
from dataclasses import astuple

import numpy as np
import pytest

from hddc_solver import load_platform
from hddc_solver.kelo._battery import decode_battery
from hddc_solver.kelo._frames import INPUT_SIZE, decode, encode
from hddc_solver.kelo._slaves import Slave
from hddc_solver.robot.drives._gyros import Gyros


def packets(capture):
    at = 0
    while at < len(capture):
        kind, size = struct.unpack_from("<2I", capture, at)
        if kind == 6:  # an enhanced packet block
            yield capture[at + 28 : at + 28 + struct.unpack_from("<I", capture, at + 20)[0]]
        at += size


@pytest.fixture(scope="module")
def freddy(reference_data):
    """The readings of each drive, by bus number, from the frames that passed all five slaves."""
    slaves = json.loads((reference_data / "freddy_bus.json").read_text())["Slaves"]
    frames = packets((reference_data / "freddy.pcapng").read_bytes())
    images = [frame[26:] for frame in frames if frame[26 + 964 :][:2] == b"\x0f\x00"]
    return {
        each["Slave ID"]: [
            decode(image[each["TX start offset"] :][:INPUT_SIZE]) for image in images
        ]
        for each in slaves
        if Slave(1, "", each["EEP Man"], each["EEP ID"], (172, 36)).role == "drive"
    }


def test_the_capture_shows_four_drives_at_rest_with_their_known_values(freddy):
    assert {number: len(each) for number, each in freddy.items()} == dict.fromkeys(
        (2, 6, 10, 11), 825
    )
    pivots = np.array([[reading.pivot_angle for reading in each] for each in freddy.values()])
    assert np.sort(pivots.mean(axis=1)) == pytest.approx([1.218, 2.313, 2.526, 3.267], abs=1e-3)
    readings = [reading for each in freddy.values() for reading in each]
    assert {reading.status.text for reading in readings} == {"safety stop (56/2051)"}
    voltages = [reading.voltage for reading in readings]
    assert (min(voltages), max(voltages)) == pytest.approx((25.3, 26.2), abs=0.05)
    assert 0.005 < np.abs([reading.speeds for reading in readings]).max() < 0.02
    assert 0.2 < np.abs([reading.currents for reading in readings]).max() < 0.5


def test_a_real_drive_s_clock_moves_on_with_every_frame(freddy):
    for readings in freddy.values():
        assert np.diff([reading.time for reading in readings]).min() > 0


def test_motor_1_is_the_right_wheel_and_counts_backwards():
    inputs = bytearray(172)
    for offset, value in {20: 1, 24: 2, 32: 3, 68: 4, 72: 5, 80: 6, 116: 7, 120: 8}.items():
        struct.pack_into("<f", inputs, offset, value)
    assert astuple(decode(bytes(inputs)))[2:7] == ((4, -1), (5, -2), (6, -3), 7, 8)
    layout = struct.Struct("<2H6fQ")
    assert layout.unpack(encode(("currents", 1, 2, 9))) == (0x3, 0, -2, 1, 9, -9, 9, -9, 0)
    assert layout.unpack(encode(("speeds", 1, 2, 5))) == (0xB, 0, -2, 1, 5, -5, 5, -5, 0)


def test_at_rest_the_gyros_biases_are_learnt_but_no_yaw_rate_is_given(freddy):
    gyros, frames = Gyros(load_platform("freddy")), list(zip(*freddy.values(), strict=True))
    assert not any(gyros.update((each[0].time - frames[0][0].time) * 1e-9, each) for each in frames)
    for gyro, readings in zip(gyros.gyros, freddy.values(), strict=True):
        assert np.std([each.gyro for each in readings]) == pytest.approx(0.037, abs=0.006)
        assert 0 < np.abs(gyro.bias).max() < 0.008


def test_any_inputs_decode_to_their_own_bytes_and_a_known_condition():
    random = np.random.default_rng(0)
    for _ in range(2000):
        inputs, swapped = random.bytes(INPUT_SIZE), bool(random.integers(2))
        reading, floats = decode(inputs, swapped), np.frombuffer(inputs, "<f4")
        left, right = (6, 18) if swapped else (18, 6)
        np.testing.assert_equal(reading.speeds, (floats[left], -floats[right]))
        np.testing.assert_equal((reading.pivot_angle, *reading.gyro), floats[[29, 37, 38, 39]])
        assert reading.status.condition in ("safety stop", "error")
        assert not decode_battery(random.bytes(68), swapped).charge > 1
