"""Start Gazebo with a model generated from the platform, and hddc_node to drive it."""

from hddc_solver.ros.launch._arguments import GAZEBO, describe
from hddc_solver.ros.launch._gazebo import simulation


def generate_launch_description():
    return describe(GAZEBO, simulation)
