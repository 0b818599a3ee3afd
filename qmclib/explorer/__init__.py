"""The interactive explorer: controls, URL state, cached computations and the live figure.

This is the only package of the library that imports Streamlit. A *page* has one or more *views*,
shown as tabs. A view is a function that reads its controls and returns a `Scene`. A *run* is one
execution of a page's script by Streamlit. A *visitor* is the user of one browser session. A
*preview* is a call of a view outside any run, by which the figure follows a drag; see `live`. Every
view is computed in a separate process; see `workers`.
"""

import os

# The workers already use every core, and the busy-waiting threads of OpenBLAS would compete with
# them. The setting takes effect only if it precedes the first import of NumPy.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
