"""The bond of ``hddc_driver``, on an emulated bus."""

import signal
import sys

import pytest
from kelo_bench import told
from kelo_remote import PATIENCE, wait
from test_kelo_nodes import start  # noqa: F401

LISTENER = """
import signal, rclpy
from bond.msg import Status
rclpy.init()
signal.signal(signal.SIGINT, signal.SIG_DFL)
node = rclpy.create_node("manager")
node.create_subscription(Status, "bond", lambda m: print(f"{m.id}: {m.active}", flush=True), 100)
rclpy.spin(node)
"""


def test_the_driver_keeps_a_bond_until_it_has_stopped(emulator, start):  # noqa: F811
    if not hasattr(pytest.importorskip("bond.msg"), "Status"):  # test/bond has only the source
        pytest.skip("the bond package is not installed")
    start.run(sys.executable, "-c", LISTENER)
    driver = start.driver()
    wait(lambda: start.log.count("hddc_driver: True") >= 3)
    driver.send_signal(signal.SIGINT)
    wait(lambda: "hddc_driver: False" in start.log)
    assert driver.wait(PATIENCE) == 0
    assert told(emulator.truth(), 3)[-2:] == ["brake", "off"]
