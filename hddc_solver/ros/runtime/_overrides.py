"""What becomes of each key that a node is given: it is used, or the log names it."""

import difflib
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

from ...description.readers._kelo_tulip_keys import LIMIT_KEYS
from ._params_file import Setting

_EXECUTABLES = {"hddc_solver": "hddc_node"}  # of the nodes that are not named after theirs
_OUR_NODES = ("hddc_solver", "hddc_node", "hddc_driver", "hddc_sim")
_OF_ROS = ("use_sim_time", "start_type_description_service", "qos_overrides.")
_SURELY_MEANT, _LIKELY_MEANT = 0.85, 0.6  # similarity of names, in a shared section and in our own
_OTHER_WORDS = {
    **LIMIT_KEYS,
    "current_drive": "max_current",
    "current_stop": "brake_current",
    "device": "interface",
}
"""kelo_tulip's."""


@dataclass
class Review:
    """``adopted`` holds values that are meant for the node, but that ROS does not give it."""

    adopted: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def review(
    node: str, declared: Collection[str], given: Collection[str], settings: Iterable[Setting]
) -> Review:
    """Sort out the ``settings`` of the files. ``given`` names the parameters that ROS has set.

    ROS applies a section under the node's bare name only in the root namespace, and none under
    the executable's name. A node would lose its speed limits that way, so they are adopted.

    Args:
        node: its fully qualified name.
    """
    name, found = node.rpartition("/")[2], Review()
    headings = (name, _EXECUTABLES.get(name, name))
    unused: dict[str, str] = {key: key for key in given if not _is_known(key, declared)}
    passed_over: dict[str, None] = {}
    for each in settings:
        section = each.section or ""
        applies = each.section is not None and (section in headings or _matches(section, node))
        last = section.rpartition("/")[2]
        if applies and _is_known(each.name, declared):
            if each.name not in given:
                found.adopted[each.name] = each.value
        elif applies and last in headings:
            unused.pop(each.name, None)
            meant = _meant(each.name, declared, _LIKELY_MEANT)
            found.warnings.append(_unknown(f"{each.name} ({each.place})", meant))
        elif applies:
            unused[each.name] = f"{each.name} ({each.place})"
        elif each.section is None:
            found.warnings.append(f"{each.name} ({each.place}) is not under ros__parameters.")
        elif each.name in declared and each.name not in given and _resembles(last, headings):
            found.warnings.append(
                f"{each.name} ({each.place}) has no effect: it is under {section}, "
                f"and this node is {node}. Put it under /**."
            )
        else:
            passed_over[section] = None
    for key in list(unused):
        if meant := _meant(key, declared, _SURELY_MEANT):
            found.warnings.append(_unknown(unused.pop(key), meant))
    if unused:
        found.notes.append(f"Parameters that this node does not use: {', '.join(unused.values())}.")
    if passed_over:
        found.notes.append(f"Sections for other nodes: {', '.join(passed_over)}.")
    return found


def _is_known(name: str, declared: Collection[str]) -> bool:
    return name in declared or name.startswith(_OF_ROS)


def _matches(section: str, node: str) -> bool:
    """As in ROS, * stands for one part of a name and ** for any number."""
    parts = {"**": r"(/\w+)*", "*": r"/\w+"}
    pattern = "".join(parts.get(part, f"/{re.escape(part)}") for part in section.split("/"))
    return re.fullmatch(pattern, node) is not None


def _resembles(heading: str, ours: Collection[str]) -> bool:
    """Whether it is our own name in another namespace, or a misspelling of it."""
    close = difflib.get_close_matches(heading.lower(), _OUR_NODES, n=1, cutoff=_LIKELY_MEANT)
    return bool(close) and close[0] in ours


def _meant(key: str, declared: Collection[str], similarity: float) -> str:
    """The parameter that a key stands for, whatever its case and the blocks around it."""
    word = key.lower().rpartition(".")[2].replace("speed", "velocity")
    word = _OTHER_WORDS.get(word, word)
    plain = {name.replace("speed", "velocity"): name for name in declared}
    close = difflib.get_close_matches(word, plain, n=1, cutoff=similarity)
    return plain[close[0]] if close else ""


def _unknown(key: str, meant: str) -> str:
    advice = f" Did you mean {meant}?" if meant else ""
    return f"The parameter {key} is unknown and has no effect.{advice}"
