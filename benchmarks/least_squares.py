"""Accuracy, speed and memory of hddc_solver.lstsq, each beside its target.

Run `python benchmarks/least_squares.py [pairing] [iterated] [sparse]`. Times are CPU times on one
thread, the least of several runs. The exit status is 1 if a target is missed.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context

import numpy as np
import scipy.linalg
import scipy.sparse
from scipy.spatial.distance import cdist

from hddc_solver import lstsq


def least_times(*calls, repeats=7):
    """The calls take turns, so that a busy machine slows them alike."""
    times = np.empty((repeats, len(calls)))
    for run, index in np.ndindex(times.shape):
        start = time.process_time()
        calls[index]()
        times[run, index] = time.process_time() - start
    return times.min(axis=0)


def reflection(rng, size):
    v = rng.normal(size=size)
    return np.eye(size) - 2 * np.outer(v, v) / (v @ v)


def pairing_problem(rng, n1, kappa, rank):
    """Courrieu's section 4.2: X, Y, W, the least cost, and the reduced matrix and right side."""
    m1, n2 = 2 * n1, 32
    left = reflection(rng, m1)
    a = left[:, :rank] * np.geomspace(kappa**0.5, 1, rank) @ reflection(rng, n1)[:rank]
    rest = left[:, rank:] @ rng.normal(size=(m1 - rank, n2))
    root = np.maximum(np.abs(a.sum(axis=1)), np.abs(rest.sum(axis=1)))[:, None]
    b = a @ rng.normal(size=(n1, n2)) + rest
    shares = rng.random((m1, 2 * m1))
    shares /= shares.sum(axis=1, keepdims=True)
    y = lstsq.solve(shares, b / root, method="qr").x
    w = root**2 * shares
    return a / root, y, w, np.sum(rest**2) + cost(b / root, y, w), a, b


def cost(fitted, y, w):
    return np.sum(w * cdist(fitted, y, "sqeuclidean"))


def pairing():
    print("Pairing. Targets: excess residuals under 1e-12; 123 twice as fast as scipy.linalg.lstsq")
    print("  n1  kappa  rank  excess 123  excess M-P  123 (ms)  M-P (ms)  lstsq (ms)  lstsq/123")
    rng = np.random.default_rng(0)
    for n1, kappa, eighths in product((128, 256, 512), (16, 256, 4096), (8, 7)):
        yield pairing_row(rng, n1, kappa, n1 * eighths // 8)


def pairing_row(rng, n1, kappa, rank):
    x, y, w, least, a, b = pairing_problem(rng, n1, kappa, rank)
    calls = [lambda m=m: lstsq.solve_pairing(x, y, w, method=m) for m in ("123", "moore-penrose")]
    results = [call() for call in calls]
    excess = [abs(cost(x @ result.x, y, w) / least - 1) for result in results]
    ms = 1e3 * least_times(*calls, lambda: scipy.linalg.lstsq(a, b))
    print(
        f"{n1:4} {kappa:6} {rank:5} {excess[0]:11.1e} {excess[1]:11.1e}"
        f" {ms[0]:9.2f} {ms[1]:9.2f} {ms[2]:11.2f} {ms[2] / ms[0]:10.1f}"
    )
    return max(excess) < 1e-12 and ms[2] >= 2 * ms[0] and results[0].rank == rank


def iterated():
    print("Iterated Tikhonov. Target: the true error contracts by the predicted rate, within 0.001")
    print("      shape  metric    form     0.1     0.5     0.9")
    rng = np.random.default_rng(0)
    for shape, weighted in product(((1200, 6240), (1013, 570), (1155, 1240)), (False, True)):
        metric = 1 + weighted * np.abs(rng.normal(size=shape[1]))
        a, b = jointed(rng, *shape), rng.normal(size=shape[0])
        limit = lstsq.solve(a, b, metric=metric)
        for form in ("dense", "sparse"):
            given, wanted = a.toarray() if form == "dense" else a, (0.1, 0.5, 0.9)
            rates = [contraction(given, b, metric, limit, rate) for rate in wanted]
            cells = "".join(f"{rate:8.4f}" for rate in rates)
            print(
                f"{shape[0]:4} x {shape[1]:4} {'random' if weighted else 'I':>7} {form:>7}{cells}"
            )
            yield np.allclose(rates, wanted, atol=1e-3)


def jointed(rng, m, n):
    """A random band of full rank, like the Jacobian of a chain of bodies, with one weak joint."""
    long, short = max(m, n), min(m, n)
    rows = np.repeat(np.arange(long), 12)
    columns = (rows * short // long + np.tile(np.arange(-6, 6), long)) % short
    values = rng.normal(size=len(rows)) + 6 * (np.tile(np.arange(12), long) == 6)
    tall = scipy.sparse.csr_array((values * np.where(columns, 1, 0.01), (rows, columns)))
    return tall if m > n else tall.T


def contraction(a, b, metric, limit, rate):
    """The mean rate from the step with a hundredth of the error to that with a millionth."""
    damping = limit.singular_values[limit.rank - 1] * np.sqrt(rate / (1 - rate))
    steps = np.ceil(np.log([1e-2, 1e-6]) / np.log(rate)).astype(int)
    runs = (
        lstsq.solve_iterated(a, b, metric=metric, damping=damping, max_iterations=k) for k in steps
    )
    early, late = (np.linalg.norm(np.sqrt(metric) * (run.x - limit.x)) for run in runs)
    return (late / early) ** (1 / (steps[1] - steps[0]))


def banded(n):
    """Five bands of A over a ridge, and a constraint on every ten unknowns, with a known x."""
    rng = np.random.default_rng(0)
    band = scipy.sparse.dia_array((rng.normal(size=(5, n)), range(-2, 3)), shape=(n, n))
    a = scipy.sparse.vstack([band, 0.1 * scipy.sparse.identity(n)]).tocsr()
    b = scipy.sparse.csr_array((rng.normal(size=n), (np.arange(n) // 10, np.arange(n))))
    x, rest = rng.normal(size=(2, n))
    c = a @ x + np.append(rest, 10 * (b.T @ rng.normal(size=n // 10) - band.T @ rest))
    found = []
    seconds = least_times(lambda: found.append(lstsq.solve_constrained(a, c, b, b @ x)), repeats=5)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return seconds[0], peak, np.abs(found[0].x - x).max(), found[0].iterations


def sparse():
    print(
        "Sparse constraints. Targets: under 1000 MB; ten times the size in under 15 times the time"
    )
    print("unknowns  time (s)  peak (MB)  error of x  GMRES steps")
    rows = []
    for n in (10_000, 100_000):
        with ProcessPoolExecutor(1, get_context("forkserver")) as fresh:
            rows.append(fresh.submit(banded, n).result())
        print("{:8} {:9.3f} {:10.0f} {:11.1e} {:12}".format(n, *rows[-1]))
    print(f"ratio of times: {rows[1][0] / rows[0][0]:.1f}")
    yield rows[1][1] < 1000 and rows[1][0] < 15 * rows[0][0] and rows[1][2] < 1e-9


if __name__ == "__main__":
    parts = {part.__name__: part for part in (pairing, iterated, sparse)}
    if not set(sys.argv[1:]) <= parts.keys():
        sys.exit(__doc__)
    missed = 0
    for name in sys.argv[1:] or parts:
        misses = list(parts[name]()).count(False)
        print(f"{misses} MISSED\n" if misses else "all met\n", flush=True)
        missed += misses
    sys.exit(1 if missed else 0)
