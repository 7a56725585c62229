"""Parameters that win over a file, whatever the order of its sections."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from launch_ros.parameter_descriptions import Parameter, ParameterValue

from ...errors import ParameterError


def overriding(file: str, values: Mapping[str, Any], *, lifecycle: bool = True) -> list[Any]:
    """The parameters of one of our nodes: the file, and over it these values."""
    if not Path(file).is_file():  # launch_ros would go on, without the file's limits
        raise ParameterError(f"params_file is '{file}', but there is no such file.")
    first = [Parameter("exit_on_failure", True)] if lifecycle else []
    return [*first, file, *over_all_sections(values)]


def over_all_sections(values: Mapping[str, Any]) -> list[Any]:
    """Parameters to put after a file.

    Between the node's own section and ``/**``, ROS prefers whichever the file opened later. So each
    value goes into both: a dictionary is put in the first, and a Parameter in the second.
    """
    parameters: list[Any] = []
    for name, value in values.items():
        parameters += [
            {name: ParameterValue(value, value_type=type(value))},
            Parameter(name, value, value_type=type(value)),
        ]
    return parameters
