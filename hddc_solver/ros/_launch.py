"""What the launch files share."""

from typing import Any

from launch.substitutions import EqualsSubstitution, IfElseSubstitution, LaunchConfiguration
from launch_ros.parameter_descriptions import ParameterValue


def parameters() -> list[Any]:
    """A node's parameters: ``params_file``, and over it the launch arguments that were given."""
    given = {
        _name_if_given("platform"): ParameterValue(LaunchConfiguration("platform"), value_type=str),
        _name_if_given("use_sim_time"): LaunchConfiguration("use_sim_time"),
    }
    return [LaunchConfiguration("params_file"), given]


def _name_if_given(argument: str) -> Any:
    """An empty argument goes to a parameter that no node declares."""
    unset = EqualsSubstitution(LaunchConfiguration(argument), "")
    return IfElseSubstitution(unset, f"unset.argument.{argument}", argument)
