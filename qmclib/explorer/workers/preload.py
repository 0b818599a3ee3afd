"""Importing this module loads all that a view may need, so that no task has to wait for it."""

import gc
import importlib
import pkgutil

import qmclib
from qmclib._compiled.preloading import load_cached_loops
from qmclib.explorer.live.text import from_markdown

# The library imports these only inside the functions that use them.
_LAZY_IMPORTS = ("mpmath", "scipy.fft", "scipy.linalg", "scipy.optimize", "scipy.stats")

for _module in pkgutil.walk_packages(qmclib.__path__, "qmclib."):
    if not _module.name.startswith(("qmclib.__main__", "qmclib._app", "qmclib.cli")):
        importlib.import_module(_module.name)
for _name in _LAZY_IMPORTS:
    importlib.import_module(_name)
from_markdown("$x$")  # This builds the parsers of Markdown and TeX.
load_cached_loops()
# Otherwise the garbage collector of each forked worker would write to, and so copy, these objects.
gc.freeze()
