"""Nodes as child processes that no robot can hear, and that never outlive their parent."""

import os
import random
import signal
import subprocess
import sys
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml

from ..._children import tie_to_this_process
from ...errors import HddcError

_STOP_PATIENCE = 5.0  # s
_DOMAINS = range(70, 102)
# Each of these can reach past loopback, or needs a server that the demo does not start.
_NETWORK_SETTINGS = (
    "CYCLONEDDS_URI",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "RMW_IMPLEMENTATION",
    "ROS_DISCOVERY_SERVER",
    "ROS_SECURITY_ENABLE",
    "ROS_STATIC_PEERS",
    "ROS_SUPER_CLIENT",
)


class Processes:
    """Nodes in a namespace of their own, with their parameters and logs in ``folder``."""

    def __init__(self, folder: Path, cleanup: ExitStack) -> None:
        self.folder = folder
        self.namespace = f"/hddc_demo_{uuid.uuid4().hex[:8]}"
        self._cleanup = cleanup
        self._children: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, name: str, module: str, parameters: Mapping[str, Any]) -> None:
        """Run a node's module."""
        settings = self.folder / f"{name}.yaml"
        settings.write_text(yaml.safe_dump({"/**": {"ros__parameters": dict(parameters)}}), "utf-8")
        words = ["--ros-args", "--params-file", settings.name, "-r", f"__ns:={self.namespace}"]
        for topic in ("clock", "tf", "diagnostics"):
            words += ["-r", f"/{topic}:={self.namespace}/{topic}"]
        with (self.folder / f"{name}.log").open("wb") as log:
            child = self._children[name] = subprocess.Popen(
                [sys.executable, "-m", module, *words],
                cwd=self.folder,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,  # Ctrl-C reaches only the parent, which stops them
                preexec_fn=tie_to_this_process(),
            )
            self._cleanup.callback(_stop, child)

    def check(self) -> None:
        """Raise if a node has ended."""
        for name, child in self._children.items():
            if (status := child.poll()) is not None:
                raise self.failure(f"{name} ended with status {status}")

    def failure(self, cause: str) -> HddcError:
        """An error that carries the last lines that each node logged."""
        lines = [f"{cause}. The nodes logged:"]
        for name in self._children:
            log = (self.folder / f"{name}.log").read_text("utf-8", "replace")
            lines += [f"  {name}: {line}" for line in log.splitlines()[-3:]]
        return HddcError("\n".join(lines))


@contextmanager
def private_processes() -> Iterator[Processes]:
    """Keep this process and its children on loopback, in a domain that is not the shell's."""
    with ExitStack() as cleanup:
        for ending in (signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(ending) == signal.SIG_DFL:
                signal.signal(ending, lambda number, _frame: sys.exit(128 + number))
                cleanup.callback(signal.signal, ending, signal.SIG_DFL)
        folder = Path(cleanup.enter_context(TemporaryDirectory(prefix="hddc-demo-")))
        cleanup.callback(_set_environment, dict(os.environ))
        logs = {"ROS_LOG_DIR": str(folder), "HDDC_RECORDINGS_MB": "0"}  # the folder does not last
        _set_environment(private_environment(os.environ) | logs)
        yield Processes(folder, cleanup)


def private_environment(shell: Mapping[str, str]) -> dict[str, str]:
    """``shell``, changed so that DDS stays on this machine and in another domain."""
    domains = [str(each) for each in _DOMAINS if str(each) != shell.get("ROS_DOMAIN_ID")]
    return {
        "AMENT_PREFIX_PATH": sys.prefix,  # the ROS wheels have no setup script to set it
        **{name: value for name, value in shell.items() if name not in _NETWORK_SETTINGS},
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_LOCALHOST_ONLY": "1" if shell.get("ROS_DISTRO") == "humble" else "0",  # its only way
        "ROS_DOMAIN_ID": random.choice(domains),
    }


def _set_environment(values: Mapping[str, str]) -> None:
    for name in os.environ.keys() - values.keys():
        del os.environ[name]
    os.environ.update(values)


def _stop(child: "subprocess.Popen[bytes]") -> None:
    child.terminate()
    try:
        child.wait(_STOP_PATIENCE)
    except subprocess.TimeoutExpired:
        pass
    finally:
        child.kill()
        child.wait()
