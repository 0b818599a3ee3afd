"""Starting the workers with the server, and compiling the loops in the background."""

import pickle
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from qmclib._compiled.preloading import compiled_marker
from qmclib.explorer import page, state
from qmclib.explorer.live.calls import ViewCall
from qmclib.explorer.views.lessons import routes
from qmclib.explorer.workers import tasks
from qmclib.explorer.workers.pool import WORKER_FAILURES, Pool

_LOWEST_PRIORITY = 19  # This is the highest niceness on Unix.


@contextmanager
def running_workers() -> Iterator[None]:
    tasks.scheduler = scheduler = tasks.Scheduler()
    threading.Thread(target=_warm_up, args=(scheduler.pool,), daemon=True).start()
    try:
        yield
    finally:
        scheduler.close()


def _warm_up(pool: Pool) -> None:
    """Have a worker ready for the first visitor, and let another compile if that is needed."""
    with suppress(*WORKER_FAILURES):  # The server may be stopped meanwhile.
        pool.add_idle_worker()
        worker = pool.take(is_new=True)
        try:
            worker.lower_priority(_LOWEST_PRIORITY)
            result = worker.start(pickle.dumps(compile_everything))
            while worker.reports.recv() is not None:
                pass
            result.result()
        finally:
            pool.discard(worker)


def compile_everything() -> None:
    """Compute the view on which each page opens, then the other views, and then the lessons."""
    marker = compiled_marker()
    if marker is None or marker.exists():
        return
    calls = [
        (position > 0, ViewCall(view, state.Visit(name), {}))
        for name in page.TITLES
        for position, view in enumerate(page.declaration(name).views)
    ]
    for _, call in sorted(calls, key=lambda entry: entry[0]):
        call.run()
    for name in routes.file_names():
        routes.encodings_of(name)
    with suppress(OSError):
        marker.touch()
