"""What the node makes of commands, their stamps and their absence."""

import itertools
import math

import numpy as np
import pytest
from geometry_msgs.msg import Twist, TwistStamped, Wrench, WrenchStamped
from node_rig import RADIUS, rolling, stamp, twist, wrench
from sensor_msgs.msg import Imu
from std_msgs.msg import Header

BRISK = {"max_linear_acceleration": 10, "cmd_vel_timeout": 0.1, "cmd_wrench_timeout": 0.1}


def stamped(topic, t):
    if topic == "cmd_vel":
        return TwistStamped(header=Header(stamp=stamp(t)), twist=twist(0.2))
    return WrenchStamped(header=Header(stamp=stamp(t)), wrench=wrench(40.0))


def run_until_zeros(base):
    for _ in range(300):
        base.run(1)
        if not base.wheels.any():
            return
    pytest.fail("The wheels never got zeros.")


def test_a_wrench_becomes_the_torques_that_make_it(rig):
    base = rig(mode="effort")
    base.run(20, cmd_wrench=wrench(40.0))
    assert base.wheels == pytest.approx([40 * RADIUS / 8] * 8, rel=0.02)


def test_the_base_stops_when_commands_pause_and_resumes_with_them(rig):
    base = rig(**BRISK)
    for _ in range(2):
        base.run(10, speed=0.2, cmd_vel=twist(0.2))
        assert base.wheels == pytest.approx([0.2 / RADIUS] * 8, rel=0.1)
        run_until_zeros(base)


def test_a_command_expires_by_the_nodes_clock_when_the_sensors_clock_crawls(rig):
    base = rig(mode="effort", **BRISK)
    base.run(3, cmd_wrench=wrench(40.0))
    crawling = itertools.count(base.t + 2e-5, 2e-5)
    base.set_clock(base.t + 0.2)
    base.ros.wait(
        lambda: base.node.loop.controller.status().state != "wrench",
        doing=lambda: base.cycle(rolling(next(crawling))),
    )
    assert next(crawling) < base.t - 0.15


@pytest.mark.parametrize("topic", ["cmd_vel", "cmd_wrench"])
@pytest.mark.parametrize("when", [0.0, 2e9])
def test_a_stamp_of_zero_or_far_ahead_is_accepted_and_expires_by_arrival(rig, topic, when):
    base = rig(mode="effort", **BRISK, **{f"enable_stamped_{topic}": True})
    base.run(2)
    base.run(1, **{topic: stamped(topic, when)})
    base.run(5)
    assert (base.wheels > 0).all()
    run_until_zeros(base)


@pytest.mark.parametrize("topic", ["cmd_vel", "cmd_wrench"])
def test_an_old_stamp_is_dropped_with_one_warning_that_names_the_clocks(rig, topic):
    base = rig(mode="effort", **{f"enable_stamped_{topic}": True})
    base.run(5, **{topic: stamped(topic, 7.0)})
    assert not base.wheels.any()
    assert base.log.count("sender's clock stamped it 7.000 s") == 1
    assert "simulated clock reads 100.010 s" in base.log
    assert base.health()["control"][2][f"rejected {topic}"] == "5"


@pytest.mark.parametrize(
    ("sent", "stamps"), [((TwistStamped, Wrench), True), ((Twist, WrenchStamped), False)]
)
def test_the_log_names_the_parameter_for_a_sender_of_the_other_type(ros, sent, stamps):
    """In a process of its own, since one process cannot hold two types on one name."""
    wanted = {"cmd_vel": stamps, "cmd_wrench": not stamps}
    wrong = {f"enable_stamped_{topic}": not value for topic, value in wanted.items()}
    node = ros.start("hddc_solver.ros.solver._node", platform="robile4", **wrong)
    for kind, topic in zip(sent, wanted, strict=True):
        ros.node.create_publisher(kind, topic, 1)
    advice = [f"Set enable_stamped_{k} to {str(v).lower()}" for k, v in wanted.items()]
    ros.wait(lambda: all(each in node.log for each in advice))


