import os

# Two test processes share two cores; threads within NumPy would only fight them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
