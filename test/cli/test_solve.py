"""hddc solve."""

import json

import numpy as np
import pytest

from hddc_solver import Solver, load_platform


def solve(hddc, line):
    return hddc("solve", *line.split())


def test_the_printed_forces_add_up_to_the_wrench(hddc):
    line = "robile4 --wrench 40 -1e-3 -5. --angles -.5 1 -2E0 3 --json"
    result = json.loads(solve(hddc, line).out)
    assert result["pivot_angles"] == [-0.5, 1, -2, 3]
    forces = np.array(result["pivot_forces"]) @ [1, 1j] * np.exp([-0.5j, 1j, -2j, 3j])
    places = np.array([drive.x + 1j * drive.y for drive in load_platform("robile4").drives])
    total = [forces.sum().real, forces.sum().imag, (places.conj() * forces).sum().imag]
    assert total == pytest.approx([40, -1e-3, -5])
    assert result["wrench"] == pytest.approx(result["requested_wrench"])
    assert (result["rank"], result["saturated"]) == (3, False)


def test_the_table_shares_a_push_equally_among_aligned_drives(hddc):
    lines = solve(hddc, "robile4 --wrench 160 0 0").out.splitlines()
    for line in lines[1:5]:  # 40 N each, on two wheels of radius 0.0525 m
        assert line.split()[1:] == ["0.000", "40.000", "0.000", "1.050", "1.050"]
    assert lines[-1].split() == ["delivered", "160.000", "0.000", "0.000"]


@pytest.mark.parametrize("saturation", ["none", "scale", "direction", "closest", "priority"])
@pytest.mark.parametrize("inverse", ["pseudo", "damped", "iterated"])
def test_the_options_reach_the_solver(hddc, saturation, inverse):
    options = f"--saturation {saturation} --inverse {inverse} --json"
    result = json.loads(solve(hddc, f"robile2 --wrench 500 90 30 --angles 0.3 {options}").out)
    solver = Solver("robile2", saturation=saturation, inverse=inverse)
    expected = solver.distribute([500, 90, 30], [0.3, 0.3])
    assert result["wheel_torques"] == expected.wheel_torques.tolist()


@pytest.mark.parametrize(
    ("line", "remark"),
    [
        ("robile1 --wrench 0 0 1", "The rank is 2 of 3"),
        ("robile4 --wrench 9000 0 0", "Saturated"),
        ("robile2 --wrench 9000 0 0 --saturation none", "torque limit: front_left, front_right."),
    ],
)
def test_a_wrench_that_cannot_be_had_says_why(hddc, line, remark):
    assert remark in solve(hddc, line).out


def test_angles_that_look_like_degrees_get_a_warning_beside_clean_json(hddc):
    done = solve(hddc, "robile4 --wrench 1 0 0 --angles 90 --json")
    assert "hddc: warning: the angle 90 is taken as radians" in done.err
    assert json.loads(done.out)["pivot_angles"] == [90] * 4


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "required: --wrench"),
        ("--wrench 1 2", "expected 3 arguments"),
        ("--wrench 1 2 -inf", "'-inf' is not a finite number"),
        ("--wrench 1 2 -0,5", "points in decimals"),
        ("--wrench 1 2 3 --angles 0 0", "one per drive (4)"),
        ("--wrench 1 2 3 --inverse best", "pseudo"),
    ],
)
def test_wrong_usage_exits_with_2(hddc, options, cause):
    done = solve(hddc, f"robile4 {options}")
    assert (done.status, done.out) == (2, "")
    assert cause in done.err
