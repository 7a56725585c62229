"""Peak memory of least squares on a tall Dask array, at one size and at ten times the rows.

Run `python benchmarks/tall_least_squares.py [rows]`; the default is 1,000,000 rows. Each size gets
a new client process and two new worker processes, on loopback. It needs `dask[array,distributed]`.
The exit status is 1 if a target is missed.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster

from hddc_solver import lstsq

COLUMNS, BLOCK_ROWS = 10, 100_000  # blocks of 8 MB
MAX_RATIO = 1.5  # Gathering the matrix would add its whole size; only the task graph may grow.
MAX_ERROR = 1e-9  # The problem is well conditioned and has an exact solution.


def peak_megabytes():
    """The peak resident memory of this process, on Linux."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def measure(rows):
    """The size of A, the peaks of the client and of the larger worker, and the error of x."""
    truth = np.arange(float(COLUMNS))
    a = da.random.RandomState(0).uniform(-1, 1, (rows, COLUMNS), chunks=(BLOCK_ROWS, COLUMNS))
    b = a.map_blocks(np.dot, truth, drop_axis=1, dtype=float)
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
    ):
        free = lstsq.solve(a, b)
        constrained = lstsq.solve_constrained(a, b, np.ones((1, COLUMNS)), [truth.sum()])
        worker = max(client.run(peak_megabytes).values())
    error = np.abs([free.x - truth, constrained.x - truth]).max()
    return a.nbytes / 1e6, peak_megabytes(), worker, error


def main(rows=1_000_000):
    print(f"Target: ten times the rows in under {MAX_RATIO} times the memory")
    print("      rows  A (MB)  client (MB)  worker (MB)  error of x")
    results = []
    for size in (rows, 10 * rows):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            results.append(fresh.submit(measure, size).result())
        print("{:10} {:7.0f} {:12.0f} {:12.0f} {:11.1e}".format(size, *results[-1]), flush=True)
    ratios = np.divide(results[1][:3], results[0][:3])
    print("     ratio {:7.2f} {:12.2f} {:12.2f}".format(*ratios))
    return int(ratios[1:].max() >= MAX_RATIO or max(row[3] for row in results) >= MAX_ERROR)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
