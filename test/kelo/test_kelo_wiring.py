"""Both wirings on the emulator, and the push check that tells them apart."""

import subprocess
import sys

import numpy as np
import pytest
from kelo_bench import KINDS, NUMBERS, ROBOT, told
from kelo_remote import PATIENCE, ROOT

from hddc_solver import Controller, load_platform
from hddc_solver.kelo._frames import decode
from hddc_solver.kelo._push_check import PushCheck

SWAPPED = ROBOT + "drive_defaults: {swap_motors: true}\n"
FORWARDS, LEFT = (0.5, 0, 0), (0, 0.5, 0)


def build(emulator, robot, truth, stated, angles=(2.5, -1.0, 3.0, 0.4)):
    robot.write_text(truth)
    emulator.build(robot, KINDS, angles)
    robot.write_text(stated)


@pytest.mark.parametrize("mode", ["effort", "velocity"])
@pytest.mark.parametrize(("stated", "way"), [(SWAPPED, 1), (ROBOT, -1)], ids=["key", "no key"])
def test_a_swapped_base_drives_forwards_only_with_the_key(
    bench, emulator, robot, mode, stated, way
):
    build(emulator, robot, SWAPPED, stated, angles=[0.0] * 4)
    rig, controller = bench(mode=mode).enable(), Controller(robot, mode=mode)
    for _ in range(150):
        (output,) = rig.control([controller], (0.1, 0, 0))
    assert output.twist[0] == pytest.approx(0.1, abs=0.01)
    assert rig.truth["twist"] == pytest.approx((0.1 * way, 0, 0), abs=0.01)


def findings(rig, robot, pushes=(FORWARDS, LEFT)):
    checks = [PushCheck(drive) for drive in load_platform(robot).drives]
    for legs, push in enumerate(pushes, 1):
        rig.emulator.set(hand=np.array(push))
        for _ in range(600):
            rig.run(0.002)
            for check in checks:
                check.take(decode(rig.backend.bus.inputs(check.drive.ethercat_number)), legs)
    return [list(check.findings()) for check in checks]


def test_the_push_check_names_each_wrong_key(bench, emulator, robot):
    truth = ROBOT.replace("number: 7", "number: 7, swap_motors: true")
    truth = truth.replace("number: 3", "number: 3, left_sign: -1, right_sign: -1")
    truth = truth.replace("number: 9", "number: 9, swap_motors: true, left_sign: -1")
    build(emulator, robot, truth, ROBOT.replace("2.08", "-1.06"))
    rig = bench(passive=True)
    a, b, c, (d,) = findings(rig, robot)
    assert a == ["set swap_motors: true"]
    assert b == ["set left_sign: -1", "set right_sign: -1"]
    assert c == ["set swap_motors: true", "set left_sign: -1"]
    assert d.startswith("set pivot_offset: 2.")
    assert float(d.split()[2]) == pytest.approx(2.08, abs=0.03)
    assert d.endswith("half a turn off)")
    robot.write_text(truth)
    assert findings(rig, robot) == [[]] * 4


@pytest.mark.parametrize(
    ("second", "advice"), [((0, -0.5, 0), "turned clockwise"), ((-0.45, 0.2, 0), "not 90°")]
)
def test_a_wrong_push_changes_no_key(bench, robot, second, advice):
    for (finding,) in findings(bench(passive=True), robot, (FORWARDS, second)):
        assert advice in finding


@pytest.mark.parametrize(
    ("stated", "status", "writes"),
    [(SWAPPED, 0, False), (ROBOT, 1, False), (ROBOT, 0, True)],
    ids=["key", "no key", "output"],
)
def test_scan_leads_the_owner_through_the_check(emulator, robot, stated, status, writes):
    build(emulator, robot, SWAPPED, stated)
    command = [sys.executable, "-m", "hddc_solver.cli", "scan", robot, "--push"]
    command += ["--output", robot.with_name("mended.yaml")] * writes
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, cwd=ROOT, text=True, **pipes) as scan:
        said = ""
        for line in scan.stdout:
            said += line
            for word, push in (("forwards", FORWARDS), ("its left", LEFT)):
                if word in line:
                    emulator.set(hand=np.array(push))
        assert scan.wait(PATIENCE) == status
    assert said.count("set swap_motors: true") == 4 * (stated == ROBOT)
    assert ("are right" in said) == (stated == SWAPPED)
    if writes:
        robot.write_text(SWAPPED)
        assert load_platform(command[-1]).drives == load_platform(robot).drives
    assert all(told(emulator.truth(), number) == ["off"] for number in NUMBERS)
