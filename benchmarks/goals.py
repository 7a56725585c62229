"""Poses and trajectories: the worst of three bases, each on soft and on hard tyres."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from multiprocessing import Pool

import _goals as goals
import numpy as np
from _table import report
from _trials import FIVE, ROBILE, THREE, Setup

TARGETS = {
    "time beyond the least, s": 0.3,
    "overshoot, mm": 1.5,
    "true miss, over 1 mm + 0.5 %": 1.0,
    "off a timed figure, mm": 4.0,
    "behind a stream, ms": 110,
    "off its path, mm": 4.0,
}


def figures(setup, world):
    moves = [goals.moved(setup, *move, world) for move in goals.MOVES.values()]
    allowed = [(1.0, 0.001, 0.001 + 0.005 * move[0]) for move in goals.MOVES.values()]
    off = max(goals.followed(setup, shape, world) for shape in ("circle", "eight"))
    return *np.divide(moves, allowed).max(axis=0), *1e3 * np.array(
        [off, *goals.streamed(setup, world)]
    )


def main():
    rows = []
    with Pool() as pool:
        for mode in ("effort", "velocity"):
            for world in ("flat", "hard"):
                runs = [
                    (Setup(mode, x, 50 + n), world) for n, x in enumerate((ROBILE, THREE, FIVE))
                ]
                worst = np.max(pool.starmap(figures, runs), axis=0)
                for (name, target), value in zip(TARGETS.items(), worst, strict=True):
                    rows.append((f"{mode}, {world}: {name}", value, "<=", target))
    return report(rows)


if __name__ == "__main__":
    raise SystemExit(main())
