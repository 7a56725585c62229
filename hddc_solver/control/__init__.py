"""Commands in, wheel commands out: limits, tracking, castors, odometry and drive health."""

from .. import kinematics as _kinematics  # noqa: F401  (first, since it loads the kernel)
from .._declaration import Parameter
from ._controller import Controller
from ._parameters import PARAMETERS
from ._results import ControlOutput, ControlStatus

__all__ = ["PARAMETERS", "ControlOutput", "ControlStatus", "Controller", "Parameter"]
