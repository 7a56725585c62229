"""Recordings, from a Pilot through the real scribe to `hddc replay`."""

import json
import math
import os
import pickle
import random
import resource
import time
from pathlib import Path

import numpy as np
import pytest
from mcap.reader import make_reader
from mcap.writer import CompressionType, Writer

from hddc_solver import HddcError, load_platform
from hddc_solver.cli import main
from hddc_solver.recording._reading import read
from hddc_solver.recording._recorder import Recorded, Recorder, wait_for_last_files
from hddc_solver.robot._gate import Gate, Motors
from hddc_solver.robot._pilot import Pilot

STORED = Path(__file__).parents[1] / "released" / "format-1.mcap"
PATIENCE = 60.0  # s; only a failing test waits this long


class Desk:
    """A Pilot whose wheels obey at once."""

    def __init__(self, folder, platform="robile4", period=0.02):
        self.log, self.t, self.period = [], 0.0, period
        controller = Recorded(load_platform(platform), mode="velocity")
        self.recorder = Recorder(controller, folder, self.log.append)
        self.pilot = Pilot(controller, self.recorder, Gate(lambda: self.t))
        self.pilot.engage()
        self.speeds = np.zeros((len(controller.platform.drives), 3))
        self.positions = self.speeds.copy()

    def run(self, seconds, twist=(0.2, 0.0, 0.0), broken=False):
        for _ in range(round(seconds / self.period)):
            self.t += self.period
            if twist:
                self.pilot.command("twist", self.t, twist)
            self.positions += self.speeds * self.period
            speeds = self.speeds.ravel().tolist()
            speeds[1] = math.nan if broken else speeds[1]
            commands = self.pilot.step(
                self.t, self.positions.ravel().tolist(), speeds, None, Motors.FOLLOWING
            )
            self.speeds[:, 1:] = np.reshape(commands, (-1, 2))
        self.recorder.attend(self.pilot.stop_cause)
        return self

    def wait(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, "The condition never came true."
            self.recorder.attend(self.pilot.stop_cause)
            time.sleep(0.01)

    def save(self):
        path = self.recorder.save()
        self.wait(lambda: self.recorder.outcome(path))
        return Path(path)

    def close(self):
        self.recorder.close()
        wait_for_last_files()


@pytest.fixture
def desk(tmp_path):
    made = []

    def make(folder=tmp_path):
        made.append(Desk(folder))
        return made[-1]

    yield make
    for each in made:
        each.close()


def replay(capsys, *words):
    status = main(["replay", *map(str, words)])
    return status, "".join(capsys.readouterr())


def rewritten(target, change=lambda topic, data: data, compression=CompressionType.NONE, **facts):
    with STORED.open("rb") as source, target.open("wb") as file:
        reader, writer, ids = make_reader(source), Writer(file, compression=compression), {}
        writer.start("ros2")
        (metadata,) = reader.iter_metadata()
        writer.add_metadata(metadata.name, metadata.metadata | facts)
        for _, channel, message in reader.iter_messages(log_time_order=False):
            if channel.topic not in ids:
                ids[channel.topic] = writer.register_channel(channel.topic, "cdr", 0)
            data = change(channel.topic, message.data)
            writer.add_message(ids[channel.topic], message.log_time, data, 0)
        writer.finish()
    return target


def test_it_keeps_the_last_minute_and_replays_it_from_a_state_in_motion(desk, capsys):
    base = desk().run(35.0)
    controller = base.pilot.controller
    ahead = controller._records.estimate.pose[0] + np.array([0.0, 2.5])
    controller.command_trajectory(base.t, base.t + np.array([0, 20.0]), [(x, 0, 0) for x in ahead])
    base.run(22.0, None)
    controller.set_parameters(max_linear_velocity=0.1)
    controller.reset_odometry((1, 2, 3))
    controller.measure_yaw_rate(base.t, 0.01)
    path = base.run(50.0).save()
    assert 60 <= np.ptp(read(path).cycles["t"]) <= 71
    status, said = replay(capsys, path, "--check")
    assert (status, "bit for bit" in said, '"max_linear_velocity":0.1' in said) == (0, True, True)


def test_a_fault_is_saved_by_itself_and_named(desk, capsys):
    base = desk().run(1.0).run(0.5, broken=True)
    base.wait(lambda: base.log)
    status, said = replay(capsys, base.log[0].split(" in ", 1)[1], "--check")
    assert (status, "Saved because: Drive front_left: " in said) == (0, True)


def test_a_loop_that_dies_leaves_its_recording(desk, tmp_path):
    desk().run(1.0).recorder._give_up("as if it were killed")
    wait_for_last_files()
    (path,) = tmp_path.iterdir()
    assert read(path).facts["cause"] == "the loop's process has died"


def test_a_quiet_run_leaves_no_file(desk, tmp_path):
    desk().run(1.0).close()
    assert not list(tmp_path.iterdir())


def test_the_oldest_recordings_go_and_other_files_stay(desk, tmp_path, monkeypatch):
    monkeypatch.setenv("HDDC_RECORDINGS_MB", "0.25")
    (tmp_path / "mine.mcap").write_bytes(bytes(1_000_000))
    base = desk().run(1.0)
    paths = [base.save() for _ in range(5)]
    assert (paths[0].exists(), paths[-1].exists(), (tmp_path / "mine.mcap").exists()) == (
        False,
        True,
        True,
    )
    assert sum(each.stat().st_size for each in tmp_path.glob("hddc-*")) <= 250_000


def test_a_full_disk_costs_a_warning_and_leaves_no_part_of_a_file(desk, tmp_path):
    base = desk().run(1.0)
    resource.prlimit(base.recorder._scribe.pid, resource.RLIMIT_FSIZE, (20_000, 20_000))
    with pytest.raises(HddcError, match=r"cannot be written to .*: File too large"):
        base.save()
    base.pilot.stop()
    base.wait(lambda: base.log)
    assert "cannot be written" in base.log[0]
    assert not list(tmp_path.iterdir())


def test_the_loop_goes_on_without_its_scribe(desk):
    base = desk().run(0.2)
    base.recorder._scribe.kill()
    base.wait(lambda: base.log)
    assert base.run(1.0).pilot.output.twist[0] == pytest.approx(0.2, abs=0.01)
    assert len(base.log) == 1
    assert not base.pilot.controller.entries


@pytest.mark.parametrize("value", ["0", "-1", "much"])
def test_the_size_can_switch_it_off_and_a_bad_one_is_named(desk, monkeypatch, value):
    monkeypatch.setenv("HDDC_RECORDINGS_MB", value)
    base = desk().run(0.1)
    assert len(base.log) == (value != "0")
    with pytest.raises(HddcError, match=f"HDDC_RECORDINGS_MB is '?{value}"):
        base.save()


def test_a_file_of_format_1_opens_whole(capsys):
    recording = read(STORED)
    assert (recording.damage, recording.platform.name, len(recording.cycles["t"])) == (
        "",
        "robile2",
        250,
    )
    assert recording.cycles["twist"][100] == pytest.approx((0.2, 0, 0), abs=0.01)
    assert "Stopped: stop was called" in replay(capsys, STORED)[1]


def test_another_parameter_changes_the_commands_and_says_what_is_not_simulated(capsys, tmp_path):
    pytest.importorskip("matplotlib", reason="the sim extra is not installed")
    words = "--set", "max_linear_velocity", "0.1", "--plot", tmp_path / "a.svg"
    status, said = replay(capsys, STORED, *words)
    assert (status, "reaction is not simulated" in said, "commands differ" in said) == (
        0,
        True,
        True,
    )
    assert "robile2" in (tmp_path / "a.svg").read_text()
    assert "Did you mean twist_gain" in replay(capsys, STORED, "--set", "twist_gian", "1")[1]


def test_the_check_fails_where_a_command_was_another(capsys, tmp_path):
    path = rewritten(
        tmp_path / "a.mcap", lambda topic, x: x[:12] + bytes(24) if topic == "/cmd_vel" else x
    )
    status, said = replay(capsys, path, "--check")
    assert (status, "The commands differ" in said) == (1, True)


def test_a_file_that_is_cut_off_is_read_as_far_as_it_goes(capsys, tmp_path):
    (tmp_path / "a.mcap").write_bytes(STORED.read_bytes()[:-20_000])
    assert 0 < len(read(tmp_path / "a.mcap").cycles["t"]) < 250
    status, said = replay(capsys, tmp_path / "a.mcap")
    assert (status, "as far as it goes" in said) == (0, True)


@pytest.mark.parametrize("seed", range(20))
def test_any_damage_gets_a_message_of_ours(capsys, tmp_path, seed):
    chance, data = random.Random(seed), bytearray(STORED.read_bytes())
    place = int(len(data) ** chance.random())
    data[place : place + (len(data) if seed % 2 else 1)] = bytes([chance.randrange(256)])
    (tmp_path / "a.mcap").write_bytes(data)
    assert "unexpected" not in replay(capsys, tmp_path / "a.mcap", "--check")[1]


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"", "empty"),
        (b"drives: []", "not an MCAP file"),
        (b"SQLite format 3\0", "a rosbag2 database"),
        (b"\x89MCAP0\r\n" + bytes(300), "an MCAP file that .* another program's"),
        (pickle.dumps(os.getcwd), "a pickle"),
    ],
)
def test_another_kind_of_file_is_refused_by_name(tmp_path, content, kind):
    (tmp_path / "a.mcap").write_bytes(content)
    with pytest.raises(HddcError, match=f"a.mcap is {kind}, and no recording"):
        read(tmp_path / "a.mcap")


