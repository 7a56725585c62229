"""``hddc replay``: what a recording shows, and what the Controller makes of it again."""

import argparse
import json
from datetime import datetime, timezone
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import __version__
from ..errors import HddcError
from ._common import check_output, fixed, write_output

if TYPE_CHECKING:
    from ..recording._reading import Recording
    from ..recording._replay import Replay

MOST_LINES = 20  # of events, which fit in a bug report
LONGEST_LINE = 160  # characters


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("file", metavar="FILE", help="a recording, ending in .mcap")
    parser.add_argument(
        "--check",
        action="store_true",
        help="run the Controller again; exit 1 if its commands differ",
    )
    parser.add_argument(
        "--set",
        nargs=2,
        metavar=("NAME", "VALUE"),
        action="append",
        default=[],
        help="show what another parameter would have estimated and decided on the same readings",
    )
    parser.add_argument("--plot", metavar="FILE", help="draw it: .png, .svg or .pdf")
    parser.add_argument("--force", action="store_true", help="replace that FILE if it exists")


def run(arguments: argparse.Namespace) -> int:
    """Print the summary, and whatever else is asked for."""
    import yaml

    from ..recording._reading import read
    from ..recording._replay import replay

    kind = Path(arguments.plot or "x.png").suffix.lower().lstrip(".")
    if kind not in ("png", "svg", "pdf"):
        raise HddcError(f"--plot {arguments.plot} must end in .png, .svg or .pdf.")
    if arguments.plot:
        check_output(arguments.plot, force=arguments.force)
    recording, changes = read(arguments.file), dict(arguments.set)
    for name, text in changes.items():
        try:
            changes[name] = yaml.safe_load(text)
        except yaml.YAMLError:
            raise HddcError(f"--set {name} has the value {text!r}, which cannot be read.") from None
    again = replay(recording, changes) if arguments.check or changes else None
    print("\n".join(map(_printable, _summary(recording))))
    differs = again is not None and _compare(recording, again, changes)
    if arguments.plot:
        from ._replay_plot import plot

        picture = plot(recording, again if changes else None, kind)
        write_output(arguments.plot, picture, force=arguments.force)
        print(f"The plot is in {arguments.plot}")
    return int(arguments.check and differs)


def _printable(line: str) -> str:
    """A file's text must not steer the terminal."""
    line = "".join(each if each.isprintable() else " " for each in line)
    return line if len(line) <= LONGEST_LINE else f"{line[: LONGEST_LINE - 3]}..."


def _summary(recording: "Recording") -> list[str]:
    import numpy as np

    from ..control._parameters import DEFAULTS
    from ..recording._replay import parameters_of

    cycles, facts, start = recording.cycles, recording.facts, recording.messages[0].stamp
    given, span = parameters_of(recording), 1e-9 * (recording.messages[-1].stamp - start)
    usual = json.loads(json.dumps(DEFAULTS))
    unusual = [f"{name} {value}" for name, value in given.items() if value != usual.get(name)]
    when = datetime.fromtimestamp(1e-9 * start, timezone.utc)
    gap = np.diff(cycles["t"].ravel()).max(initial=0.0)
    speed = np.nan_to_num(np.hypot(*cycles["twist"][:, :2].T)).max()
    events = _events(recording)
    left_out = len(events) - MOST_LINES
    if left_out > 0:  # changes of state go first
        spare = [each for each in events if each[1].startswith("State")][:left_out]
        events = [each for each in events if each not in spare][-MOST_LINES:]
    return [
        f"{recording.platform.name} in {given.get('mode')} mode, version {facts.get('version')}.",
        f"{len(cycles['t'])} cycles in {span:.1f} s from {when:%Y-%m-%d %H:%M:%S} UTC; "
        f"worst gap {1e3 * gap:.1f} ms, top speed {speed:.2f} m/s.",
        f"Parameters: {', '.join(unusual) or 'the defaults'}.",
        f"Saved because: {facts.get('cause')}",
        *[f"The file is read as far as it goes: {recording.damage}."] * bool(recording.damage),
        "",
        *[f"({left_out} earlier lines are left out)"] * (left_out > 0),
        *(f"{1e-9 * (stamp - start):7.2f} s  {text}" for stamp, text in events),
    ]


def _events(recording: "Recording") -> list[tuple[int, str]]:
    from ..recording._format import CALL, DRIVES, EVENT

    events, names = [], [drive.name for drive in recording.platform.drives]
    statuses: list[str] = []
    for topic, stamp, data in recording.messages:
        if topic == EVENT:
            lines = data.splitlines() or [""]
            events.append((stamp, " ".join(dict.fromkeys([lines[0], lines[-1]]))))
        elif topic == CALL and data.startswith('["set_parameters",[],'):
            events.append((stamp, f"Parameters set: {data.partition('[],')[2][:-1]}"))
        elif topic == DRIVES and (now := data.strip('[]"').split('", "')) != statuses:
            changed = [
                (x, y)
                for k, (x, y) in enumerate(zip(names, now, strict=False))
                if statuses[k : k + 1] != [y]
            ]
            alike = len(changed) == len(names) and len(set(now)) == 1
            text = f"all {now[0]}" if alike else ", ".join(" ".join(each) for each in changed)
            events.append((stamp, f"Drives: {text}"))
            statuses = now
    return events


def _compare(recording: "Recording", again: "Replay", changes: dict[str, Any]) -> bool:
    """Print how the replay differs. True if its commands do."""
    import numpy as np

    from ..recording._format import CYCLE
    from ..recording._replay import replay

    cycles, start = recording.cycles, recording.messages[0].stamp
    times = [1e-9 * (each.stamp - start) for each in recording.messages if each.topic == CYCLE]
    recorded = cycles["command"]
    unequal = ((recorded != again.command) & ~(np.isnan(recorded) & np.isnan(again.command))).any(1)
    print()
    if changes:
        listed = ", ".join(f"{name} {value}" for name, value in changes.items())
        print(f"With {listed}, on the same readings.")
        print("The base's reaction is not simulated: it would have moved otherwise.")
        ends = (", ".join(fixed(x, 3) for x in poses[-1]) for poses in (again.pose, cycles["pose"]))
        print("The last pose is ({}), and was ({}).".format(*ends))
        for name, run in (("It finds", again), ("As recorded, it finds", replay(recording, {}))):
            print(f"{name}{':' if run.findings else ' no fault.'}")
            for index, text in run.findings[:MOST_LINES]:
                print(_printable(f"{times[index]:7.2f} s  {text}"))
    if again.note:
        print(again.note)
    if not unequal.any():
        print(f"The commands of all {len(unequal)} cycles are the same, bit for bit.")
        return False
    most = np.nan_to_num(abs(recorded - again.command)).max()
    first = times[unequal.argmax()]
    print(
        f"The commands differ in {unequal.sum()} cycles from {first:.2f} s on, by up to {most:.3g}."
    )
    if not changes:
        print(f"This is hddc_solver {__version__}. Another version or build may round otherwise.")
    return True
