"""hddc calibrate, on a bag of a base that was pushed in MuJoCo."""

import re
import shutil
from pathlib import Path

import pytest

pytest.importorskip("mujoco")
pytest.importorskip("rosbags")

from pushing import errors, joint_states, push, record

from hddc_solver import load_platform


@pytest.fixture(scope="module")
def run():
    return push("robile2", 20, rate=50)


@pytest.fixture(scope="module")
def bag(run, tmp_path_factory):
    return record(tmp_path_factory.mktemp("bags") / "pushed", joint_states(run))


def test_it_reports_plots_and_writes_a_platform_that_loads(hddc, run, bag):
    pytest.importorskip("matplotlib")
    Path("base.yaml").write_text("old")
    done = hddc(
        "calibrate", "robile2", bag, "--output", "base.yaml", "--plot", "base.svg", "--force"
    )
    assert done.status == 0
    assert "100%" in done.err
    assert errors(load_platform("base.yaml"), run.platform)[0] < 0.2
    assert Path("base.yaml").read_text().count("pivot_offset:") == 2
    assert len(re.findall(r"\((?:deg|mm)\)(?: +-?\d+\.\d+){3}\n", done.out)) == 8
    before, after = map(float, re.search(r"(\S+) mm/s before, (\S+) mm/s after", done.out).groups())
    assert after < before / 20
    assert "<svg" in Path("base.svg").read_text()


def test_kept_values_are_marked_in_the_report_and_in_the_file(hddc, tmp_path):
    record(tmp_path / "one", joint_states(push("robile1", 15, rate=50)))
    done = hddc("calibrate", "robile1", "one", "--output", "base.yaml")
    assert done.status == 0
    assert "did not reveal 4 of the values" in done.out
    assert Path("base.yaml").read_text().count("# Not calibrated") == 4
    assert load_platform("base.yaml") == load_platform("robile1")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("pushed --output old.png", "old.png exists"),
        ("pushed --output new.yaml --plot old.png", "old.png exists"),
        ("pushed --output new.png --plot new.png", "the same file"),
        ("pushed --output new.yaml --plot new.txt", "must end in"),
        ("pushed --output pushed/metadata.yaml --force", "part of the recording"),
        ("nowhere --output new.yaml", "there is no bag nowhere"),
        ("empty --output new.yaml", "has no metadata.yaml"),
        ("old.png --output new.yaml", "cannot be read as a rosbag2"),
        ("cut.mcap --output new.yaml", "mcap recover"),
        ("pushed --output new.yaml --topic arm", "It has: /joint_states"),
        ("pushed --output new.yaml --odometry odom", "no nav_msgs/msg/Odometry"),
    ],
)
def test_a_refusal_names_its_cause_and_touches_no_file(hddc, bag, words, message):
    def files():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    shutil.copytree(bag, "pushed")
    Path("empty").mkdir()
    Path("old.png").write_text("old")
    Path("cut.mcap").write_bytes(next(bag.glob("*.mcap")).read_bytes()[:9999])
    before = files()
    done = hddc("calibrate", "robile2", *words.split())
    assert done.status == 1
    assert message in done.err
    assert files() == before
