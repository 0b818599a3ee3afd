"""The worker's side of a task: running it, and reporting to the server while it runs.

A *report* has a name and a value. Only the latest value under each name matters, and reports are
sent a few times a second, so a task may report as often as it likes.
"""

import importlib
import multiprocessing
import os
import pickle
import shutil
import signal
import threading
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from numba.core import event

from qmclib._compiled.preloading import load_cached_loops
from qmclib.explorer.cache import STORE

#: Reports are sent, and limits are checked, at this interval.
TICK_SECONDS = 0.1
#: The report that says whether Numba is compiling.
COMPILING = "compiling"
#: The report with the seconds that the task expects to need.
ESTIMATE = "estimate"
PRELOADED_MODULE = "qmclib.explorer.workers.preload"

_lock = threading.Lock()
# This is None outside a worker, and between two tasks.
_unsent: dict[str, Any] | None = None
_pipe: Connection


def report(name: str, value: Any) -> None:
    """Let the server know a value. Outside a worker this does nothing."""
    with _lock:
        if _unsent is not None:
            _unsent[name] = value


class _CompilationListener(event.Listener):
    """Numba raises these events only when it compiles, not when it loads machine code from disk."""

    depth = 0

    def on_start(self, _: Any) -> None:
        self.depth += 1
        report(COMPILING, True)

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        report(COMPILING, self.depth > 0)


def prepare_worker(pipe: Connection, cache_folder: Path) -> None:
    global _pipe
    _pipe, STORE.folder = pipe, cache_folder
    # Ctrl-C is meant for the server, which then ends its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_send_reports_until_the_server_ends, daemon=True).start()
    importlib.import_module(PRELOADED_MODULE)
    load_cached_loops()  # More may have been compiled since the preloading.
    event.register("numba:compile", _CompilationListener())


def run_task(pickled_call: bytes) -> Any:
    """Return the result of a call. None on the pipe marks the end of its reports."""
    global _unsent
    _unsent = {}
    try:
        return pickle.loads(pickled_call)()
    finally:
        with _lock:
            _unsent = None
            _pipe.send(None)


def _send_reports_until_the_server_ends() -> None:
    server = multiprocessing.parent_process()
    assert server
    try:
        while server.is_alive():
            server.join(TICK_SECONDS)
            with _lock:
                if _unsent:
                    _pipe.send(_unsent)
                    _unsent.clear()
    finally:
        if not server.is_alive():  # It was killed, and could not clean up.
            shutil.rmtree(STORE.folder, ignore_errors=True)
        os._exit(1)