@pytest.mark.parametrize("bad", [math.nan, math.inf])
def test_a_command_that_is_not_finite_is_skipped_and_counted(rig, bad):
    base = rig(**BRISK)
    base.run(5, speed=0.2, cmd_vel=twist(0.2))
    base.run(2, speed=0.2, cmd_vel=twist(0.0, bad), cmd_wrench=wrench(mz=bad))
    assert base.wheels == pytest.approx([0.2 / RADIUS] * 8, rel=0.2)
    assert base.pose == pytest.approx([0.012, 0, 0], abs=0.002)
    values = base.health()["control"][2]
    assert (values["rejected cmd_vel"], values["rejected cmd_wrench"]) == ("2", "2")
    base.ros.wait(  # the warning lasts two seconds, which a busy machine may miss
        lambda: "dropped" in base.health()["control"][1],
        doing=lambda: base.run(1, cmd_vel=twist(0.0, bad)),
    )


@pytest.mark.parametrize("mode", ["effort", "velocity"])
def test_a_zero_command_turns_nothing_while_the_castors_are_askew(rig, mode):
    base = rig(mode=mode)
    base.run(10, angle=2.0, cmd_vel=twist())
    base.run(10, angle=2.0, cmd_wrench=wrench())
    assert not np.any([each.data for each in base.commands])


def test_a_diagonal_beyond_the_limits_keeps_its_direction_and_stops_without_reversing(rig):
    base = rig(max_linear_velocity=0.3, max_linear_acceleration=2, cmd_vel_timeout=0.05)
    heading, speed = math.atan2(4, 3), 0.0
    speeds = []
    for cycle in range(80):
        command = {"cmd_vel": twist(3.0, 4.0)} if cycle < 40 else {}
        base.run(1, speed=speed, angle=heading, **command)
        speed = base.wheels.mean() * RADIUS
        assert base.wheels * RADIUS == pytest.approx([speed] * 8, abs=1e-3)  # no castor turns
        speeds.append(speed)
    assert speeds[39] == pytest.approx(0.3, rel=0.03)
    assert min(speeds) >= 0
    assert speeds[-1] == 0


def test_a_command_from_before_activation_is_not_obeyed(rig):
    base = rig(autostart=False)
    assert base.transition("configure")
    base.publish("cmd_vel", twist(0.2))
    base.wait_for_log("ignored until the node is activated")
    assert base.transition("activate")
    base.run(5)
    assert not base.wheels.any()


def gyro(rate, variance):
    message = Imu()
    message.angular_velocity.z = rate
    message.angular_velocity_covariance[::4] = variance
    return message


def test_the_gyro_is_heard_only_when_enabled(rig):
    deaf = rig()
    assert deaf.node.count_subscribers(f"{deaf.namespace}/imu") == 0
    base = rig(namespace=f"{deaf.namespace}/b", enable_imu=True)
    base.run(3, imu=gyro(0.01, 1e-10))
    assert base.odometry[-1].twist.twist.angular.z > 0.005


@pytest.mark.parametrize("message", [gyro(1.0, -1.0), gyro(math.nan, 1e-6)])
def test_an_imu_without_a_usable_gyro_is_counted_and_changes_nothing(rig, message):
    base = rig(enable_imu=True)
    base.run(3, imu=message)
    assert base.odometry[-1].twist.twist.angular.z == 0
    assert base.health()["control"][2]["rejected imu"] == "3"


def test_a_smoother_that_keeps_its_last_stamp_is_followed_while_it_slows(rig):
    base = rig(enable_stamped_cmd_vel=True, **BRISK)
    header = Header(stamp=stamp(base.t))
    for speed in np.linspace(0.4, 0.1, 30):
        base.run(1, speed=speed, cmd_vel=TwistStamped(header=header, twist=twist(speed)))
    assert base.wheels == pytest.approx([0.1 / RADIUS] * 8, rel=0.2)
    assert not base.node.loop.inbox.rejected
    for speed in (0.1, 0.2):
        base.run(1, cmd_vel=TwistStamped(header=header, twist=twist(speed)))
    assert base.node.loop.inbox.rejected["cmd_vel"] == 2


def test_the_wrong_type_is_named_ahead_of_a_multiplexer(rig):
    base = rig(arguments=["-r", "cmd_vel:=cmd_vel_out"])
    base.publish("cmd_vel_out", twist())
    base.peer.create_publisher(TwistStamped, "cmd_vel", 1)
    base.wait_for_log("Set enable_stamped_cmd_vel to true")
