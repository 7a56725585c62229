"""Where Gazebo is, and the environment that its programs run in."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from .._engine import MissingExtraError

VARIABLE = "HDDC_GAZEBO"
_ADVICE = f"""Install it with its Python bindings, in one of these ways:
  make gazebo                  (in a clone of hddc_solver)
  sudo apt install gz-harmonic python3-gz-sim8   (with the repository of gazebosim.org)
  micromamba create -p FOLDER -c conda-forge python=3.11 gz-sim8 gz-sim8-python gz-math7-python
For the last, set {VARIABLE} to that FOLDER. After make gazebo, an installed copy of this
package needs {VARIABLE} too: set it to the folder .gazebo in the clone."""
# A sourced ROS, or its wheels, would bring libraries that a conda environment has itself.
_FOREIGN_PATHS = ("LD_LIBRARY_PATH", "PYTHONPATH", "PYTHONHOME", "GZ_CONFIG_PATH")


@dataclass(frozen=True)
class Installation:
    """A prefix whose ``bin/python3`` has Gazebo's bindings. It need not be our own Python."""

    prefix: Path

    @property
    def python(self) -> str:
        return str(self.prefix / "bin" / "python3")

    def environment(self) -> dict[str, str]:
        """This process' environment, with Gazebo's traffic kept on loopback."""
        values = {**os.environ, "GZ_IP": "127.0.0.1"}
        values.pop("GZ_RELAY", None)
        values["_ROS_WHEELS_BOOTSTRAP_COMPLETE"] = "1"  # or they abort the server's own Python
        if (self.prefix / "conda-meta").is_dir():
            values = {name: value for name, value in values.items() if name not in _FOREIGN_PATHS}
            values["PATH"] = os.pathsep.join([str(self.prefix / "bin"), values.get("PATH", "")])
            values["OGRE_RESOURCE_PATH"] = str(self.prefix / "lib" / "OGRE")
            values["OGRE2_RESOURCE_PATH"] = str(self.prefix / "lib" / "OGRE-Next")
        return values

    def problem(self) -> str:
        """Why the bindings do not load, or nothing."""
        command = [self.python, "-c", "import gz.math7, gz.sim8"]
        try:
            done = subprocess.run(command, env=self.environment(), capture_output=True, text=True)
        except OSError as error:
            return str(error)
        last_line = done.stderr.strip().rpartition("\n")[2]
        return (last_line or f"status {done.returncode}") if done.returncode else ""


def find_gazebo() -> Installation:
    """The installation that HDDC_GAZEBO names, or else the first of the usual ones that works."""
    return _find(os.environ.get(VARIABLE, ""))


@cache
def _find(chosen: str) -> Installation:
    if chosen:
        installation = Installation(Path(chosen).expanduser().absolute())
        if problem := installation.problem():
            raise MissingExtraError(
                f"{VARIABLE} is {chosen}, but Gazebo Harmonic is not there ({problem}). {_ADVICE}"
            )
        return installation
    for prefix in dict.fromkeys(_usual_prefixes()):
        if not Installation(prefix).problem():
            return Installation(prefix)
    raise MissingExtraError(f"Gazebo Harmonic was not found. {_ADVICE}")


def _usual_prefixes() -> Iterator[Path]:
    """That of `make gazebo`, our own, that of the `gz` command, and apt's."""
    yield Path(__file__).parents[3] / ".gazebo"
    yield Path(sys.prefix)
    if command := shutil.which("gz"):
        yield Path(command).parents[1]
    yield Path("/usr")
