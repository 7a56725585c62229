import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import JointState

from hddc_solver import InputError
from hddc_solver.ros.solver._joint_wire import JointReader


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


def test_damaged_messages_read_as_rclpy_reads_them_or_are_refused():
    random, reader = np.random.default_rng(1), JointReader()
    whole = JointState(name=["a", "bc"], position=[1.0, 2.0], velocity=[3.0, 4.0], effort=[5.0])
    good, read = serialize_message(whole), 0
    reader.read(good)
    for _ in range(3000):
        data = bytearray(good[: random.choice([len(good)] * 4 + [random.integers(4, len(good))])])
        for at in random.integers(len(data), size=random.integers(1, 3)):
            is_high_byte = at % 4 > 1 and data[at] == 0  # a huge count would only cost memory
            data[at] = data[at] if is_high_byte else random.integers(256)
        try:
            theirs = deserialize_message(bytes(data), JointState)
        except (RuntimeError, ValueError):
            with pytest.raises(InputError):
                reader.read(bytes(data))
            continue
        ours, time = reader.read(bytes(data)), theirs.header.stamp
        assert (ours.names, ours.stamp) == (tuple(theirs.name), time.sec * 10**9 + time.nanosec)
        np.testing.assert_equal(list(ours.positions), list(theirs.position))
        np.testing.assert_equal(list(ours.velocities), list(theirs.velocity))
        read += 1
    assert 500 < read < 2900
