"""The parameter files that we ship for Nav2 and robot_localization."""

import math
from pathlib import Path

import pytest
import yaml
from geometry_msgs.msg import TwistStamped
from node_rig import twist

from hddc_solver.ros.driver._node import DriverNode

PARAMS = Path(__file__).parents[2] / "config" / "params"
DISTRIBUTIONS = ["jazzy", "kilted"]


def section(file, heading):
    return yaml.safe_load((PARAMS / file).read_text())[heading]["ros__parameters"]


@pytest.fixture
def joined(tmp_path):
    """The arguments for files that are appended to each other, as the manual does it."""

    def join(*names):
        (tmp_path / "base.yaml").write_text("".join((PARAMS / name).read_text() for name in names))
        return ["--params-file", str(tmp_path / "base.yaml")]

    return join


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_the_node_waits_for_the_manager_and_then_obeys_the_distributions_twist(
    rig, joined, distribution
):
    base = rig(arguments=joined(f"nav2_{distribution}.yaml", "ekf.yaml", "joystick.yaml"))
    assert base.node.state == "unconfigured"
    assert base.transition("configure")
    assert base.transition("activate")
    assert "WARN" not in base.log
    assert "does not use" not in base.log
    assert (base.get("enable_odom_tf"), base.get("geometry_error")) == (False, 0.01)
    command = TwistStamped(twist=twist(0.3)) if distribution == "kilted" else twist(0.3)
    base.run(10, cmd_vel=command)
    assert (base.wheels > 0).all()


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_the_driver_waits_for_the_manager(ros, joined, capfd, distribution):
    words = [*ros.arguments(), *joined(f"nav2_{distribution}.yaml", "ekf.yaml")]
    node = DriverNode(context=ros.node.context, cli_args=words)
    try:
        assert node.start().state == "unconfigured"
        assert node.settings["max_current"] == section("robot.yaml", "/**")["max_current"]
    finally:
        node.destroy_node()
    log = "".join(capfd.readouterr())
    assert "WARN" not in log
    assert "does not use" not in log


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_nav2_asks_for_no_more_than_the_node_allows(distribution):
    ours = section(f"nav2_{distribution}.yaml", "/**/hddc_solver")
    smoother = section("nav2_omni.yaml", "velocity_smoother")
    planned = section("nav2_omni.yaml", "controller_server")["FollowPath"]
    for theirs, limit, keys in (
        ("max_velocity", "velocity", ("vx_max", "vy_max", "wz_max")),
        ("min_velocity", "velocity", ("vx_min", "vy_max", "wz_max")),
        ("max_accel", "acceleration", ("ax_max", "ay_max", "az_max")),
        ("max_decel", "deceleration", ("ax_min", "ay_min", "az_max")),
    ):
        x, y, yaw = map(abs, smoother[theirs])
        assert [abs(planned[key]) for key in keys] == [x, y, yaw]
        assert math.hypot(x, y) <= ours[f"max_linear_{limit}"]
        assert yaw <= ours[f"max_angular_{limit}"]
