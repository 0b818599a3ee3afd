"""How every loop is compiled: serial, without the GIL, with exact IEEE arithmetic.

`parallel=True` aborts the process when visitors' threads meet in Numba's workqueue layer, and
`fastmath` deletes the error terms of compensated sums, so neither is offered.
"""

import hashlib
import re
import threading
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import config, njit, types
from numba.core import event
from numba.extending import intrinsic
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Complexes = NDArray[np.complex128]
Loop = TypeVar("Loop", bound=Callable[..., Any])

_IMPORT = re.compile(r"^\s*from (?:qmclib\._compiled|\.)\.?(\w*) import (.*)", re.MULTILINE)
_UNKNOWN_CACHE = (
    "qmclib cannot keep machine code with this version of Numba, so each start compiles again. "
    "Install a version that qmclib's requirements allow."
)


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


class _CompileRegardless(event.Listener):
    """Lifts `NUMBA_DISABLE_JIT` for our loops, whose SIMD intrinsics cannot be interpreted.

    It must also be lifted while they compile, since Numba then jits helpers of its own. At other
    times it holds, so that the user's own functions stay plain Python.
    """

    def __init__(self) -> None:
        self._lock, self._depth, self._disabled = threading.Lock(), 0, False

    def on_start(self, _: object = None) -> None:
        with self._lock:
            if not self._depth:
                config.reload_config()  # Numba would read a changed environment in mid-compilation.
            self._depth += 1
            if config.DISABLE_JIT:
                self._disabled, config.DISABLE_JIT = True, False

    def on_end(self, _: object = None) -> None:
        with self._lock:
            self._depth = max(self._depth - 1, 0)  # We may have been imported in mid-compilation.
            if self._disabled and not self._depth:
                self._disabled, config.DISABLE_JIT = False, True


_regardless = _CompileRegardless()
event.register("numba:compiler_lock", _regardless)


def _dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    _regardless.on_start()
    try:
        return njit(nogil=True, error_model="numpy", **options)(function)
    finally:
        _regardless.on_end()


def compiled(function: Loop) -> Loop:
    """Compile on first call, and keep the machine code on disk where a folder is writable."""
    return _cached(function)


def borrowing(function: Loop) -> Loop:
    """`compiled`, for a loop that makes no array. Its views then count no references, over which
    threads that share an array would fight."""
    return _cached(function, _nrt=False)


def _cached(function: Loop, **options: bool) -> Loop:
    dispatcher = _dispatcher(function, **options)
    try:
        dispatcher.enable_caching()
    except RuntimeError:  # Nowhere to write: compile in memory.
        return cast(Loop, dispatcher)
    stamp = _source_stamp(Path(function.__code__.co_filename))
    try:
        index = dispatcher._cache._cache_file
        # Numba watches the function's own file only, and would miss an edit to an inlined helper.
        del index._source_stamp  # This raises if the field has been renamed; setting would not.
        index._source_stamp = stamp
        # It compares versions before it unpickles an index, which may name types that are now gone.
        index._version = f"{index._version}+{stamp}"
    except AttributeError:  # Stale machine code would give wrong numbers; none only costs time.
        warnings.warn(_UNKNOWN_CACHE, RuntimeWarning, stacklevel=1)
        return cast(Loop, _dispatcher(function, **options))
    return cast(Loop, dispatcher)


def inlined(function: Loop) -> Loop:
    """A helper that is merged into its compiled callers, so that their loops vectorize."""
    return cast(Loop, _dispatcher(function, forceinline=True))


@intrinsic
def _fma(typing_context: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return types.float64(types.float64, types.float64, types.float64), generate


# a * b + c with one rounding; for compiled code only.
fma = cast(Callable[[float, float, float], float], _fma)
