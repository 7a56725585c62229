"""The settings of a base on a back end. ``hddc_driver`` declares the same ones."""

from dataclasses import replace

from ..._declaration import Parameter
from ...control import PARAMETERS as _OF_CONTROLLER

_MOST = 22.0  # A, the rating of the biggest drive
_OWN = (
    Parameter("interface", "", "The bus's port, if not the platform file's."),
    Parameter("rate", 500.0, "Of frames and joint states.", "Hz", 50.0, 2000.0),
    Parameter("passive", False, "Only read: enable no motor, and send no board a command."),
    Parameter("max_current", 10.0, "Per motor; max_torque may limit it further.", "A", 0.1, _MOST),
    Parameter("continuous_current", 8.6, "What a motor may draw for ever.", "A", 0.1, _MOST),
    Parameter("brake_current", 3.0, "Per motor, to brake and to hold.", "A", 0.1, _MOST),
    Parameter("brake_on_zeros", True, "In effort mode, a command of all zeros brakes."),
    Parameter(
        "command_timeout",
        0.1,
        "Age of a command at which the wheels brake.",
        "s",
        0.01,
        60,
        usual_maximum=5.0,
    ),
    Parameter("frame_timeout", 0.001, "How long to wait for a frame to return.", "s", 0.0001, 10.0),
    Parameter("bus_timeout", 0.1, "Silence after which a drive has dropped out.", "s", 0.01, 60.0),
    Parameter("recovery_timeout", 3.0, "Time for each step of a recovery.", "s", 0.0, 600.0),
    Parameter("max_recoveries", 3, "Most recoveries of one drive in a minute.", "", 0, 100),
    Parameter("stop_timeout", 3.0, "Longest braking before the motors are disabled.", "s", 0, 60),
)
_SHARED = [each for each in _OF_CONTROLLER if each.name in ("mode", "disabled_drives")]
PARAMETERS = tuple(replace(each, live=False) for each in (*_SHARED, *_OWN))
