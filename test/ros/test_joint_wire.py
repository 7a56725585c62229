import numpy as np
from rclpy.serialization import serialize_message
from sensor_msgs.msg import JointState

from hddc_solver.ros._joint_wire import JointReader


def test_every_shape_of_message_reads_back_and_repeats_take_the_quick_way():
    random, reader = np.random.default_rng(0), JointReader()
    for _ in range(600):
        count = random.integers(6)
        names = ["".join(random.choice(list("abé"), random.integers(4))) for _ in range(count)]
        lengths = random.choice([0, count, count, 3], 3)
        frame = "f" * random.integers(9)
        for _ in range(2):
            position, velocity, effort = (random.normal(size=n).tolist() for n in lengths)
            message = JointState(name=names, position=position, velocity=velocity, effort=effort)
            seconds = int(random.integers(-5, 2**31))
            header = message.header
            header.frame_id, header.stamp.sec, header.stamp.nanosec = frame, seconds, 7
            read = reader.read(serialize_message(message))
            assert (read.names, read.stamp) == (tuple(names), seconds * 10**9 + 7)
            assert (list(read.positions), list(read.velocities)) == (position, velocity)
        assert isinstance(read.positions, tuple)
