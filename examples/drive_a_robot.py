"""Drive half a metre and stop. With your platform file and no backend, it drives the real base."""

import time

from hddc_solver import Robot

with Robot("robile4", backend="mujoco", max_linear_velocity=0.3) as robot:
    while robot.state().pose[0] < 0.5:
        robot.command_twist((0.3, 0.0, 0.0))  # m/s, m/s, rad/s; it expires unless repeated
        time.sleep(0.05)
    print(f"Distance by odometry: {robot.state().pose[0]:.2f} m")
