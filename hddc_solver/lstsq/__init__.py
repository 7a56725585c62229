"""Least squares on any matrix: tall, wide or rank-deficient, with weights on both sides."""

from ._bounded import BoundedSolution, solve_bounded
from ._constrained import ConstrainedSolution, solve_constrained
from ._estimate import Estimate, estimate
from ._hierarchy import HierarchySolution, solve_hierarchy
from ._inequality import InequalitySolution, solve_inequality
from ._iterated import IteratedSolution, solve_iterated
from ._linear import Solution, nullspace_projector, pinv, solve
from ._nonlinear import NonlinearSolution, solve_nonlinear
from ._pairing import PairingSolution, solve_pairing
from ._weights import Root

__all__ = [
    "BoundedSolution",
    "ConstrainedSolution",
    "Estimate",
    "HierarchySolution",
    "InequalitySolution",
    "IteratedSolution",
    "NonlinearSolution",
    "PairingSolution",
    "Root",
    "Solution",
    "estimate",
    "nullspace_projector",
    "pinv",
    "solve",
    "solve_bounded",
    "solve_constrained",
    "solve_hierarchy",
    "solve_inequality",
    "solve_iterated",
    "solve_nonlinear",
    "solve_pairing",
]
