"""Force distribution and velocity composition."""

import warnings

from ._arrays import COMPILED
from ._results import Composition, Distribution
from ._solver import Solver

__all__ = ["COMPILED", "Composition", "Distribution", "Solver"]

if not COMPILED:
    warnings.warn(
        "The kernel of hddc_solver is not compiled, so it runs many times slower. "
        "Install a C compiler and the Python headers, then install the package again.",
        RuntimeWarning,
        stacklevel=2,
    )
