"""Speed, accuracy and calibration figures. `python -m benchmarks` runs them all."""

import os

# As in the command: our kernels fill the cores from their own pool.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
