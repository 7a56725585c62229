"""What every test shares: a private DDS domain, the reference data, and when to skip."""

import fcntl
import os
import platform
import tempfile
from importlib.util import find_spec
from pathlib import Path

import pytest

ROS_TESTS = Path(__file__).parent / "ros"
REQUIRE_ALL = os.environ.get("HDDC_REQUIRE_ALL") == "1"


def pytest_configure(config):
    """Keep DDS, in children too, on this machine and away from any robot's domain."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":  # which knows no discovery range
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    os.environ["ROS_DOMAIN_ID"] = str(_claim_domain(config))
    for way_out in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(way_out, None)
    state = tempfile.TemporaryDirectory(prefix="hddc-state-", ignore_cleanup_errors=True)
    config.add_cleanup(state.cleanup)
    os.environ["XDG_STATE_HOME"] = os.environ["ROS_LOG_DIR"] = state.name  # for recordings
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads starve the nodes


def _claim_domain(config):
    """A domain that is neither the shell's nor that of another test run; held until the end."""
    for domain in range(101, 69, -1):
        if str(domain) == os.environ.get("ROS_DOMAIN_ID"):
            continue
        lock = Path(tempfile.gettempdir(), f"hddc-{os.getuid()}-domain-{domain}.lock").open("w")  # noqa: SIM115
        config.add_cleanup(lock.close)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            continue
        return domain
    raise pytest.UsageError("Other test runs hold every private DDS domain.")


def _is_installed(name):
    """The folders that the message packages are built from have their names, but no origin."""
    return bool(getattr(find_spec(name), "origin", None))


def pytest_sessionstart():
    """Under HDDC_REQUIRE_ALL=1, refuse to run without the parts whose tests would be skipped."""
    if not REQUIRE_ALL:
        return
    from hddc_solver.kinematics import COMPILED

    missing = [] if COMPILED else ["the compiled kernel"]
    if platform.machine() == "x86_64" or find_spec("rclpy"):  # ROS has wheels only for x86_64
        missing += [name for name in ("rclpy", "tf2_msgs", "bond") if not _is_installed(name)]
    if missing:
        raise pytest.UsageError(f"HDDC_REQUIRE_ALL=1, but missing: {', '.join(missing)}.")


def pytest_collection_modifyitems(items):
    """The longest test goes first, so that the others run beside it."""
    items.sort(key=lambda item: item.path.name != "test_uncompiled.py")


class _WithoutRos(pytest.Module):
    def collect(self):
        pytest.skip("rclpy is not installed")


def pytest_pycollect_makemodule(module_path, parent):
    """Skip test/ros/ without rclpy, so that its files may import ROS at the top."""
    if ROS_TESTS in module_path.parents and not find_spec("rclpy"):
        return _WithoutRos.from_parent(parent, path=module_path)
    return None


@pytest.fixture(scope="session")
def gazebo():
    """The installation of Gazebo Harmonic."""
    from hddc_solver.sim._gazebo._installation import find_gazebo

    try:
        return find_gazebo()
    except ImportError as error:
        give_up = pytest.fail if REQUIRE_ALL else pytest.skip
        give_up(f"{str(error).splitlines()[0]} `make gazebo` installs it.")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of other projects' files that HDDC_REFERENCE_DATA names."""
    folder = os.environ.get("HDDC_REFERENCE_DATA")
    if folder and Path(folder).is_dir():
        return Path(folder).resolve()
    give_up = pytest.fail if folder else pytest.skip
    give_up(f"HDDC_REFERENCE_DATA is {folder!r}, not the folder of the reference data")
