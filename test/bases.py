"""Random bases, and their mathematics written out with NumPy to check the kernel against."""

import numpy as np
from scipy.linalg import block_diag

from hddc_solver import Drive, Platform


def base_at(points, mass=None, **drive_keys):
    drives = [Drive(f"drive{i}", x, y, **drive_keys) for i, (x, y) in enumerate(points)]
    return Platform("test", tuple(drives), mass=mass)


def random_base(random, count):
    drives = [
        Drive(
            f"drive{i}",
            *random.uniform(-0.6, 0.6, 2),
            wheel_diameter=tuple(random.uniform(0.1, 0.12, 2)),
            track_width=random.uniform(0.07, 0.18),
            castor_offset=random.uniform(0.008, 0.02),
            max_torque=random.uniform(2.0, 6.0),
        )
        for i in range(count)
    ]
    return Platform("random", tuple(drives))


def random_weight(random, size):
    root = random.normal(size=(size, size))
    return root @ root.T + 0.3 * np.eye(size)


def force_matrix(platform, angles):
    """G: pivot forces to the wrench."""
    columns = []
    for drive, q in zip(platform.drives, angles, strict=True):
        for fx, fy in ((np.cos(q), np.sin(q)), (-np.sin(q), np.cos(q))):
            columns.append((fx, fy, drive.x * fy - drive.y * fx))
    return np.array(columns).T


def axle_matrix(platform):
    """Wheel torques to pivot forces. Its transpose takes pivot velocities to wheel speeds."""
    blocks = []
    for drive in platform.drives:
        arm = drive.track_width / 2 / drive.castor_offset
        blocks.append(np.array([[1.0, 1.0], [-arm, arm]]) * 2 / drive.wheel_diameter)
    return block_diag(*blocks)


def torque_matrix(platform, angles):
    """Wheel torques to the wrench."""
    return force_matrix(platform, angles) @ axle_matrix(platform)


def rolling_speeds(platform, angles, twist):
    return (torque_matrix(platform, angles).T @ twist).reshape(-1, 2)


def torque_limits(platform):
    return np.repeat([drive.max_torque for drive in platform.drives], 2)
