"""A generated world on Gazebo's physics engine, with the interface of the MuJoCo plant."""

import subprocess

import numpy as np

from hddc_solver.description._gazebo import TIME_STEP, model_name
from hddc_solver.description._urdf import joint_names


class GazeboPlant:
    """Talks to stepper.cc in joint values, and converts them as the node does."""

    def __init__(self, stepper, world, platform):
        command = [*stepper, world, model_name(platform), *joint_names(platform)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._offsets = np.array([drive.pivot_offset for drive in platform.drives])
        self._signs = np.array([(drive.left_sign, drive.right_sign) for drive in platform.drives])
        self.time = 0.0
        self.step(np.zeros_like(self._signs), 0.1)

    def step(self, wheel_commands, duration):
        steps = round(duration / TIME_STEP)
        torques = np.column_stack([np.zeros_like(self._offsets), wheel_commands * self._signs])
        self._process.stdin.write(np.append(float(steps), torques).tobytes())
        self._process.stdin.flush()
        answer = np.frombuffer(self._process.stdout.read(8 * (9 + 2 * torques.size)))
        assert answer.size, "the engine has ended"
        x, y, self.height, roll, pitch, yaw, vx, vy, wz = answer[:9]
        positions, velocities = answer[9:].reshape(2, -1, 3)
        velocity = complex(vx, vy) * np.exp(-1j * yaw)
        self.time += steps * TIME_STEP
        self.tilt = np.hypot(roll, pitch)
        self.pose = np.array([x, y, yaw])
        self.twist = np.array([velocity.real, velocity.imag, wz])
        self.pivot_angles = positions[:, 0] - self._offsets
        self.wheel_speeds = velocities[:, 1:] * self._signs

    def read_drives(self) -> tuple[np.ndarray, np.ndarray]:
        return self.pivot_angles, self.wheel_speeds

    def read_gyro(self) -> None:
        return None

    def close(self):
        self._process.communicate()
