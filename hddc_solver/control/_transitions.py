"""Every change of state. Run as a module, it prints the table of the manual."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from . import behaviours
from ._behaviour import (
    BLIND,
    BRAKE_FIRST,
    DONE,
    FAILED,
    LET_GO,
    STOP,
    UNWANTED,
    WANTED,
    Behaviour,
)
from ._state import Body, Settings

ANY, COMMANDED, FEEDBACK = "any", "commanded", "commanded, braking, holding, idle"

# The first row that fits is taken. WANTED asks the state that is entered, and UNWANTED the one that
# is left. A *commanded* state is any that has a row with WANTED.
TRANSITIONS = (
    (ANY, WANTED, "twist", "a twist is fresh, and it or a wrench is not zero"),
    (ANY, WANTED, "goal", "a pose or a trajectory has been given, and nothing has ended it"),
    (ANY, WANTED, "guided", "guidance is fresh, no other command moves, and torques are known"),
    (ANY, WANTED, "wrench", "a wrench alone is fresh"),
    (FEEDBACK, BLIND, "halted", "too few drives agree, or a braked wheel's reading is frozen"),
    (COMMANDED, UNWANTED, "braking", "the command has expired, or is zero"),
    (COMMANDED, DONE, "braking", "the behaviour has finished"),
    (COMMANDED, FAILED, "braking", "the behaviour has given up"),
    ("commanded, braking", STOP, "idle", "`stop()`"),
    ("commanded, braking, idle", BRAKE_FIRST, "braking", "`stop(brake=True)`"),
    (ANY, LET_GO, "idle", "`observe`, or `stop()` without `hold_position`"),
    ("braking", DONE, "holding", "the reference is at rest"),
    ("holding", DONE, "idle", "the base stands with no load, or is meant to coast"),
    ("idle", DONE, "braking", "the base has left its place, and is meant to be held"),
    ("halted", DONE, "idle", "the readings are good again"),
    (
        "braking, holding, idle, halted",
        FAILED,
        "runaway",
        "the base does not stop, or drives disagree",
    ),
    ("runaway", FAILED, "released", "the base gathers speed, and faster than it did under zeros"),
    ("released", FAILED, "runaway", "the base gathers speed, or does not slow down within 1 s"),
    ("runaway, released", DONE, "idle", "the base is meant to coast"),
)


def tabulate(body: Body, settings: Settings) -> tuple[list[str], list[Any], list[Any]]:
    """The states' names; each one's behaviour and phase; and rows of three indices."""
    for module in iter_modules(behaviours.__path__):
        import_module(f"{behaviours.__name__}.{module.name}")
    made = [kind(body, settings) for kind in Behaviour.__subclasses__()]
    states: dict[str, Any] = {
        name: (each, phase) for each in made for phase, name in enumerate(each.STATES)
    }
    names = list(states)
    groups = {ANY: names, COMMANDED: [row[2] for row in TRANSITIONS if row[1] == WANTED]}
    rows = [
        (names.index(source), event, names.index(target))
        for sources, event, target, _ in TRANSITIONS
        for word in sources.split(", ")
        for source in groups.get(word, [word])
    ]
    return names, list(states.values()), rows


def manual_table() -> str:
    """As docs/control.md shows it."""
    rows = [f"| {source} | {when} | `{target}` |" for source, _, target, when in TRANSITIONS]
    return "\n".join(["| From | When | To |", "|---|---|---|", *rows])


if __name__ == "__main__":
    print(manual_table())
