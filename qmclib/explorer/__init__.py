"""What the pages share. Only this package imports Streamlit."""

import os

# Visitors already run on threads, and BLAS's would spin against them. NumPy is not yet loaded.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
