"""Start hddc_robot, which holds the nodes hddc_driver and hddc_solver, on a bus or a simulator."""

from hddc_solver.ros.launch._arguments import ROBOT, describe
from hddc_solver.ros.launch._nodes import robot


def generate_launch_description():
    return describe(ROBOT, robot)
