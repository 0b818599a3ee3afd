"""The sentence that explains the pause while loops are compiled, for a person who is waiting."""

import multiprocessing
import sys
from contextlib import suppress
from typing import Any

from numba.core import event

NOTICE = (
    "qmclib is compiling its loops for this machine, which takes some seconds and happens only "
    "once for each loop."
)
NOTICE_WITHOUT_CACHE = (
    "qmclib is compiling its loops, which takes some seconds at each start, since it cannot keep "
    "them on disk."
)
# The packages whose streams write below a cell of a notebook. Jupyter and Colab use the first.
_NOTEBOOK_PACKAGES = {"ipykernel", "marimo"}


class CompilationNotice(event.Listener):
    """Prints the notice when the first of our loops is compiled, rather than loaded from disk."""

    def __init__(self) -> None:
        self._was_shown = False  # Numba's compiler lock guards this flag.

    def on_start(self, compilation: Any) -> None:
        loop = compilation.data["dispatcher"]
        if self._was_shown or not str(loop.__module__).startswith(f"{__package__}."):
            return
        # A stream that is missing, closed or broken must not stop the computation.
        with suppress(AttributeError, OSError, ValueError):
            if multiprocessing.parent_process() is None and _is_watched(sys.stderr):
                self._was_shown = True
                notice = NOTICE if loop.stats.cache_path else NOTICE_WITHOUT_CACHE
                print(notice, file=sys.stderr, flush=True)

    def on_end(self, _: Any) -> None:
        pass


def _is_watched(stream: Any) -> bool:
    """Return whether a stream goes to a terminal or a notebook, and not to a pipe or a log."""
    packages = {base.__module__.partition(".")[0] for base in type(stream).__mro__}
    return bool(packages & _NOTEBOOK_PACKAGES or stream.isatty())
