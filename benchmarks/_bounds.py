"""What the controller must achieve in each trial. The bounds are this project's own."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import _learning as learning
import _pushes as pushes
import _trials as trials
from _trials import REST

from hddc_solver.sim import World


@dataclass(frozen=True)
class Bound:
    """``measure(setup)`` gives a figure for each label, and each has a most or a least value."""

    measure: Callable
    limits: dict  # label: (relation, target), or (relation, target in effort, in velocity mode)
    mean: bool = False  # whether the mean over the starts counts, and not the worst
    modes: tuple = ("effort", "velocity")
    starts: int = 5

    def target(self, label, mode):
        relation, *targets = self.limits[label]
        return relation, targets[-1 if mode == "velocity" else 0]

    def misses(self, setup):
        """The figures of one start that are out of bounds, by label."""
        missed = {}
        for label, figure in zip(self.limits, self.measure(setup), strict=True):
            relation, target = self.target(label, setup.mode)
            if not (figure <= target if relation == "<=" else figure >= target):
                missed[label] = figure
        return missed


def _course(world, *most):
    def measure(setup):
        rms, blamed = trials.course(setup, world)
        return 1e3 * rms, blamed

    return Bound(measure, {"RMS error, mm/s": ("<=", *most), "drives blamed": ("<=", 0)}, mean=True)


def _late(total):
    """A world whose delay comes to ``total`` seconds with the loop's own cycle at 500 Hz."""
    return World(delay=total - 0.002)


def _loaded(setup):
    """Half of what the motors can hold on 5°, but no more than thrice the base's own mass."""
    force = sum(4 * each.max_torque / each.wheel_diameter[0] for each in setup.platform.drives)
    most = 0.5 * force / (9.81 * math.sin(math.radians(5))) - setup.platform.mass
    return [1e3 * trials.parked(setup, REST, 8.0, load=min(most, 3 * setup.platform.mass))[0]]


def _small_move(setup):
    _, miss, turn = trials.small_move(setup)
    backwards = trials.small_move(setup, math.pi, angles=0.0)[1]
    return 1e3 * miss, math.degrees(turn), 1e3 * backwards


def _gyro(world):
    def measure(setup):
        heading, drift = trials.gyro_course(setup, world)
        return math.degrees(heading), 100 * drift

    return Bound(measure, {"heading error, °": ("<=", 0.6), "drift, %": ("<=", 0.8)}, mean=True)


def _held_back(setup):
    share, stalled = trials.held_back(replace(setup, rate=100.0))
    return share, stalled, trials.released(setup)


def _in_the_air(setup):
    return [trials.lifted_drive(setup)[0]]


def _square_sills(setup):
    square = [(height, 0, speed) for height, skew, speed in trials.SILLS if skew == 15]
    return [sum(trials.sill(replace(setup, rate=100.0), *each)[0] for each in square)]


def _sills(setup):
    return [
        sum(column)
        for column in zip(*(trials.sill(setup, *each) for each in trials.SILLS), strict=True)
    ]


def _wrench(measure, limits):
    return Bound(measure, limits, modes=("effort",), starts=20)


def _free(trial, most_degrees=10):
    def measure(setup):
        share, *angles = trial(setup)
        return share, share, *map(math.degrees, angles)

    angles = dict.fromkeys(("off course, °", "yaw, °"), ("<=", most_degrees))
    return _wrench(measure, {**_SHARES, **angles})


def _twisted(setup):
    share, drift = pushes.twisted(setup)
    return share, share, 1e3 * drift


_SHARES = {"least speed / rigid body's": (">=", 0.6), "most speed / rigid body's": ("<=", 1.1)}
_HELD = {"force error, N": ("<=", 10), "peak over the force, N": ("<=", 100)}
_LEARNT = {"offset error, °": ("<=", 0.4), "drift, %": ("<=", 0.3), "heading error, °": ("<=", 0.4)}
_MISLED = {f"offset moves {where}, °": ("<=", 0.4) for where in ("on sills", "in slip", "parked")}
BOUNDS = {
    "parked": Bound(lambda setup: [1e3 * trials.parked(setup)[1]], {"rolls, mm": ("<=", 20)}),
    "abandoned": Bound(lambda setup: [1e3 * trials.abandoned(setup)], {"rolls, mm": ("<=", 20)}),
    "zero-twist": Bound(
        lambda setup: [1e3 * trials.parked(setup, REST, 8.0)[1]], {"rolls, mm": ("<=", 3)}
    ),
    "loaded": Bound(_loaded, {"ends off by, mm": ("<=", 3)}),
    "bump": Bound(lambda setup: [1e3 * trials.bump(setup)], {"falls back, mm": ("<=", 100)}),
    "power-cut": Bound(lambda setup: [trials.power_cut(setup)], {"speed, m/s": ("<=", 0.35)}),
    "stop-into-spin": Bound(
        lambda setup: [trials.stop_into_spin(setup)], {"travels, m": ("<=", 0.18)}
    ),
    "wall": Bound(
        _held_back,
        {
            "share of torque at 100 Hz": (">=", 0.98),
            "stall reported": (">=", 1),
            "top speed on release / command": ("<=", 1.1),
        },
    ),
    "in-the-air": Bound(_in_the_air, {"speed / command": (">=", 0.98)}),
    "small-move": Bound(
        _small_move,
        {"miss, mm": ("<=", 2), "turn, °": ("<=", 0.4), "miss backwards, mm": ("<=", 2)},
    ),
    "sills": Bound(_sills, {"crossed of 12": (">=", 8), "blames and halts": ("<=", 0)}),
    "square-sills": Bound(_square_sills, {"crossed of 6 at 100 Hz": (">=", 6)}),
    "flat": _course("flat", 3.7, 4.3),
    "slope": _course("slope", 6),
    "sill": _course("sill", 16),
    "arm": _course("arm", 16),
    "crate": _course("crate", 10),
    "filtered": _course("filtered", 8),
    "worn": _course("worn", 11),
    "late": _course(_late(0.02), 25, 12),
    "late-30": _course(_late(0.03), 50, 20),
    "late-50": _course(_late(0.05), 120, 40),
    "gyro-crate": _gyro("crate"),
    "gyro-worn": _gyro("worn"),
    "gyro-sill": _gyro("sill"),
    "learnt": Bound(learning.worn, _LEARNT),
    "learnt-hard": Bound(lambda setup: learning.worn(setup, hard=True), _LEARNT),
    "misled": Bound(learning.misled, _MISLED),
    "misled-hard": Bound(lambda setup: learning.misled(setup, hard=True), _MISLED),
    "pushed": _free(pushes.pushed),
    "pushed-back": _free(pushes.reversed_push, 15),
    "pushed-smoothly": _free(pushes.smooth_push),
    "twisted": _wrench(_twisted, {**_SHARES, "drift, mm": ("<=", 50)}),
    "held": _wrench(pushes.held, _HELD),
    "held-softly": _wrench(
        lambda setup: pushes.held(setup, stiffness=2e3, damping_ratio=0.7, seconds=4.0), _HELD
    ),
    "held-smoothly": _wrench(
        lambda setup: [pushes.held_smooth(setup)], {"force error, N": ("<=", 30)}
    ),
    "by-hand": _wrench(lambda setup: [pushes.hand_force(setup)], {"force, N": ("<=", 50)}),
}
WITH_BASELINE = (
    *("sills", "square-sills", "flat", "slope", "sill", "arm", "crate", "filtered", "worn"),
    *("late", "late-30", "late-50"),
)
"""The trials that the pivot-P law can take part in."""
