"""Push a base about in MuJoCo, and record it in real bags. The benchmark uses this too."""

from dataclasses import dataclass, replace
from functools import cache
from heapq import merge

import numpy as np
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from hddc_solver import Platform, load_platform
from hddc_solver.sim import Plant

STORE = get_typestore(Stores.ROS2_JAZZY)
JOINTS, ODOMETRY = "sensor_msgs/msg/JointState", "nav_msgs/msg/Odometry"
EPOCH = 1.8e9


@dataclass(frozen=True)
class Run:
    """The true platform, and what it did at each time."""

    platform: Platform
    names: list
    times: np.ndarray
    positions: np.ndarray
    velocities: np.ndarray
    twists: np.ndarray

    def part(self, rows):
        arrays = ("times", "positions", "velocities", "twists")
        return replace(self, **{name: getattr(self, name)[rows] for name in arrays})


@cache
def push(name="robile4", seconds=60, seed=0, rate=100, reach=(0.5, 0.5, 0.9)):
    """A hand leads the unpowered base towards a new twist within ``reach`` every 2.5 s.

    The base has random offsets, and sizes up to 2 % and 4 % off the preset's.
    """
    rng, preset = np.random.default_rng(seed), load_platform(name)
    drives = [
        replace(
            drive,
            pivot_offset=rng.uniform(-np.pi, np.pi),
            wheel_diameter=drive.wheel_diameter * rng.uniform(0.98, 1.02, 2),
            track_width=drive.track_width * rng.uniform(0.96, 1.04),
        )
        for drive in preset.drives
    ]
    platform = replace(preset, drives=drives)
    plant = Plant(platform, pivot_angles=rng.uniform(-np.pi, np.pi, len(drives)))
    goals = rng.uniform(-1, 1, (int(seconds / 2.5) + 1, 3)) * reach
    mass = platform.mass or 20 * len(drives)
    grip, limit = mass * np.array([3, 3, 0.4]), mass * np.array([1, 1, 0.25])
    rows, slack = [], np.zeros((len(drives), 2))
    for _ in range(seconds * rate):
        plant.push(np.clip(grip * (goals[int(plant.time / 2.5)] - plant.twist), -limit, limit))
        plant.step(slack, 1 / rate)
        rows.append((plant.time, plant.joint_positions, plant.joint_velocities, plant.twist))
    return Run(platform, plant.joint_names, *map(np.array, zip(*rows, strict=True)))


def message(kind, **fields):
    return STORE.types[kind](**fields)


def header(stamp):
    time = message("builtin_interfaces/msg/Time", sec=int(stamp), nanosec=int(stamp % 1 * 1e9))
    return message("std_msgs/msg/Header", stamp=time, frame_id="")


def joint_states(run, topic="/joint_states", seed=0):
    """(arrival, topic, message), from encoders with noise that wrap to [0, 2π)."""
    rng = np.random.default_rng(seed)
    for time, position, velocity in zip(run.times, run.positions, run.velocities, strict=True):
        fields = {
            "name": run.names,
            "position": rng.normal(position, 0.003) % (2 * np.pi),
            "velocity": rng.normal(velocity, 0.05),
            "effort": np.array([]),
        }
        yield (
            time + rng.uniform(0, 0.002),
            topic,
            message(JOINTS, header=header(EPOCH + time), **fields),
        )


def odometry(run, topic="/tracker/odom", delay=0.04, yaw=0.0, place=0j, clock=EPOCH):
    """The same from a noisy sensor at about 30 Hz, mounted at ``place`` and turned by ``yaw``."""
    rng = np.random.default_rng(1)
    times = np.arange(run.times[0], run.times[-1], 1 / 30)
    times += rng.uniform(0, 0.01, len(times))
    vx, vy, wz = (np.interp(times, run.times, column) for column in run.twists.T)
    linear = np.exp(-1j * yaw) * (vx + 1j * vy + 1j * wz * place)
    samples = rng.normal(np.column_stack([linear.real, linear.imag, wz]), 0.01)
    fields = {
        "child_frame_id": "",
        "pose": STORE.deserialize_cdr(
            b"\0\1\0\0" + bytes(344), "geometry_msgs/msg/PoseWithCovariance"
        ),
    }
    for time, (x, y, z) in zip(times + delay, samples, strict=True):
        linear, angular = (
            STORE.types["geometry_msgs/msg/Vector3"](*v) for v in ((x, y, 0), (0, 0, z))
        )
        twist = message("geometry_msgs/msg/Twist", linear=linear, angular=angular)
        twist = message(
            "geometry_msgs/msg/TwistWithCovariance", twist=twist, covariance=np.zeros(36)
        )
        yield time, topic, message(ODOMETRY, header=header(clock + time), twist=twist, **fields)


def record(path, *streams, storage="MCAP", compression=None):
    """Write the streams as one bag."""
    writer = Writer(path, version=8, storage_plugin=StoragePlugin[storage])
    if compression:
        writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    with writer:
        connections = {}
        for arrival, topic, sent in merge(*streams, key=lambda each: each[0]):
            kind = sent.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=STORE)
            writer.write(
                connections[topic], int(1e9 * (EPOCH + arrival)), STORE.serialize_cdr(sent, kind)
            )
    return path


def errors(found, true):
    """The largest error of the offsets in degrees, and of the diameters and the tracks in %."""
    pairs = list(zip(found.drives, true.drives, strict=True))
    turns = np.angle([np.exp(1j * (a.pivot_offset - b.pivot_offset)) for a, b in pairs], deg=True)
    diameters = [100 * (np.divide(a.wheel_diameter, b.wheel_diameter) - 1) for a, b in pairs]
    tracks = [100 * (a.track_width / b.track_width - 1) for a, b in pairs]
    return [np.abs(each).max() for each in (turns, diameters, tracks)]
