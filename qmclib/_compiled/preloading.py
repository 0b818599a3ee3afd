"""Loading all machine code ahead of its use, for a server whose workers must answer at once."""

import importlib
import os
import pkgutil
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from qmclib._compiled.jit import cached_loops
from qmclib._compiled.machine_code import MachineCodeFiles, short_digest

# The names of the files that `load_cached_loops` has dealt with, here or before a fork.
_seen_files: set[str] = set()


@cache
def _library_loops() -> dict[Any, MachineCodeFiles]:
    """Import all loops, let Numba set itself up, and return the loops that are kept on disk."""
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        importlib.import_module(f"{__package__}.{module.name}")
    with global_compiler_lock:
        cpu_target.typing_context.refresh()
        cpu_target.target_context.refresh()
    return {
        loop: files
        for loop, files in cached_loops.items()
        if loop.__module__.startswith(f"{__package__}.")
    }


def load_cached_loops() -> None:
    """Load all the machine code that is on disk into this process.

    This compiles no loop and starts no thread, so the process may fork afterwards. A further call
    reads only the files that have appeared since.
    """
    loops = _library_loops()
    for name in _unseen_files({files.folder for files in loops.values()}):
        for loop, files in loops.items():
            if key := files.key_of(name):
                _load(loop, signature=key[0])
        _seen_files.add(name)


def _unseen_files(folders: set[Path]) -> Iterator[str]:
    for folder in folders:
        try:
            yield from sorted(set(os.listdir(folder)) - _seen_files)
        except OSError:  # Someone has removed the folder, so there is nothing to load.
            continue


def _load(loop: Any, signature: tuple[Any, ...]) -> None:
    """Do what `loop.compile` does, but give up if the disk has no code for this processor."""
    with global_compiler_lock:
        if signature in loop.overloads:
            return
        result = loop._cache.load_overload(signature, loop.targetctx)
        if result is not None:
            loop.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
            loop.add_overload(result)


def compiled_marker() -> Path | None:
    """Return the path of a file that a caller may create to record that it has compiled everything.

    The file lies beside the machine code. Its name changes with the source of any loop, with the
    versions of Numba and Python, and with the processor. The result is None if no machine code can
    be kept on disk.
    """
    all_files = list(_library_loops().values())
    if not all_files:
        return None
    processor = cpu_target.target_context.codegen().magic_tuple()
    digest = short_digest(sorted(files.prefix for files in all_files), processor)
    return all_files[0].folder / f"compiled.{digest}.marker"
