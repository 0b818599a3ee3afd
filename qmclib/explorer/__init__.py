"""What the pages share. Only this package imports Streamlit."""

import os

# Visitors already run on threads, and BLAS's own would spin against them. This runs before NumPy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
