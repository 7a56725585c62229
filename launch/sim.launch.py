"""Start hddc_node and a simulated base, in MuJoCo or in Gazebo."""

from hddc_solver.ros.launch._arguments import SIM, describe
from hddc_solver.ros.launch._nodes import simulation


def generate_launch_description():
    return describe(SIM, simulation)
