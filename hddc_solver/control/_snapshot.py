"""A State as dictionaries, lists and numbers, and back."""

from collections.abc import Mapping
from typing import Any

from ._state import State


def snapshot(state: State) -> dict[str, Any]:
    """Each field's value, by its name."""
    values = {name: getattr(state, name) for name in state.FIELDS}
    return {name: _copied(value) for name, value in values.items()}


def restore(state: State, values: Mapping[str, Any]) -> None:
    """Undo :func:`snapshot`."""
    for name in state.FIELDS:
        present = getattr(state, name)
        if isinstance(present, State):
            restore(present, values[name])
        else:
            setattr(state, name, type(present)(_copied(values[name])))


def _copied(value: Any) -> Any:
    if isinstance(value, State):
        return snapshot(value)
    return [_copied(each) for each in value] if isinstance(value, list) else value
