"""Force distribution and velocity composition."""

import warnings

from ._arrays import COMPILED
from ._results import Composition, Distribution
from ._solver import Solver
from ._uncompiled import explanation

__all__ = ["COMPILED", "Composition", "Distribution", "Solver"]

if not COMPILED:
    warnings.warn(
        f"The kernel of hddc_solver is not compiled, so it runs many times slower. {explanation()}",
        RuntimeWarning,
        stacklevel=2,
    )
