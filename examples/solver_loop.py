"""A control law of your own on the Solver alone: drive to a pose. Needs MuJoCo, but no ROS."""

import numpy as np

from hddc_solver import Solver, load_platform
from hddc_solver.sim import Plant

PERIOD = 0.002  # s
GOAL = np.array([0.5, 0.3, 0.5])  # x and y in m, and yaw in rad, in the world frame
FREQUENCY = 3.0  # rad/s, of the virtual spring that pulls the base to the goal

platform = load_platform("robile4")
solver, plant = Solver(platform), Plant(platform, mode="effort")
inertia = np.array([platform.mass, platform.mass, platform.yaw_inertia])
pose = np.zeros(3)

while plant.time < 4.0:
    pivot_angles, wheel_speeds = plant.read_drives()

    # From the wheels to the base: estimate the twist, and integrate it to a pose.
    twist = solver.compose(wheel_speeds, pivot_angles).twist
    cos, sin = np.cos(pose[2]), np.sin(pose[2])
    base_to_world = np.array([[cos, -sin, 0.0], [sin, cos, 0.0], [0.0, 0.0, 1.0]])
    pose += base_to_world @ twist * PERIOD

    # The law: a critically damped spring, as a wrench in the base frame.
    error = base_to_world.T @ (GOAL - pose)
    wrench = inertia * (FREQUENCY**2 * error - 2 * FREQUENCY * twist)

    # From the base to the wheels: share the wrench, within the torque limits.
    plant.step(solver.distribute(wrench, pivot_angles).wheel_torques, PERIOD)

plant.step(np.zeros_like(wheel_speeds), PERIOD)  # Always end with zero torque.

print(f"Distance to the goal: {np.hypot(*(GOAL - plant.pose)[:2]):.3f} m")
print(f"Heading error: {abs(GOAL[2] - plant.pose[2]):.3f} rad")
