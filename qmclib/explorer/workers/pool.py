"""The worker processes.

Each worker is a `ProcessPoolExecutor` of one process, because killing a process breaks the whole
executor to which it belongs. On Linux, workers are forked from a *fork server* that has imported
everything, so a new one is ready within a fraction of a second and shares most of its memory.
"""

import multiprocessing
import os
import sys
import threading
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import suppress
from typing import Any

import psutil

from qmclib._compiled.jit import cached_loops
from qmclib.explorer.cache import STORE
from qmclib.explorer.workers import reporting

# Forking is unsafe on macOS and impossible on Windows.
_CAN_FORK = sys.platform == "linux"
# A worker is replaced once it has grown by this much, so that memory stays level over a day.
_MAX_GROWTH_BYTES = 200 * 2**20
#: Using a worker raises one of these if it has died, or could not be started.
WORKER_FAILURES = (BrokenExecutor, EOFError, OSError, psutil.Error)


class Worker:
    """One process, which runs one task at a time. Creating it waits until it is ready."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("forkserver" if _CAN_FORK else "spawn")
        self.reports, sender = context.Pipe(duplex=False)
        self._executor = ProcessPoolExecutor(
            1, context, reporting.prepare_worker, (sender, STORE.folder)
        )
        with sender:  # Once only the worker holds this end, its death closes the pipe.
            self._process = psutil.Process(self._executor.submit(os.getpid).result())
        self._first_bytes = self.memory_bytes()
        self._has_low_priority = False

    def start(self, pickled_call: bytes) -> Future[Any]:
        return self._executor.submit(reporting.run_task, pickled_call)

    def cpu_seconds(self) -> float:
        times = self._process.cpu_times()
        return float(times.user + times.system)

    def memory_bytes(self) -> int:
        return int(self._process.memory_info().rss)

    def is_reusable(self) -> bool:
        with suppress(psutil.Error):
            is_alive = self._process.status() != psutil.STATUS_ZOMBIE
            growth = self.memory_bytes() - self._first_bytes
            return is_alive and growth < _MAX_GROWTH_BYTES and not self._has_low_priority
        return False

    def lower_priority(self, niceness: int) -> None:
        """Let other work go first, as Unix's `nice` does. Only an administrator could undo that."""
        self._has_low_priority = True
        with suppress(psutil.Error, OSError):
            if sys.platform == "win32":
                self._process.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
            elif sys.platform == "linux":  # Here each thread has its own priority.
                for thread in self._process.threads():
                    os.setpriority(os.PRIO_PROCESS, thread.id, niceness)
            else:
                self._process.nice(niceness)

    def kill(self) -> None:
        with suppress(psutil.Error):
            self._process.kill()
        self._executor.shutdown(wait=False)


class Pool:
    """The workers of one server. Up to `max_idle` are kept for later tasks."""

    def __init__(self, max_idle: int) -> None:
        self._max_idle = max_idle
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._lock = threading.Lock()
        self.is_closed = False
        # A new Python process is to import the same files as this one, whatever its folder holds.
        os.environ.update(PYTHONPATH=os.pathsep.join(map(os.path.abspath, sys.path)))
        os.environ.update(PYTHONSAFEPATH="1")
        if not cached_loops:  # No folder is writable, but the workers can still share their code.
            os.environ["NUMBA_CACHE_DIR"] = str(STORE.folder / "compiled")
        if _CAN_FORK:
            multiprocessing.set_forkserver_preload([reporting.PRELOADED_MODULE])

    def take(self, *, is_new: bool = False) -> Worker:
        """Return the most recently used worker, whose caches are the freshest, or a new one."""
        while True:
            with self._lock:
                worker = self._idle.pop() if self._idle and not is_new else None
            if worker is None or worker.is_reusable():
                break
            worker.kill()
            worker.reports.close()
        worker = worker or Worker()
        with self._lock:
            self._busy.add(worker)
            if self.is_closed:
                worker.kill()
        return worker

    def give_back(self, worker: Worker) -> None:
        """Keep a worker whose task has ended, unless it is not reusable or enough are idle."""
        with self._lock:
            if worker.is_reusable() and len(self._idle) < self._max_idle and not self.is_closed:
                self._busy.remove(worker)
                self._idle.append(worker)
                return
        self.discard(worker)

    def discard(self, worker: Worker) -> None:
        """Kill a worker. If none is idle, start another, so that no task has to wait for that."""
        with self._lock:
            self._busy.discard(worker)
            needs_spare = not (self._idle or self.is_closed)
        worker.kill()
        worker.reports.close()
        if needs_spare:
            threading.Thread(target=self.add_idle_worker, daemon=True).start()

    def add_idle_worker(self) -> None:
        with suppress(*WORKER_FAILURES):
            self.give_back(self.take(is_new=True))

    def close(self) -> None:
        with self._lock:
            self.is_closed = True
            for worker in (*self._idle, *self._busy):
                worker.kill()
