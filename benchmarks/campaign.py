"""Random bases, floors, loads and scripts on the MuJoCo plant. A law is judged by its worst run."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
from functools import partial
from multiprocessing import Pool

import numpy as np
from _campaign import WORST_RMS, aimed, draw, run, touchy
from _table import report

VARIANTS = {"twists": lambda case: case, "touch": touchy, "goals": aimed}


def both_laws(variant, seed):
    case = VARIANTS[variant](draw(seed))
    return case.mode, run(case), run(case, baseline=True) if variant == "twists" else None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=10000, help="of the first run")
    parser.add_argument("--runs", type=int, default=1000, help="the modes take turns")
    parser.add_argument(
        "--variant",
        choices=VARIANTS,
        default="twists",
        help="only twists have a rival and a target for their error",
    )
    given = parser.parse_args()
    if given.runs < 2 or given.seed < 0:
        parser.error("--runs must be at least 2, and --seed at least 0")
    results, rows = {"effort": [], "velocity": [], "pivot-P": []}, []
    seeds = range(given.seed, given.seed + given.runs)
    with Pool() as pool:
        for seed, (mode, ours, baseline) in zip(
            seeds, pool.imap(partial(both_laws, given.variant), seeds), strict=True
        ):
            results[mode].append(ours)
            results["pivot-P"] += [baseline] if baseline else []
            if ours.broken or (baseline and ours.rms > WORST_RMS):
                print(f"seed {seed}, {mode}: {1e3 * ours.rms:.0f} mm/s", *ours.broken, flush=True)
    for law, runs in filter(lambda each: each[1], results.items()):
        errors, broken = 1e3 * np.array([r.rms for r in runs]), sum(bool(r.broken) for r in runs)
        figures = f"median {np.median(errors):.1f}, worst {errors.max():.1f} mm/s"
        print(f"{law}: {figures}; {broken} of {len(runs)} runs break an invariant")
        if law != "pivot-P" and results["pivot-P"]:
            rows.append((f"{law}: worst RMS error, mm/s", errors.max(), "<=", 1e3 * WORST_RMS))
        if law != "pivot-P":
            rows.append((f"{law}: runs that break an invariant", broken, "<=", 0))
    return report(rows)


if __name__ == "__main__":
    raise SystemExit(main())