def test_a_later_format_and_a_compressed_copy_are_refused(tmp_path):
    with pytest.raises(HddcError, match="has format '2'"):
        read(rewritten(tmp_path / "a.mcap", format="2"))
    with pytest.raises(HddcError, match="compressed afterwards"):
        read(rewritten(tmp_path / "b.mcap", compression=CompressionType.ZSTD))


def test_a_file_can_neither_call_other_methods_nor_set_a_wild_index(capsys, tmp_path):
    call = bytes(8) + json.dumps(["__setstate__", [{}], {}]).encode() + b"\0"
    path = rewritten(tmp_path / "a.mcap", lambda topic, data: call if topic == "/call" else data)
    assert "'__setstate__' is no command" in replay(capsys, path, "--check")[1]
    path = rewritten(tmp_path / "b.mcap", lambda _, x: x.replace(b'"newest":', b'"newest":9999999'))
    assert "starts anew" in replay(capsys, path, "--check")[1]


def test_a_ros_2_reader_decodes_each_message_by_its_schema():
    typesys = pytest.importorskip("rosbags.typesys", reason="the calibrate extra is not installed")
    store, decoded = typesys.get_typestore(typesys.Stores.EMPTY), {}
    with STORED.open("rb") as file:
        for schema, channel, message in make_reader(file).iter_messages():
            store.register(typesys.get_types_from_msg(schema.data.decode(), schema.name))
            decoded[channel.topic] = store.deserialize_cdr(message.data, schema.name)
    assert list(decoded["/cycle"].pose) == list(read(STORED).cycles["pose"][-1])
    assert decoded["/cmd_vel"].vx == 0.2
    assert decoded["/event"].data.startswith("State")
