"""The Controller's state is plain data: it can be copied, and a stop leaves none of it behind."""

import ast
import copy
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from bases import random_base, rolling_speeds

from hddc_solver import Controller
from hddc_solver.control._snapshot import snapshot
from hddc_solver.control._transitions import TRANSITIONS, manual_table

ROOT = Path(__file__).parents[2]
CONTROL = ROOT / "hddc_solver/control"
PERIOD = 0.004
MODES = ["effort", "velocity"]


def events(platform, seed, count=1500):
    """Calls that take a Controller through commands, faults, gaps and stops, in spells."""
    random, n = np.random.default_rng(seed), len(platform.drives)
    t, angles, positions, twist = 0.0, np.zeros(n), np.zeros((n, 2)), np.zeros(3)
    for cycle in range(count):
        if cycle % 60 == 0:
            doing = random.choice(["twist", "twist", "wrench", "nothing", "nothing", "stop"])
            fault = random.choice(["none"] * 4 + ["slip", "lost", "gap", "frozen", "rolls"])
            command, pull = random.normal(0, 0.4, 3), random.normal(0, 3, 3)
        t += 0.7 if fault == "gap" and cycle % 60 == 30 else PERIOD
        twist = twist + PERIOD * (pull if fault == "rolls" else 8 * (command - twist))
        twist *= 1.0 if doing != "nothing" or fault == "rolls" else 0.8
        angles = angles + random.normal(0, 0.02, n)
        if fault != "frozen" or not cycle:
            speeds = rolling_speeds(platform, angles, twist) + random.normal(0, 0.01, (n, 2))
        read = speeds.copy()
        read[0] += {"slip": 9.0, "lost": np.nan}.get(fault, 0.0)
        positions = positions + speeds * PERIOD
        if doing in ("twist", "wrench"):
            yield f"command_{doing}", (t, command * (60 if doing == "wrench" else 1))
        elif doing == "stop" and cycle % 60 == 0:
            yield "stop", ()
        yield "measure_yaw_rate", (t, twist[2] + 0.01)
        yield "step", (t, angles, read, positions)


def play(controller, calls):
    """Every number that comes out, as bytes."""
    results = [getattr(controller, name)(*arguments) for name, arguments in calls]
    fields = [getattr(x, name) for x in results if x for name in x.__slots__]
    return [each.tobytes() for each in fields], repr(controller.status())


def state_of(controller):
    return controller.__getstate__()["state"]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("drives", [1, 2, 4, 5])
@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_goes_on_bit_for_bit(duplicate, drives, mode):
    platform = random_base(np.random.default_rng(drives), drives)
    limits = {"max_linear_jerk": 4.0 * (drives % 2), "geometry_error": 0.01}
    original, calls = Controller(platform, mode=mode, **limits), list(events(platform, drives))
    original.set_parameters(max_linear_velocity=0.7, saturation="closest")
    for start in range(0, len(calls), 331):
        twin = duplicate(original)
        assert play(twin, calls[start : start + 331]) == play(original, calls[start : start + 331])
        assert state_of(twin) == state_of(original)


def test_the_state_is_plain_data():
    controller = Controller("robile4")
    play(controller, events(controller.platform, 0))
    saved, twin = controller.__getstate__(), Controller("robile4")
    twin.__setstate__(saved | {"state": json.loads(json.dumps(saved["state"]))})
    assert state_of(twin) == saved["state"]


@pytest.mark.parametrize("mode", MODES)
def test_a_controller_that_was_reset_is_a_new_one(mode):
    used, new = (Controller("robile4", mode=mode, max_linear_jerk=3.0) for _ in range(2))
    play(used, events(used.platform, 1))
    assert state_of(used) != state_of(new)
    used.reset()
    assert state_of(used) == state_of(new)
    calls = list(events(used.platform, 2))
    assert play(used, calls) == play(new, calls)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("seed", range(12))
def test_nothing_of_a_command_or_a_law_outlasts_a_stop(mode, seed):
    """Only what was learnt of the base and its sensors may differ from a new Controller's."""
    used, new = (Controller("robile4", mode=mode, hold_position=False) for _ in range(2))
    used.set_parameters(hold_position=True)
    calls = list(events(used.platform, seed, count=100 + 70 * seed))
    play(used, calls)
    used.set_parameters(hold_position=False)
    used.stop()
    for controller in (used, new):
        controller.step(calls[-1][1][0] + PERIOD, np.zeros(4), np.zeros((4, 2)))

    def acting(controller):
        stages, machine = state_of(controller)["stages"], controller._cycle.machine
        records = [stages["records"][name] for name in ("commands", "reference", "output")]
        others = [snapshot(x) for x in machine.behaviours if x is not machine.active]
        return records, stages["laws"] | {"gains": None}, others

    if used.status().state == "idle":
        assert acting(used) == acting(new)
    assert not np.any(state_of(used)["stages"]["records"]["output"]["commands"])


def written_records(path):
    """The records of which this module assigns a field."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(getattr(node, "ctx", None), ast.Store):
            pattern = r"(?:records\.)?(estimate|health|reference|output|readings|commands)\."
            if found := re.match(pattern, ast.unparse(node)):
                yield found[1]


@pytest.mark.parametrize(
    ("folder", "record"),
    [
        ("estimation", "estimate"),
        ("health", "health"),
        ("behaviours", "reference"),
        ("laws", "output"),
    ],
)
def test_a_stage_writes_only_its_own_record_and_imports_no_other_stage(folder, record):
    modules = list((CONTROL / folder).glob("*.py"))
    assert {name for path in modules for name in written_records(path)} == {record}
    other_stage = re.compile(r"from \.\.(estimation|health|behaviours|laws)")
    assert not [path.name for path in modules if other_stage.search(path.read_text("utf-8"))]


def test_the_manual_shows_the_transitions():
    assert manual_table() in (ROOT / "docs/control.md").read_text("utf-8")
    assert len(manual_table().splitlines()) == len(TRANSITIONS) + 2
