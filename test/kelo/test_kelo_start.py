"""The real master starts emulated slaves, or says why it will not."""

import shutil
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from ethercat_slaves import INIT, OP, SAFE_OP
from kelo_bench import KINDS, NUMBERS, PORT, ROBOT, told
from kelo_remote import wait

from hddc_solver import HddcError, PlatformError, load_platform
from hddc_solver.cli import main
from hddc_solver.description import dump_platform

HDDC = [sys.executable, "-m", "hddc_solver.cli"]


def never_enabled(emulator):
    return all(told(emulator.truth(), number) == ["off"] for number in NUMBERS)


def test_all_slaves_reach_op_with_zero_outputs_and_end_in_init(bench, emulator):
    rig = bench()
    rig.run(0.1)
    assert rig.truth["states"] == [OP] * 9
    assert not any(b"".join(rig.truth["outputs"]))
    assert (*rig.backend.frame_losses(), rig.log) == (0, 0, [])
    rig.backend.close()
    assert rig.truth["states"] == [INIT] * 9


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        ("stranger", r"b is slave 3 \(\?\), which has the unknown product id 0x0badc0de"),
        ("long drive", "b is slave 3 .KELOD105., which has the unknown frame size 180 / 36"),
    ],
)
def test_an_unknown_slave_in_a_drive_s_place_stops_everything(bench, emulator, robot, kind, cause):
    emulator.build(robot, [*KINDS[:2], kind, *KINDS[3:]])
    with pytest.raises(HddcError, match=cause):
        bench()
    assert max(emulator.truth()["highest states"]) == SAFE_OP


def test_other_unknown_slaves_and_unlisted_drives_are_named_and_left_off(bench, emulator, robot):
    emulator.build(robot, [*KINDS, "stranger", "drive"])
    rig = bench().enable()
    assert rig.run(0.1, [0.1] * 8).all()
    assert rig.truth["highest states"][9:] == [SAFE_OP, OP]
    assert not any(rig.truth["outputs"][10])
    assert "slave 10 (?) has the unknown product id" in rig.log[0]
    assert "slave 11 (KELOD105) is a drive that the platform file lacks" in rig.log[1]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("number: 3", "number: 2", "b is slave 2 .KELORH53., which is a hub. .* 3, 5, 7, 9"),
        ("number: 3", "number: 12", "b is number 12, but the bus ends at 9"),
        (", ethercat_number: 3", "", "b has no ethercat_number"),
        ("drives:", "board_commands: {2: 1}\ndrives:", "board_commands names slave 2"),
    ],
)
def test_a_file_that_does_not_match_the_bus_is_refused(bench, emulator, robot, old, new, cause):
    robot.write_text(ROBOT.replace(old, new))
    with pytest.raises(HddcError, match=cause):
        bench()
    assert never_enabled(emulator)


def test_more_process_data_than_pysoem_holds_is_refused(bench, emulator, robot):
    emulator.build(robot, [*KINDS, *["drive"] * 16])
    with pytest.raises(HddcError, match="4240 bytes of process data"):
        bench()


def test_a_slave_that_will_not_enter_op_is_named(bench, emulator, monkeypatch):
    monkeypatch.setattr("hddc_solver.kelo._bus._START_TIMEOUT", 0.5)
    emulator.set_slave(5, refuses_op=True)
    with pytest.raises(
        HddcError, match=r"slave 5 \(KELOD105\) is in EtherCAT state 0x.4, not in OP"
    ):
        bench()


@pytest.mark.parametrize(("passive", "command"), [(False, 0x20), (True, 0)])
def test_eddie_s_board_gets_its_command_unless_passive(bench, emulator, robot, passive, command):
    robot.write_text(dump_platform(load_platform("eddie")))
    emulator.build(robot, ["eddie's board", "hub", "drive", "drive", "battery", "drive", "drive"])
    rig = bench(passive=passive)
    rig.run(0.01)
    assert rig.truth["outputs"][0] == bytes([0, 0, command, 0, 0, 0])
    assert rig.truth["outputs"][4] == bytes(12)


