"""Tall Dask arrays against the same problems in memory."""

import os

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose

from hddc_solver import InputError, lstsq

REASON = "Dask is an optional extra: pip install 'hddc_solver[dask]'"


@pytest.fixture
def da():
    return pytest.importorskip("dask.array", reason=REASON)


@pytest.mark.parametrize("method", ["svd", "qr", "cholesky"])
@pytest.mark.parametrize(("rows", "rank", "sides"), [(900, 5, ()), (900, 3, (2,)), (4, 3, ())])
def test_solve_equals_the_solution_in_memory(da, method, rows, rank, sides):
    rng = np.random.default_rng(0)
    a = rng.normal(size=(rows, rank)) @ rng.normal(size=(rank, 5))
    b, w = rng.normal(size=(rows, *sides)), 1 + rng.random(rows)
    options = {"metric": 1 + rng.random(5), "reference": np.ones(5), "method": method}
    expected = lstsq.solve(a, b, weight=w, **options)
    tall = da.from_array(a, chunks=(299, 2))
    for side, weight in ((da.from_array(b, 500), da.from_array(w, 400)), (b, lstsq.Root(w**0.5))):
        result = lstsq.solve(tall, side, weight=weight, **options)
        assert result.rank == rank
        assert_allclose(result.x, expected.x, atol=1e-10)
        assert_allclose(result.residual, expected.residual)


@pytest.mark.parametrize("kind", [np.float32, np.float64, np.complex128])
@pytest.mark.parametrize("rank", [2, 5])
def test_solve_constrained_equals_the_solution_in_memory(da, kind, rank):
    rng, unit = np.random.default_rng(0), 1j if kind is np.complex128 else 1
    a = rng.normal(size=(900, rank)) @ (rng.normal(size=(rank, 5)) + unit)
    a, c, b, d = (np.asarray(v, kind) for v in (a, rng.normal(size=900), np.ones((1, 5)), [unit]))
    expected = lstsq.solve_constrained(a, c, b, d)
    result = lstsq.solve_constrained(da.from_array(a, 200), da.from_array(c, 300), b, d)
    assert (result.rank, result.x.dtype) == (expected.rank, kind)
    assert_allclose(result.x, expected.x, atol=1e3 * np.finfo(kind).eps)
    assert_allclose(result.residual, expected.residual, rtol=1e3 * np.finfo(kind).eps)


def test_short_blocks_are_not_stacked_into_one_tall_matrix(da, monkeypatch):
    heights, qr = [], np.linalg.qr
    monkeypatch.setattr(np.linalg, "qr", lambda a: heights.append(len(a)) or qr(a))
    a = da.random.RandomState(0).normal(size=(1000, 10), chunks=(8, 10))
    assert_allclose(lstsq.solve(a, a.sum(axis=1)).x, 1)
    assert 0 < max(heights) < 100


def test_the_constraints_may_be_sparse(da):
    a, b = da.from_array(np.tile(np.eye(3), (9, 1)), 9), scipy.sparse.csr_matrix([[1, 1, 1]])
    assert_allclose(lstsq.solve_constrained(a, [1, 2, 3] * 9, b, [3]).x, [0, 1, 2], atol=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda a: {"a": a * np.nan}, "must be finite"),
        (lambda a: {"b": np.r_[np.ones(19), np.nan]}, "must be finite"),
        (lambda a: {"a": a * 1j}, "real numbers"),
        (lambda a: {"a": a[:, 0]}, "must be a matrix"),
        (lambda a: {"a": a[a[:, 0] > 0]}, "compute_chunk_sizes"),
        (lambda a: {"b": np.ones(3)}, "b must have shape"),
        (lambda a: {"weight": np.eye(20)}, "must be a diagonal"),
        (lambda a: {"weight": -a[:, 0]}, "positive definite"),
    ],
)
def test_bad_input_is_refused_by_name(da, change, message):
    a = da.ones((20, 2), chunks=5)
    with pytest.raises(InputError, match=message):
        lstsq.solve(**{"a": a, "b": np.ones(20), **change(a)})


@pytest.mark.slow
def test_two_worker_processes_reduce_it_without_gathering_it(da):
    distributed = pytest.importorskip("distributed", reason=REASON)
    truth, here = np.arange(8.0), os.getpid()

    def on_a_worker(block):
        assert os.getpid() != here
        return block

    rows = da.random.RandomState(0).normal(size=(200_000, 8), chunks=(10_000, 8))
    a = rows.map_blocks(on_a_worker, meta=np.empty((0, 0)))
    b = a.map_blocks(np.dot, truth, drop_axis=1, dtype=float)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, processes=True, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert_allclose(lstsq.solve(a, b).x, truth, atol=1e-10)
        assert_allclose(lstsq.solve_constrained(a, b, np.ones((1, 8)), [28]).x, truth, atol=1e-10)
        sent = client.run(lambda dask_worker: dask_worker.transfer_outgoing_bytes_total)
    assert len(sent) == 2
    assert 0 < sum(sent.values()) < a.nbytes / 4
