"""The ROS 2 nodes: parameters and messages in, messages out.

Importing this package limits BLAS to one thread, unless the environment says otherwise or NumPy
is already loaded. The matrices are tiny, and idle BLAS threads spin.
"""

import os

for _variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(_variable, "1")
