"""Declarations as ROS parameters: checked before they change, and applied once they have."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter as RosParameter

from ..._declaration import Parameter
from ...errors import HddcError
from ._overrides import review
from ._params_file import read_settings
from ._rclpy import follow_parameters, overrides

Changes = dict[str, Any]


class Settings:
    """The parameters of a node, read as ``settings[name]`` in their declared types.

    ``check`` sees each request for a change and may raise :class:`HddcError` to refuse it.
    ``apply`` sees those that were accepted. Neither sees a value that stays the same.
    A bad value given at start-up raises when it is read, so that it can still be mended.
    ``arguments`` is the command line that names the parameter files, if not this process' own.
    """

    def __init__(
        self,
        node: Node,
        declarations: Iterable[Parameter],
        check: Callable[[Changes], None] = lambda changes: None,
        apply: Callable[[Changes], None] = lambda changes: None,
        arguments: Sequence[str] | None = None,
    ) -> None:
        self.declarations = {each.name: each for each in declarations}
        self._node, self._check, self._apply = node, check, apply
        self._chosen: set[str] = set()
        self._accepted: Changes = {}
        self._showing = False
        self._review(arguments or sys.argv)
        for declaration in self.declarations.values():
            self._declare(declaration)
        self.show({name: each.default for name, each in self.declarations.items()})
        self._doubt({name: node.get_parameter(name).value for name in self._chosen})
        follow_parameters(node, self._on_request, self._on_change)

    def __getitem__(self, name: str) -> Any:
        return self.declarations[name].coerce(self._node.get_parameter(name).value)

    def chosen(self, among: Iterable[Parameter]) -> Changes:
        """The values that the user gave, as opposed to defaults."""
        return {each.name: self[each.name] for each in among if each.name in self._chosen}

    def show(self, defaults: Mapping[str, Any]) -> None:
        """Let ``ros2 param get`` show these values wherever the user gave none."""
        self._showing = True
        try:
            self._node.set_parameters_atomically(
                [
                    RosParameter(name, value=_for_ros(value))
                    for name, value in defaults.items()
                    if name not in self._chosen
                ]
            )
        finally:
            self._showing = False

    def _declare(self, declaration: Parameter) -> None:
        descriptor = ParameterDescriptor(
            description=declaration.meaning,
            additional_constraints=f"{declaration.allowed} {declaration.unit}".strip(),
            dynamic_typing=True,  # or ROS would refuse 100 for 100.0
        )
        if self._node.declare_parameter(declaration.name, None, descriptor).value is not None:
            self._chosen.add(declaration.name)

    def _review(self, arguments: Sequence[str]) -> None:
        """Take what is meant for this node, and name the rest in the log."""
        node, logger = self._node, self._node.get_logger()
        settings = []
        for flag, path in pairwise(arguments):
            try:
                settings += read_settings(path) if flag == "--params-file" else []
            except HddcError as error:
                logger.warning(f"{error} ROS accepts it, but its keys are not checked.")
        given = overrides(node)
        found = review(node.get_fully_qualified_name(), self.declarations, given, settings)
        for name, value in found.adopted.items():
            given[name] = RosParameter(name, value=value)
            if node.has_parameter(name):  # use_sim_time
                node.set_parameters([given[name]])
        for text in found.warnings:
            logger.warning(text)
        for text in found.notes:
            logger.info(text)

    def _doubt(self, values: Changes) -> None:
        for name, value in values.items():
            declaration = self.declarations[name]
            with suppress(HddcError):  # it is raised again where the value is used
                if doubt := declaration.doubt(declaration.coerce(value)):
                    self._node.get_logger().warning(doubt)

    def _on_request(self, parameters: list[Any]) -> Any:
        self._accepted = {}
        if self._showing:
            return SetParametersResult(successful=True)
        try:
            changes = self._changes(parameters)
            self._check(changes)
        except HddcError as error:
            self._node.get_logger().warning(f"Parameter change refused: {error}")
            return SetParametersResult(successful=False, reason=str(error))
        self._accepted = changes
        return SetParametersResult(successful=True)

    def _changes(self, parameters: list[Any]) -> Changes:
        return {
            each.name: self.declarations[each.name].coerce(each.value)
            for each in parameters
            if each.name in self.declarations
            and each.value != self._node.get_parameter(each.name).value
        }

    def _on_change(self, parameters: list[Any]) -> None:
        if not self._showing:
            self._chosen.update(each.name for each in parameters)
            self._doubt(self._accepted)
            self._apply(self._accepted)


def _for_ros(value: Any) -> Any:
    """Words go in one string: in a dumped list of them, ROS would read a bare y as true."""
    if not isinstance(value, tuple):
        return value
    return ", ".join(value) if all(isinstance(each, str) for each in value) else list(value)
