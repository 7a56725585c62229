"""``python -m hddc_solver.cli``."""

from . import main

raise SystemExit(main())
