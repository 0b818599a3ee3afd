"""How every loop is compiled: serial, without the GIL, with exact IEEE arithmetic.

`parallel=True` aborts the process when visitors' threads meet in Numba's workqueue layer, and
`fastmath` deletes the error terms of compensated sums, so neither is offered.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit, types
from numba.extending import intrinsic
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Complexes = NDArray[np.complex128]
Loop = TypeVar("Loop", bound=Callable[..., Any])

_IMPORT = re.compile(r"^\s*from (?:qmclib\._compiled|\.)\.?(\w*) import (.*)", re.MULTILINE)


@cache
def _source_stamp(path: Path) -> str:
    """A digest of a file and of the compiled files that it imports."""
    source = path.read_text(encoding="utf-8")
    digest = hashlib.sha256(source.encode())
    for module, names in _IMPORT.findall(source):
        for name in [module] if module else re.findall(r"\w+", names):
            imported = Path(__file__).with_name(f"{name}.py")
            if imported.exists() and imported != path:
                digest.update(_source_stamp(imported).encode())
    return digest.hexdigest()


def compiled(function: Loop) -> Loop:
    """Compile on first call, and keep the machine code on disk where a folder is writable."""
    dispatcher = njit(nogil=True, error_model="numpy")(function)
    try:
        dispatcher.enable_caching()
    except RuntimeError:  # Nowhere to write: compile in memory.
        return cast(Loop, dispatcher)
    # Numba watches the function's own file only, and would miss an edit to an inlined helper.
    index, stamp = dispatcher._cache._cache_file, _source_stamp(Path(function.__code__.co_filename))
    # It compares versions before it unpickles an index, which may name types that are now gone.
    index._source_stamp, index._version = stamp, f"{index._version}+{stamp}"
    return cast(Loop, dispatcher)


def inlined(function: Loop) -> Loop:
    """A helper that is merged into its compiled callers, so that their loops vectorize."""
    return cast(Loop, njit(nogil=True, error_model="numpy", forceinline=True)(function))


@intrinsic
def _fma(typing_context: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return types.float64(types.float64, types.float64, types.float64), generate


# a * b + c with one rounding; for compiled code only.
fma = cast(Callable[[float, float, float], float], _fma)
