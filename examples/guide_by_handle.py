"""Power assistance: a base follows the force on its handle. Needs MuJoCo, but no ROS."""

import numpy as np

from hddc_solver import Controller, load_platform
from hddc_solver.sim import Plant

PERIOD = 0.002  # s
HANDLE_X = 0.4  # m. The handle is this far ahead of the base origin.
HAND_FORCE = np.array([10.0, 1.0])  # N in the base frame: a light pull, slightly to the left


def guide(gain):
    """Pull for 2 s while the motors add `gain` times the pull. Returns the distance in m."""
    platform = load_platform("robile4")
    plant = Plant(platform, mode="effort")
    controller = Controller(platform, mode="effort", max_linear_velocity=0.8)

    while plant.time < 2.0:
        # On a robot, read this force from a sensor in the handle.
        fx, fy = HAND_FORCE
        # A wrench acts at the base origin, so a sideways force on the handle adds a moment.
        hand_wrench = np.array([fx, fy, HANDLE_X * fy])

        plant.push(hand_wrench)  # what the hand itself does to the base
        # With a gain of 0 this is a zero wrench, which lets the base roll.
        # With no command at all, the Controller would hold the base in place.
        controller.command_wrench(plant.time, gain * hand_wrench)
        output = controller.step(plant.time, *plant.read_drives())
        plant.step(output.wheel_commands, PERIOD)

    return np.hypot(*plant.pose[:2])


print(f"Distance by hand alone: {guide(gain=0.0):.2f} m")
print(f"Distance with the motors' help: {guide(gain=2.0):.2f} m")
