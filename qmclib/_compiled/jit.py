"""The decorators that compile every loop: serial, without the GIL, and in exact IEEE arithmetic.

Two options of Numba are deliberately not offered. With `parallel=True`, Numba's workqueue threading
layer aborts the process when two threads enter it at once, as the explorer's visitors would. With
`fastmath`, LLVM deletes the error terms of compensated sums. Callers get parallelism by running the
serial loops on several threads.

A *dispatcher* is Numba's wrapper around a function. It compiles the function when it is first
called with each combination of argument types.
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

from qmclib._compiled.linking import LoopCompiler, register_helper
from qmclib._compiled.machine_code import MachineCodeFiles
from qmclib._compiled.notice import CompilationNotice

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Complexes = NDArray[np.complex128]
Loop = TypeVar("Loop", bound=Callable[..., Any])

# This matches an import from this package, and captures the module, if any, and the names.
_COMPILED_IMPORT = re.compile(
    r"^\s*from (?:qmclib\._compiled|\.)\.?(\w*) import (.*)", re.MULTILINE
)
_UNKNOWN_CACHE_WARNING = (
    "qmclib cannot keep machine code with this version of Numba, so each start compiles again. "
    "Install a version that qmclib's requirements allow."
)

# The dispatchers whose machine code is kept on disk, each with its files.
cached_loops: dict[Any, MachineCodeFiles] = {}


@cache
def _source_digest(path: Path) -> str:
    """Return a hash of a file and of all the files of this package that it depends on."""
    source = path.read_text(encoding="utf-8")
    digest = hashlib.sha256(source.encode())
    for module, names in _COMPILED_IMPORT.findall(source):
        modules = [module] if module else re.findall(r"\w+", names)
        for name in modules:
            imported = Path(__file__).with_name(f"{name}.py")
            if imported.exists() and imported != path:
                digest.update(_source_digest(imported).encode())
    return digest.hexdigest()


class _JitEnabler(event.Listener):
    """Suspends `NUMBA_DISABLE_JIT` for our loops, whose SIMD intrinsics Python cannot interpret.

    The setting is suspended while a loop is decorated. It is also suspended while Numba holds its
    compiler lock, because Numba then compiles helpers of its own. At all other times it is in
    force, so that the user's own functions stay plain Python.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._nesting_depth = 0
        self._was_disabled = False

    def on_start(self, _: object = None) -> None:
        with self._lock:
            if not self._nesting_depth:
                # Otherwise Numba would notice a changed environment in the middle of compiling.
                config.reload_config()
            self._nesting_depth += 1
            if config.DISABLE_JIT:
                self._was_disabled = True
                config.DISABLE_JIT = False

    def on_end(self, _: object = None) -> None:
        with self._lock:
            # If this module was imported during a compilation, an end arrives without its start.
            self._nesting_depth = max(self._nesting_depth - 1, 0)
            if self._was_disabled and not self._nesting_depth:
                self._was_disabled = False
                config.DISABLE_JIT = True


_jit_enabler = _JitEnabler()
event.register("numba:compiler_lock", _jit_enabler)
event.register("numba:compile", CompilationNotice())


def _dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    _jit_enabler.on_start()
    try:
        return njit(
            nogil=True,
            error_model="numpy",
            no_cfunc_wrapper=True,
            pipeline_class=LoopCompiler,
            **options,
        )(function)
    finally:
        _jit_enabler.on_end()


def compiled(function: Loop) -> Loop:
    """Compile a loop at its first call, and cache the machine code if a folder is writable."""
    return _cached_dispatcher(function)


def compiled_without_allocation(function: Loop) -> Loop:
    """Compile a loop that allocates no array, like `compiled` but without reference counting.

    Otherwise each view of an array would update the array's reference count, and threads that share
    the array would contend for that counter.
    """
    return _cached_dispatcher(function, _nrt=False)


def _cached_dispatcher(function: Loop, **options: bool) -> Loop:
    """Return a dispatcher whose cache on disk expires when the loop or one of its helpers changes.

    Numba watches only the function's own file, and would miss an edit to a helper in another file.
    This function therefore replaces the private object through which Numba reads and writes files.
    """
    dispatcher = _dispatcher(function, **options)
    try:
        dispatcher.enable_caching()
    except RuntimeError:  # No folder is writable, so the machine code stays in memory.
        return cast(Loop, dispatcher)
    source = Path(function.__code__.co_filename)
    files = MachineCodeFiles(
        Path(dispatcher.stats.cache_path),
        f"{source.stem}.{function.__name__}",
        _source_digest(source),
    )
    try:
        # Deleting the field raises if Numba has renamed it, which an assignment would not.
        del dispatcher._cache._cache_file
        dispatcher._cache._cache_file = files
    except AttributeError:
        # A stale cache would give wrong numbers, whereas having no cache only costs time.
        warnings.warn(_UNKNOWN_CACHE_WARNING, RuntimeWarning, stacklevel=1)
        return cast(Loop, _dispatcher(function, **options))
    cached_loops[dispatcher] = files
    return cast(Loop, dispatcher)


def inlined(function: Loop) -> Loop:
    """Make a `helper` that is merged into its callers, so that their loops can vectorize."""
    register_helper(function, inline=True)
    return function


def helper(function: Loop) -> Loop:
    """Let loops call a function that allocates no array. Python cannot call its compiled form."""
    register_helper(function, inline=False)
    return function


@intrinsic
def _fma(typing_context: Any, a: Any, b: Any, c: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return types.float64(types.float64, types.float64, types.float64), emit


# The fused multiply-add returns a * b + c with a single rounding. Only compiled code can call it.
fma = cast(Callable[[float, float, float], float], _fma)
