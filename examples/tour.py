"""Drive a simulated base, send it to a pose, push it under guidance, and save a recording."""

import math
import time

from hddc_solver import Robot


def repeat(robot, command, seconds):
    """Commands expire, so that a program which hangs cannot drive on."""
    end = robot.state().time + seconds
    while robot.state().time < end:
        command()
        time.sleep(0.05)


with Robot("robile4", backend="mujoco") as robot:
    repeat(robot, lambda: robot.command_twist((0.3, 0.0, 0.0)), 1.5)
    print(f"Distance driven: {robot.state().pose[0]:.3f} m")

    robot.command_pose((0.0, 0.3, 0.0))
    while robot.state().status.goal == "active":
        time.sleep(0.05)
    print(f"Distance to the goal: {math.dist(robot.state().pose[:2], (0.0, 0.3)):.3f} m")

    repeat(robot, robot.command_guidance, 1.0)  # it measures the slope first
    robot.push((0.0, 25.0, 0.0))  # N, N, N m
    repeat(robot, robot.command_guidance, 1.0)
    robot.push((0.0, 0.0, 0.0))
    repeat(robot, robot.command_guidance, 1.0)
    print(f"Distance yielded: {robot.state().pose[1] - 0.3:.3f} m")

    print("Now run: hddc replay --check", robot.save_recording())
