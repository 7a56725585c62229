"""Start hddc_node. An argument that is given wins over the parameter file."""

from hddc_solver.ros.launch._arguments import SOLVER, describe
from hddc_solver.ros.launch._nodes import solver


def generate_launch_description():
    return describe(SOLVER, solver)
