"""The node drives the MuJoCo plant over DDS, in lock-step."""

import numpy as np
import pytest
from node_rig import stamp, twist
from sensor_msgs.msg import JointState

pytest.importorskip("mujoco")

from hddc_solver import load_platform
from hddc_solver.sim import Plant

PERIOD = 0.005
WIRED = """\
mass: 74.0
drives:
  - {name: a, x: 0.233, y: 0.1165, pivot_offset: 1.2, right_sign: -1}
  - {name: b, x: -0.233, y: 0.1165, pivot_offset: -2.5}
  - {name: c, x: -0.233, y: -0.1165, pivot_offset: 4.0, left_sign: -1}
  - {name: d, x: 0.233, y: -0.1165, pivot_offset: 0.3, left_sign: -1, right_sign: -1}
"""


@pytest.mark.parametrize(("mode", "velocities"), [("effort", True), ("velocity", False)])
def test_it_drives_forwards_sideways_and_round_with_offsets_and_mirrored_wheels(
    rig, tmp_path, mode, velocities
):
    path = tmp_path / "wired.yaml"
    path.write_text(WIRED)
    plant = Plant(load_platform(path), mode=mode, pivot_angles=[0.4, -1.0, 2.0, 0.0])
    base = rig(platform=path, mode=mode, max_linear_acceleration=1.2, max_angular_acceleration=3)
    base.set_clock(1.0)

    def state():
        message = JointState(name=plant.joint_names, position=plant.joint_positions.tolist())
        message.velocity = plant.joint_velocities.tolist() if velocities else []
        message.header.stamp = stamp(1.0 + plant.time)
        return message

    if not velocities:
        base.publish("joint_states", state())
        base.ros.wait(lambda: base.node.loop.timeline.now)
    commands = np.zeros(8)
    for wanted in [(0.3, 0.0, 0.0), (0.0, 0.3, 0.0), (0.0, 0.0, 0.8)]:
        for _ in range(200):
            plant.step_joints(commands, PERIOD)
            commands = base.wheels if base.commands else commands  # one cycle late
            base.cycle(state(), cmd_vel=twist(*wanted))
        assert plant.twist == pytest.approx(wanted, abs=0.04)
        assert base.pose == pytest.approx(plant.pose, abs=0.03)
