"""hddc check, and the files that it writes."""

import re
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from hddc_solver import Solver, load_platform

LOPSIDED = """\
limits: {max_linear_velocity: 5}
drives:
  - {name: a, x: 0.4, y: 0.1, wheel_diameter: [0.1, 0.12]}
  - {name: b, x: -0.1, y: -0.3, max_torque: 2, max_speed: 25, castor_offset: 0.03}
"""
TULIP = "num_wheels: 1\nvlin_max: 0.5\ncolour: red\nwheel0: {x: 0.2, y: 0, a: -2.5}\n"


def figures(report, label):
    return [float(word) for word in re.search(rf"^{label} (.*)", report, re.M)[1].split()]


@pytest.fixture
def lopsided(hddc):
    """The report on an uneven base, its Solver, and a grid over its castor poses."""
    Path("robot.yaml").write_text(LOPSIDED)
    poses = list(product(np.linspace(0, np.pi, 90, endpoint=False), repeat=2))
    return hddc("check", "robot.yaml").out, Solver("robot.yaml"), poses


def test_the_wrench_figures_are_what_the_solver_reaches_over_all_poses(lopsided):
    report, solver, poses = lopsided
    for axis, label in zip(np.eye(3), ["Fx N", "Fy N", "Mz N m"], strict=True):
        reached = [solver.distribute(1e4 * axis, pose).wrench @ axis for pose in poses]
        worst, best = figures(report, label)
        assert worst - 0.02 <= min(reached) <= worst * 1.02
        assert best * 0.95 <= max(reached) <= best + 0.02


def test_the_speed_figures_bring_one_wheel_to_its_limit(lopsided):
    report, solver, poses = lopsided

    def reach(twist, pose):
        speeds = solver.velocities_to_speeds(solver.twist_to_velocities(twist, pose))
        return 1 / np.max(np.abs(speeds) / [[35], [25]])

    drives = solver.platform.drives
    circling = [
        np.arctan2(d.x, -d.y) - np.arcsin(d.castor_offset / np.hypot(d.x, d.y)) for d in drives
    ]
    settled = {"vx m/s": [0, 0], "vy m/s": [np.pi / 2] * 2, "wz rad/s": circling}
    for twist, (label, trailing) in zip(np.eye(3), settled.items(), strict=True):
        worst = min(reach(twist, pose) for pose in poses[::91])
        assert figures(report, label) == pytest.approx([worst, reach(twist, trailing)], abs=0.01)
    assert "max_linear_velocity is above the 1.31 m/s" in report


def test_a_preset_shows_its_values_and_admits_its_guesses(hddc):
    done = hddc("check", "robile4")
    assert (done.status, done.err) == (0, "")
    assert re.search(r"rear_right +-0.233 +-0.1165 +0 +7", done.out)
    for fact in ("mass: 74 kg", "rear_right_pivot_joint", "Rank 3 of 3", "are guesses"):
        assert fact in done.out


def test_a_lone_drive_at_the_origin_has_rank_2_and_no_moment(hddc):
    Path("one.yaml").write_text("drives: [{x: 0, y: 0}]")
    done = hddc("check", "one.yaml")
    assert "Rank 2 of 3" in done.out
    assert (figures(done.out, "Mz N m"), done.err) == ([0, 0], "")


def test_a_kelo_tulip_file_is_written_in_our_form_with_its_notes(hddc):
    Path("tulip.yaml").write_text(TULIP)
    assert "not used: colour" in hddc("check", "tulip.yaml", "--output", "ours.yaml").out
    assert load_platform("ours.yaml") == load_platform("tulip.yaml")
    assert Path("ours.yaml").read_text().startswith("# Note: tulip.yaml: not used: colour.\n")


def test_only_force_replaces_a_file_and_it_keeps_its_link_and_mode(hddc):
    file, link = Path("mine.yaml"), Path("link.yaml")
    file.write_text("precious")
    file.chmod(0o640)
    link.symlink_to(file)
    done = hddc("check", "eddie", "--output", link)
    assert (done.status, file.read_text()) == (1, "precious")
    assert "--force" in done.err
    assert hddc("check", "eddie", "--output", link, "--force").status == 0
    assert load_platform(file) == load_platform("eddie")
    assert (link.is_symlink(), file.stat().st_mode & 0o777) == (True, 0o640)
    assert set(Path().iterdir()) == {file, link}


@pytest.mark.parametrize(
    ("target", "cause"),
    [(".", "is a folder"), ("new/", "is a folder"), ("no/a.yaml", "there is no folder")],
)
def test_an_impossible_output_exits_with_1(hddc, target, cause):
    done = hddc("check", "eddie", "--output", target, "--force")
    assert (done.status, list(Path().iterdir())) == (1, [])
    assert cause in done.err


def test_a_wrong_file_exits_with_1_and_writes_nothing(hddc):
    Path("robot.yaml").write_text("drives:\n- {x: 233, y: 0}")
    done = hddc("check", "robot.yaml", "--output", "out.yaml")
    assert (done.status, done.out, Path("out.yaml").exists()) == (1, "", False)
    assert done.err.startswith("hddc: robot.yaml:2: drives[0].x is 233")
