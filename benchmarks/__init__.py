"""Commands that measure nonsine. Run each as `python -m benchmarks.NAME` from the checkout."""

import os

# As the `nonsine` command does, and for the peer alike: spinning BLAS threads would count as CPU time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