@pytest.mark.parametrize(
    ("commands", "cause"),
    [
        ("32", "board_commands is '32', but must map bus numbers"),
        ("{0: 1}", "board_commands.0 is 0, but must be from 1"),
        ("{1: -1}", "board_commands.1 is -1, but must be from 0"),
        ("{3: 1}", "board_commands.3 has the bus number of the drive b"),
        ("{1: 1, 1.0: 2}", "board_commands.1"),
    ],
)
def test_bad_board_commands_are_refused_with_their_line(robot, commands, cause):
    robot.write_text(f"{ROBOT}board_commands: {commands}\n")
    with pytest.raises(PlatformError, match=f"robot.yaml:9: {cause}"):
        load_platform(robot)


def test_scan_shows_the_slaves_and_the_angles_and_enables_nothing(emulator, robot, capsys):
    emulator.build(robot, KINDS, np.radians([10, -20, 170, 90]))
    emulator.set_drive(9, status=(56, 2051))
    emulator.set_drive(5, frozen=True)
    assert main(["scan", str(robot)]) == 0
    rows = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "1 KELO_ROBILE 0x4c4f43 0x02100101 68/12 battery -" in rows
    assert "7 KELOD105 0x500 0x02001001 172/36 drive a" in rows
    assert "The bus matches cart." in rows
    assert rows[-4:] == [
        "b 3 disabled (60/2051) 2.611 -20.0 0.00 0.00 25.5",
        "d 5 no answer - - - - -",
        "a 7 disabled (60/2051) 3.658 10.0 0.00 0.00 25.5",
        "c 9 safety stop (56/2051) 3.567 170.0 0.00 0.00 25.5",
    ]
    assert never_enabled(emulator)


def test_scan_with_a_wrong_file_still_shows_the_drives(emulator, capsys):
    assert main(["scan", "kelo500", "--interface", PORT]) == 1
    out, err = capsys.readouterr()
    assert out.count("disabled") >= 4
    assert "front_left is slave 2 (KELORH53), which is a hub" in err


def test_scan_watches_until_ctrl_c_and_keeps_the_bus_to_itself(emulator, robot, tmp_path, capsys):
    log = tmp_path / "log"
    with log.open("w") as file:
        process = subprocess.Popen(
            [*HDDC, "scan", robot, "--watch"],
            stdout=file,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    try:
        wait(lambda: log.read_text().count("pivot deg") >= 2)
        assert main(["scan", str(robot)]) == 1
        assert "Another EtherCAT master is using ecat" in capsys.readouterr().err
        assert emulator.truth()["states"] == [OP] * 9
    finally:
        process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0


def test_a_foreign_master_is_heard_and_left_alone(emulator, robot, capsys, monkeypatch):
    monkeypatch.setattr("hddc_solver.kelo._interface._LISTENING", 60)
    done = threading.Event()
    master = threading.Thread(
        target=wait, args=[lambda: emulator.send_as_master() or done.is_set()]
    )
    master.start()
    status = main(["scan", str(robot)])
    done.set()
    master.join()
    assert status == 1
    assert "Another EtherCAT master" in capsys.readouterr().err
    assert emulator.truth()["highest states"] == [INIT] * 9


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "No interface set. Give the port"),
        (["--interface", "x" * 99], "This machine has: lo, "),
        (["--interface", "lo"], "lo is the loopback interface"),
    ],
)
def test_scan_explains_a_wrong_interface(emulator, capsys, words, cause):
    assert main(["scan", "robile4", *words]) == 1
    assert cause in capsys.readouterr().err


def test_scan_explains_an_empty_bus_and_a_missing_link(emulator, robot, capsys):
    emulator.set(slaves=[])
    assert main(["scan", str(robot)]) == 1
    assert "No EtherCAT slave answers on ecat" in capsys.readouterr().err
    emulator.link(False)
    wait(lambda: main(["scan", str(robot)]) and "ecat has no link" in capsys.readouterr().err)
    assert main(["scan", str(robot), "--interface", "slaves"]) == 1
    assert "sudo ip link set slaves up" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("kept", "status"), [("+net_raw", 1), ("+net_admin", 1), ("+net_raw,+net_admin", 0)]
)
def test_the_bus_takes_just_the_two_capabilities_that_are_named(emulator, robot, kept, status):
    if not shutil.which("setpriv"):
        pytest.skip("dropping capabilities needs setpriv")
    command = ["setpriv", f"--bounding-set=-all,+dac_override,{kept}", "--inh-caps=-all", *HDDC]
    result = subprocess.run([*command, "scan", robot], capture_output=True, text=True, check=False)
    assert result.returncode == status
    assert ("CAP_NET_RAW and CAP_NET_ADMIN" in result.stderr) == bool(status)
