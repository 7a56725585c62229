"""Least squares on any matrix: tall, wide or rank-deficient, with weights on both sides."""

from ._linear import Solution, nullspace_projector, pinv, solve

__all__ = ["Solution", "nullspace_projector", "pinv", "solve"]
