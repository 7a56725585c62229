"""Twist tracking on the MuJoCo plant, beside the pivot-P law, from five random starts each.

Scenarios vary the base and the loop on a flat floor. Trials meet slopes, sills, loads and more.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
from dataclasses import dataclass, field, replace
from multiprocessing import Pool

import numpy as np
from _bounds import BOUNDS, WITH_BASELINE
from _plots import plot_push, plot_reversal
from _table import report
from _trials import FIVE, ROBILE, SIX, THREE, Setup, Watched, base

from hddc_solver import Controller, Platform, Solver, load_platform
from hddc_solver._sim_names import ENGINE_NAMES
from hddc_solver.sim import COURSE, PivotP, Plant, drive_course

STARTS = 5
MODES = ("effort", "velocity")
BASES = {each.name: each for each in (ROBILE, THREE, FIVE, SIX)}
SPINS = [
    (1.5, (0, 0, 1)),
    (2, (0, 0, -1)),
    (2, (0.3, 0, 0.9)),
    (2, (-0.3, 0, -0.9)),
    (1, (0, 0, 0)),
]
ZIGZAG = [(1.5, (0, 0.7, 0)), (2, (0, -0.4, 0)), (2, (0.5, 0.5, 0)), (2.5, (-0.6, -0.5, 0.3))]


@dataclass(frozen=True)
class Scenario:
    lead: tuple = (1, 1)  # the target in each mode: the baseline's RMS error over ours
    true: Platform = ROBILE
    stated: Platform | None = None
    plant: dict = field(default_factory=dict)
    loop: dict = field(default_factory=dict)


SCENARIOS = {
    "course": Scenario((12, 10)),
    "3-drives": Scenario((8, 8), THREE),
    "5-drives": Scenario((8, 8), FIVE),
    "6-drives": Scenario((8, 8), SIX),
    "spins": Scenario((8, 8), loop={"course": SPINS}),
    "zigzag": Scenario((8, 8), loop={"course": ZIGZAG}),
    "100Hz": Scenario(loop={"rate": 100}),
    "200Hz": Scenario(loop={"rate": 200}),
    "1000Hz": Scenario(loop={"rate": 1000}),
    "half-mass": Scenario(stated=replace(ROBILE, mass=148, yaw_inertia=6.6)),
    "twice-mass": Scenario(true=replace(ROBILE, mass=148, yaw_inertia=6.6), stated=ROBILE),
    "no-mass": Scenario(
        true=replace(ROBILE, mass=120, yaw_inertia=6),
        stated=replace(ROBILE, mass=None, yaw_inertia=None),
    ),
    "delay-jitter": Scenario(loop={"delay": 2, "jitter": 0.3}),
    "noise": Scenario(loop={"noise": (0.002, 0.05)}),
    "friction": Scenario(plant={"joint_friction": 0.2}),
    "robile2": Scenario(true=load_platform("robile2")),
    "KD165": Scenario(
        true=base(
            "KD165", [(x, y) for x in (0.45, -0.45) for y in (0.35, -0.35)], 350, model="KD165"
        )
    ),
}
FAULTS = ("frozen-encoder", "free-wheel")


def start(platform, mode, seed, **options):
    angles = np.random.default_rng(seed).uniform(-np.pi, np.pi, len(platform.drives))
    return Plant(platform, mode=mode or "velocity", pivot_angles=angles, seed=seed, **options)


def track(name, mode, seed):
    """One run; a mode of None is the baseline."""
    each = SCENARIOS[name]
    law = Watched(each.stated or each.true, mode=mode) if mode else PivotP(each.true)
    log = drive_course(start(each.true, mode, seed, **each.plant), law, seed=seed, **each.loop)
    return log.rms_error, log.peak_error, log.odometry_drift, bool(getattr(law, "blamed", ""))


def estimate(fault, mode, seed):
    """RMS error of our estimate and of plain least squares on the same readings, in m/s."""
    plant, solver, plain = start(ROBILE, mode, seed), Solver(ROBILE), []
    wheel = seed % 4, seed % 2
    if fault == "free-wheel":
        plant.lift_wheel(*wheel)

    def sensors(t, angles, speeds):
        if fault == "frozen-encoder":
            speeds[wheel] = 0.0
        plain.append(solver.compose(speeds, angles).twist)
        return angles, speeds

    log = drive_course(plant, Controller(ROBILE, mode=mode), course=COURSE[:3], sensors=sensors)
    errors = np.array([log.estimated_twists, plain]) - log.true_twists
    return np.sqrt((errors[..., :2] ** 2).sum(axis=2).mean(axis=1))


def scenario_rows(name, pool):
    runs = [(name, mode, seed) for mode in (None, *MODES) for seed in range(STARTS)]
    baseline, *ours = np.reshape(pool.starmap(track, runs), (3, STARTS, 4))
    line = (
        f"{name:<15} pivot-P {1e3 * baseline[:, 0].mean():5.1f} / {1e3 * baseline[:, 1].max():3.0f}"
    )
    for mode, lead, results in zip(MODES, SCENARIOS[name].lead, ours, strict=True):
        rms, peak, drift, blamed = results.T
        line += f"   {mode} {1e3 * rms.mean():4.1f} / {1e3 * peak.max():3.0f}"
        yield f"{name}, {mode}: lead", baseline[:, 0].mean() / rms.mean(), ">=", lead
        if name == "course":
            line += f", worst drift {100 * drift.max():.2f} %"
            yield f"{name}, {mode}: worst peak, mm/s", 1e3 * peak.max(), "<=", 60
            yield f"{name}, {mode}: mean odometry drift, %", 100 * drift.mean(), "<=", 0.2
        if blamed.any() or name == "course":
            yield f"{name}, {mode}: runs that blamed a drive", blamed.sum(), "<=", 0
    print(line, flush=True)


def fault_rows(fault, pool):
    for mode in MODES[:1] if fault == "free-wheel" else MODES:  # a servo lets no wheel run free
        runs = [(fault, mode, seed) for seed in range(STARTS)]
        ours, plain = 1e3 * np.mean(pool.starmap(estimate, runs), axis=0)
        print(f"{fault:<15} {mode}: estimate off by {ours:.1f}, least squares by {plain:.1f}")
        most = 0.2 if fault == "frozen-encoder" else 1  # a free wheel is damped, so it errs little
        yield f"{fault}, {mode}: share of least squares' error", ours / plain, "<=", most


def trial(name, setup):
    return BOUNDS[name].measure(setup)


def trial_rows(name, pool, given):
    bound, figures = BOUNDS[name], {}
    seeds = range(given.seed, given.seed + (given.starts or bound.starts))
    parameters = {key: float(value) for key, value in given.set}
    for mode in (None, *bound.modes) if name in WITH_BASELINE else bound.modes:
        setup = Setup(mode, BASES[given.base], parameters=parameters, engine=given.engine)
        runs = [(name, replace(setup, seed=seed)) for seed in seeds]
        figures[mode] = np.array(pool.starmap(trial, runs), dtype=float).T
    for index, (label, (relation, *_)) in enumerate(bound.limits.items()):
        line = f"{name:<15} {label:<31}"
        for mode, columns in figures.items():
            mean, worst = columns[index].mean(), (max if relation == "<=" else min)(columns[index])
            line += f"   {mode or 'pivot-P'} {mean:6.3g} / {worst:<6.3g}"
            if mode:
                counted = mean if bound.mean else worst
                yield f"{name}, {mode}: {label}", counted, *bound.target(label, mode)
        print(line, flush=True)


def main():
    known = [*SCENARIOS, *FAULTS, *BOUNDS]
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"Names: {' '.join(known)}")
    parser.add_argument("names", nargs="*", help="what to run, or `trials`; all by default")
    parser.add_argument("--base", choices=BASES, default="robile4", help="for the trials")
    parser.add_argument("--engine", choices=ENGINE_NAMES, default="mujoco", help="for the trials")
    parser.add_argument("--seed", type=int, default=0, help="of the trials' first start")
    parser.add_argument("--starts", type=int, help="for each trial; 5, or 20 under a wrench")
    number = {"nargs": 2, "action": "append", "default": [], "metavar": ("NAME", "NUMBER")}
    parser.add_argument("--set", **number, help="a parameter of the Controller, for the trials")
    parser.add_argument("--plot", metavar="FILE", help="draw one reversal under each law instead")
    parser.add_argument("--plot-push", metavar="FILE", help="draw a pushed base's paths instead")
    given = parser.parse_args()
    if given.plot:
        return plot_reversal(given.plot)
    if given.plot_push:
        return plot_push(given.plot_push)
    names = list(BOUNDS) if given.names == ["trials"] else given.names or known
    if unknown := set(names).difference(known):
        parser.error(f"unknown: {' '.join(sorted(unknown))}. Names: {' '.join(known)}")
    print("Scenarios: the velocity's error in mm/s, mean RMS / worst peak. Trials: mean / worst.")
    rows = []
    with Pool() as pool:
        for name in names:
            if name in BOUNDS:
                rows += trial_rows(name, pool, given)
            else:
                rows += (fault_rows if name in FAULTS else scenario_rows)(name, pool)
    return report(rows)


if __name__ == "__main__":
    raise SystemExit(main())
