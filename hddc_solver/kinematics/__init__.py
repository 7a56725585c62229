"""Force distribution and velocity composition."""

from .._compiled import COMPILED  # first, since it decides which modules the others get
from ._results import Composition, Distribution
from ._solver import Solver

__all__ = ["COMPILED", "Composition", "Distribution", "Solver"]
