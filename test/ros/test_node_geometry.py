"""The service save_platform, and doubts about the geometry."""

from dataclasses import replace
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticStatus
from std_srvs.srv import Trigger

from hddc_solver import load_platform
from hddc_solver.description import dump_platform


def askew(state):
    state.position[0] = 0.13
    return [state]


def test_what_was_learnt_is_saved_to_new_files_with_every_key(rig, tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    keys = {"interface": "eth7", "limits": {"max_linear_jerk": 9}, "board_commands": {40: 0x20}}
    stated, file = replace(load_platform("robile4"), name="../a b", **keys), tmp_path / "base.yaml"
    file.write_text(dump_platform(stated), "utf-8")
    base = rig(platform=str(file))
    base.run(60, speed=0.8, change=askew)
    paths = {Path(base.call(Trigger, "save_platform").message) for _ in range(3)}
    assert len(paths) == 3
    assert paths == set((tmp_path / "hddc_solver").iterdir())
    saved = load_platform(paths.pop())
    assert saved == base.node.loop.controller.learned_platform() != stated
    assert replace(saved, drives=stated.drives) == stated == load_platform(file)


def test_a_folder_that_cannot_be_written_is_named(rig, tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    (tmp_path / "hddc_solver").write_text("in the way")
    answer = rig().call(Trigger, "save_platform")
    assert not answer.success
    assert f"Cannot write the platform to {tmp_path}" in answer.message


def test_an_error_beyond_the_bounds_is_in_the_log_and_the_diagnostics(rig):
    base = rig()
    base.node.loop.controller._records.corrections.offsets = [0.1] + 127 * [0.0]
    warning = f"pivot_offset of {base.platform.drives[0].name}"
    base.run(1)
    base.wait_for_log(warning)
    level, message, _ = base.health()["control"]
    assert level == DiagnosticStatus.WARN
    assert warning in message
