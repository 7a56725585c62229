"""Start hddc_driver and hddc_node on a real base, always with one platform and in one mode."""

from hddc_solver.ros.launch._arguments import ROBOT, describe
from hddc_solver.ros.launch._nodes import robot


def generate_launch_description():
    return describe(ROBOT, robot)
