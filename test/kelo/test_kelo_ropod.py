"""A real ROPOD's log, from its raw fields to the twist and the yaw rate."""

import struct
from dataclasses import replace

import numpy as np
import pytest

from hddc_solver import Controller, load_platform
from hddc_solver.kelo._frames import decode, encode
from hddc_solver.robot.drives._gyros import Gyros

ROPOD = load_platform("ropod")
FIELDS = {
    **{"encoder_1": 20, "velocity_1": 24, "current_1_q": 32},
    **{"encoder_2": 68, "velocity_2": 72, "current_2_q": 80},
    **{"encoder_pivot": 116, "velocity_pivot": 120, "gyro_x": 148, "gyro_y": 152, "gyro_z": 156},
}
"""The byte offsets in a drive's inputs."""


@pytest.fixture(scope="module")
def log(reference_data):
    """A row for each moment, and a column for each drive."""
    table = np.genfromtxt(reference_data / "ropod_log.csv", delimiter=",", names=True)
    return table.reshape(-1, 4)


def read(row, drive):
    inputs = bytearray(172)
    struct.pack_into("<2HQ", inputs, 0, int(row["status1"]), int(row["status2"]), int(row[0] * 1e9))
    for name, offset in FIELDS.items():
        struct.pack_into("<f", inputs, offset, row[name])
    reading = decode(bytes(inputs), drive.swap_motors)
    return reading if reading.status.condition == "enabled" else None


def twists(log, platform):
    controller, found = Controller(platform, joint_state_timeout=1.0), []
    for rows in log:
        readings = list(map(read, rows, platform.drives))
        values = np.array([(r.pivot_angle, *r.speeds) if r else [np.nan] * 3 for r in readings])
        found.append(controller.step(rows["time"][0], values[:, 0], values[:, 1:]).twist)
    return np.array(found)


def test_the_preset_reads_the_base_as_moving_the_way_that_it_was_told(log):
    commanded = log["cmd_vx"][:, 0]
    unswapped = replace(ROPOD, drives=[replace(d, swap_motors=False) for d in ROPOD.drives])
    right, wrong = (twists(log, platform) for platform in (ROPOD, unswapped))
    assert 0.65 < right[:, 0] @ commanded / (commanded @ commanded) < 1.0
    assert wrong[:, 0] @ commanded < 0
    assert np.median(np.abs(right[:, 1:]), axis=0) == pytest.approx(0, abs=0.03)


def test_its_own_controller_sent_forward_currents_with_the_signs_that_we_send(log):
    cruising = log[(log["time"][:, 0] > 15) & (log["time"][:, 0] < 17)]
    theirs = [np.median(cruising[name]) for name in ("setpoint1", "setpoint2")]
    ours = struct.unpack_from("<2f", encode(("currents", 1, 1, 35), swapped=True), 4)
    assert list(np.sign(theirs)) == list(ours)


def test_the_gyros_axis_and_scale_are_learnt_and_the_swings_taken_out(log):
    gyros = Gyros(ROPOD)
    yaws = [gyros.update(rows["time"][0], list(map(read, rows, ROPOD.drives))) for rows in log]
    assert not any(yaws[:55])  # no castor has swung yet
    for gyro in gyros.gyros:
        assert gyro.trusted
        assert gyro.axis == pytest.approx((0, 0.5, 0), abs=0.03)
    rates, variances = np.array([yaw for yaw in yaws if yaw]).T
    assert len(rates) > 70
    assert np.abs(log["velocity_pivot"]).max() > 15
    assert abs(rates.mean()) < 0.05  # it drove straight
    assert np.median(np.abs(rates) / np.sqrt(variances)) < 1.5
