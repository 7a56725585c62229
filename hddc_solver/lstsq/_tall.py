"""A tall Dask problem, reduced to a small one that has the same solutions and residuals.

Dask's tall-and-skinny QR (TSQR) gives W^½ [A b] = Q [R c], where Q has orthonormal columns. So
‖Ax − b‖_W = ‖Rx − c‖ for every x. Only [R c] is computed, in one pass over the rows. The tasks
call only NumPy and Dask, so the workers do not need this package.
"""

import sys
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ._arrays import Field, is_sparse, numbers
from ._weights import Root

_MIN_ASPECT = 4  # rows per column of a block. Below 2, TSQR stacks all triangles in one task.


class Reduced(NamedTuple):
    """The small unweighted problem, and the number of rows that the tall one has."""

    matrix: Field
    targets: Field
    rows: int


def is_dask(value: object) -> bool:
    """Whether it is a Dask array. This does not import Dask."""
    return isinstance(value, getattr(sys.modules.get("dask.array"), "Array", ()))


def reduced(a: Any, b: Any, weight: Any, *, b_name: str = "b", real: bool = True) -> Reduced:
    """R and c, computed in double precision by Dask's current scheduler."""
    da: Any = sys.modules["dask.array"]
    a, b = _checked("a", a, real), _checked(b_name, b, real)
    if a.ndim != 2 or 0 in a.shape:
        raise InputError(f"a must be a matrix that is not empty, but has shape {a.shape}")
    rows, size = a.shape
    if b.ndim not in (1, 2) or len(b) != rows or 0 in b.shape:
        raise InputError(f"{b_name} must have shape ({rows},) or ({rows}, k), not {b.shape}")
    sides = b[:, None] if b.ndim == 1 else b
    blocks, height = a.chunks[0], _MIN_ASPECT * (size + sides.shape[1])
    if max(blocks) < height:
        blocks = da.core.normalize_chunks(height, (rows,))[0]
    targets = _in_blocks(sides, blocks)
    joined = da.map_blocks(
        np.append,
        _in_blocks(a, blocks).astype(np.result_type(a.dtype, np.float64)),
        targets,
        axis=1,
        chunks=(blocks, (size + targets.shape[1],)),
        meta=np.empty((0, 0), np.result_type(a.dtype, b.dtype, np.float64)),
    )
    positive = True
    if weight is not None:
        roots, positive = _diagonal_root(weight, blocks)
        joined = joined * roots
    triangle, positive = da.compute(da.linalg.tsqr(joined)[1], positive)
    if not positive:
        raise InputError("weight must be positive definite, but its diagonal is not above zero")
    if not np.isfinite(triangle).all():
        raise InputError(f"a, {b_name} and weight must be finite, and their products too")
    return Reduced(
        triangle[:, :size], triangle[:, size if b.ndim == 1 else slice(size, None)], rows
    )


def _checked(name: str, value: Any, real: bool) -> Any:
    """A NumPy or Dask array of numbers, with a known shape. Nothing is computed."""
    if not is_dask(value):
        return numbers(name, value, real=real)
    numbers(name, np.empty(0, value.dtype), real=real)
    if np.isnan(value.shape).any():
        raise InputError(f"{name} has an unknown shape. Call its compute_chunk_sizes() first")
    return value


def _in_blocks(array: Any, blocks: tuple[int, ...]) -> Any:
    """A Dask matrix whose blocks are whole rows, with these heights."""
    if is_dask(array):
        return array.rechunk((blocks, -1))
    return sys.modules["dask.array"].from_array(array, chunks=(blocks, -1))


def _diagonal_root(weight: Any, blocks: tuple[int, ...]) -> tuple[Any, Any]:
    """W^½ as a Dask column, and a Dask flag that says whether W is positive definite."""
    given: Any = weight.factor if isinstance(weight, Root) else weight
    entries = given if is_sparse(given) else _checked("weight", given, real=True)
    if entries.shape != (sum(blocks),):
        raise InputError(
            f"with a Dask array, weight must be a diagonal of shape ({sum(blocks)},), "
            f"not {entries.shape}"
        )
    column = _in_blocks(entries[:, None], blocks).astype(np.float64)
    if isinstance(weight, Root):
        return column, (column != 0).all()
    return abs(column) ** 0.5, (column > 0).all()
