"""Parameters reach what they are meant for, at start-up and while active."""

from pathlib import Path

import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from node_rig import PERIOD, RADIUS, rolling, twist

from hddc_solver.control import PARAMETERS
from hddc_solver.ros.solver._parameters import manual_page

ROOT = Path(__file__).parents[2]


def another_value(parameter):
    """A valid value that is not the default."""
    default = parameter.default
    if parameter.name == "disabled_drives":
        return ["rear_left"]
    if isinstance(default, tuple):
        return list(default[::-1]) if parameter.choices else [2 * each for each in default]
    if parameter.choices:
        return next(each for each in parameter.choices if each != default)
    return not default if isinstance(default, bool) else default + 1


def as_kept(values):
    return {k: tuple(v) if isinstance(v, list) else v for k, v in values.items()}


def test_every_parameter_of_the_controller_reaches_it_at_start_up(rig):
    values = {each.name: another_value(each) for each in PARAMETERS}
    assert dict(rig(**values).node.loop.controller.parameters) == as_kept(values)


def test_every_live_parameter_of_the_controller_reaches_it_while_active(rig):
    base = rig()
    for each in (each for each in PARAMETERS if each.live):
        change = {each.name: another_value(each)}
        assert base.set(**change).successful
        assert as_kept(change).items() <= base.node.loop.controller.parameters.items()
    assert base.node.state == "active"


def test_a_limit_that_is_lowered_while_driving_slows_the_base(rig):
    base = rig(max_linear_acceleration=10)
    base.run(10, speed=0.4, cmd_vel=twist(0.4))
    assert base.set(max_linear_velocity=0.2).successful
    base.run(10, speed=0.2, cmd_vel=twist(0.4))
    assert base.wheels == pytest.approx([0.2 / RADIUS] * 8, rel=0.1)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"max_linear_velocity": -1.0}, "max_linear_velocity is -1.0"),
        ({"max_linear_velocity": "fast"}, "a finite number"),
        ({"max_linear_velocity": None}, "a finite number"),
        ({"wrench_weight": [1.0, -1.0, 1.0]}, "wrench_weight"),
        ({"force_weight": [1.0] * 5}, "force_weight"),
        ({"disabled_drives": ["middle"]}, "middle"),
        ({"mode": "effort"}, "only while the node is unconfigured"),
        ({"platform": "freddy"}, "only while the node is unconfigured"),
    ],
)
def test_a_bad_value_is_refused_with_its_reason_and_changes_nothing(rig, change, reason):
    base = rig()
    (name,) = change
    kept, shown = dict(base.node.loop.controller.parameters), base.get(name)
    result = base.set(max_angular_velocity=0.5, **change)
    assert not result.successful
    assert reason in result.reason
    assert dict(base.node.loop.controller.parameters) == kept
    assert (base.get(name), base.get("max_angular_velocity")) == (shown, 1.0)
    assert base.node.state == "active"


def test_whole_numbers_and_text_count_as_real_numbers(rig):
    base = rig(publish_rate=100, wrench_weight=[1, 1, 2], arguments=["-p", "damping:='1e-6'"])
    assert base.set(max_linear_velocity=2, twist_weight=[3, 1, 1], twist_gain="1e-1").successful
    kept = base.node.loop.controller.parameters
    assert (kept["wrench_weight"], kept["damping"]) == ((1.0, 1.0, 2.0), 1e-6)
    assert (kept["twist_weight"], kept["twist_gain"]) == ((3.0, 1.0, 1.0), 0.1)


def test_an_empty_list_switches_every_drive_on_again(rig):
    base = rig(disabled_drives=["rear_left"])
    assert base.set(disabled_drives=[]).successful
    base.run(3, cmd_vel=twist(0.2))
    assert base.wheels.all()


def test_the_platform_files_limits_apply_and_show_unless_overridden(rig, tmp_path):
    path = tmp_path / "tulip.yaml"
    path.write_text(
        "num_wheels: 1\nvlin_max: 0.3\nva_max: 0.4\n"
        "wheel0: {x: 0.2, y: 0, a: 0, ethercat_number: 3}"
    )
    base = rig(platform=path, max_angular_velocity=0.6)
    kept = base.node.loop.controller.parameters
    assert (kept["max_linear_velocity"], kept["max_angular_velocity"]) == (0.3, 0.6)
    assert base.get("max_linear_velocity") == 0.3
    assert base.transition("deactivate")
    assert base.transition("cleanup")
    assert base.set(platform="robile4").successful
    assert base.transition("configure")
    assert base.get("max_linear_velocity") == 1.0


@pytest.mark.parametrize("section", ["/**", "/**/hddc_solver", "hddc_solver", "hddc_node"])
def test_a_parameter_file_applies_in_a_namespace(rig, tmp_path, section):
    path = tmp_path / "params.yaml"
    path.write_text(f"{section}:\n  ros__parameters: {{max_linear_velocity: 0.25}}\n")
    base = rig(arguments=["--params-file", path])
    assert base.node.loop.controller.parameters["max_linear_velocity"] == 0.25


def test_a_dump_of_the_parameters_loads_again(rig, tmp_path):
    first = rig()
    path = tmp_path / "dump.yaml"
    values = {name: first.get(name) for name in first.node.settings.declarations}
    path.write_text(yaml.safe_dump({"/**": {"ros__parameters": values}}))
    second = rig(namespace=f"{first.namespace}/b", arguments=["--params-file", path])
    assert second.node.loop.controller.parameters == first.node.loop.controller.parameters


@pytest.mark.parametrize("section", ["/**", "hddc_solver"])
def test_an_empty_list_in_a_file_is_accepted(rig, tmp_path, section):
    path = tmp_path / "params.yaml"
    path.write_text(f"{section}:\n  ros__parameters: {{disabled_drives: []}}\n")
    assert rig(arguments=["--params-file", path]).node.state == "active"


def test_the_shipped_parameter_file_applies(rig):
    base = rig(mode=None, arguments=["--params-file", ROOT / "config/params/solver.yaml"])
    assert base.node.settings.chosen(PARAMETERS)["mode"] == "effort"
    assert base.node.state == "active"


def test_a_misspelt_parameter_is_pointed_out(rig):
    assert "Did you mean max_linear_velocity?" in rig(max_linear_velocty=0.1).log


def test_publish_rate_thins_all_but_the_wheel_commands(rig):
    base = rig()
    diagnostics = base.listen(DiagnosticArray, "/diagnostics")
    base.run(1)
    for rate, expected in ((25, 10), (50, 20), (0, 40)):
        assert base.set(publish_rate=rate).successful
        for messages in (base.odometry, base.commands, diagnostics):
            messages.clear()
        for cycle in range(40):
            base.t += PERIOD
            base.publish("joint_states", rolling(base.t))
            base.ros.wait(lambda cycle=cycle: len(base.commands) > cycle)
        assert (len(base.odometry), len(diagnostics), len(base.commands)) == (
            expected,
            expected,
            40,
        )


def test_the_parameter_page_is_current():
    assert (ROOT / "docs/parameters.md").read_text("utf-8") == manual_page(), (
        "run: python -m hddc_solver.ros.solver._parameters > docs/parameters.md"
    )
