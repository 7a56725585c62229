"""A base under a Controller, in a loop of its own: on EtherCAT, or in a simulator."""

from ._robot import Robot
from ._state import RobotState

__all__ = ["Robot", "RobotState"]
