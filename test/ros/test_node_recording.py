"""The node's recording."""

import os
from pathlib import Path

from node_rig import twist
from std_srvs.srv import Trigger

from hddc_solver.cli import main


def test_the_service_answers_with_a_file_that_replays(rig):
    base = rig(mode="effort")
    assert "no cycle has run" in base.call(Trigger, "save_recording").message
    base.run(20, speed=0.1, cmd_vel=twist(0.2))
    answer = base.call(Trigger, "save_recording")
    assert answer.success
    assert Path(os.environ["ROS_LOG_DIR"]) in Path(answer.message).parents
    assert main(["replay", answer.message, "--check"]) == 0


def test_a_stop_is_recorded_by_itself(rig):
    base = rig()
    base.run(5, cmd_vel=twist(0.2))
    base.call(Trigger, "stop")
    base.wait_for_log("The last minute is recorded in ")
