"""The force estimate, the force limit and guidance: the worst of three bases, on both tyres."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from multiprocessing import Pool

import _touch as touch
import numpy as np
from _table import report
from _trials import FIVE, ROBILE, THREE, Setup

SPRINGS = [(k, v) for k in (5e3, 2e4) for v in (0.1, 0.4)]
TARGETS = {
    "estimate in motion, N": 10,
    "estimate at rest, N": 20,
    "lasting force, N": 130,
    "peak beyond v sqrt(k m), N": 130,
    "course under the limit, ratio": 1.2,
    "hand of 0.4 kN/m, N": 35,
    "hand of 2 kN/m, N": 35,
    "way after letting go, mm": 50,
    "starting force, N": 15,
    "speed in a stiff grip, mm/s": 10,
    "way on a slope, mm": 5,
}


def figures(setup, world):
    soft, firm = (touch.led(setup, stiffness, world) for stiffness in (400, 2000))
    return (
        *touch.estimate_error(setup, world),
        *np.max([touch.pressed(setup, *each, world)[:2] for each in SPRINGS], axis=0),
        touch.limited_course(setup, world),
        soft[0],
        firm[0],
        1e3 * max(soft[1], firm[1]),
        touch.starting_force(setup, world),
        1e3 * max(touch.gripped(setup, stiffness, world) for stiffness in (5e3, 3e4)),
        1e3 * max(touch.unattended(setup, degrees, world) for degrees in (1, 4)),
    )


def main():
    rows = []
    with Pool() as pool:
        for mode in ("effort", "velocity"):
            for platform in (ROBILE, THREE, FIVE):
                runs = [(Setup(mode, platform, 50 + n), x) for n, x in enumerate(("flat", "hard"))]
                worst = np.max(pool.starmap(figures, runs), axis=0)
                for (name, target), value in zip(TARGETS.items(), worst, strict=True):
                    rows.append((f"{mode}, {platform.name}: {name}", value, "<=", target))
    return report(rows)


if __name__ == "__main__":
    raise SystemExit(main())
