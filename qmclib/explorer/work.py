"""Running computations for a visitor: cached, budgeted, queued and abandoned in time."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from qmclib._support.digits import duration
from qmclib._support.threads import Progress
from qmclib.explorer import state, ui
from qmclib.explorer.cache import STORE, key_of
from qmclib.explorer.messages import DeadEnd

Result = TypeVar("Result")

BUDGET_SECONDS = 20
# An estimate can be wrong. This leaves room for a full class, and for compiling.
_DEADLINE_SECONDS = 6 * BUDGET_SECONDS
_PREVIEW_DEADLINE_SECONDS = 3.0
_HEAVY_SECONDS = 1.0
_REDRAW_SECONDS = 0.3
# Heavy jobs take turns, which bounds their memory; light ones never wait for them.
_heavy_slots = threading.BoundedSemaphore(2)


@dataclass(frozen=True)
class Job:
    """Work that may take long: its estimated seconds, and the ways out if that is too many.

    If it `may_end_early`, the seconds are its worst case, and a preview simply tries it.
    """

    label: str
    seconds: float
    reduce: str
    command: str = ""
    may_end_early: bool = False

    def check_budget(self) -> None:
        if self.seconds > BUDGET_SECONDS:
            raise self.refusal(
                f"This would take about {duration(self.seconds)}, and a page may use "
                f"{BUDGET_SECONDS} seconds."
            )

    def refusal(self, reason: str) -> DeadEnd:
        outside = ", or run this on your own machine:" if self.command else "."
        return DeadEnd(f"{reason} Reduce {self.reduce}{outside}", self.command)

    @contextmanager
    def running(self) -> Iterator[Progress]:
        """Give the progress callback, which also ends the work once the visitor has moved on."""
        self.check_budget()
        preview = ui.current_preview()
        if preview and self.seconds > preview.seconds and not self.may_end_early:
            raise ui.TooSlowError
        place = ui if preview else ui.session_state.get("status", ui)
        bar, heavy = place.empty(), self.seconds > _HEAVY_SECONDS and not preview
        patience = preview.seconds if preview and self.may_end_early else _PREVIEW_DEADLINE_SECONDS
        drawn = 0.0

        def progress(fraction: float) -> None:
            nonlocal drawn
            if preview and time.monotonic() - started > patience:
                raise ui.TooSlowError
            if time.monotonic() - drawn > _REDRAW_SECONDS:
                drawn = time.monotonic()
                if drawn - started > _DEADLINE_SECONDS:
                    raise self.refusal(f"This was stopped after {_DEADLINE_SECONDS} seconds.")
                # Streamlit raises from any drawing call in a run that has been replaced.
                bar.progress(min(max(fraction, 0.0), 1.0), self.label)

        if heavy:
            state.publish()
            bar.progress(0.0, self.label)
            while not _heavy_slots.acquire(timeout=_REDRAW_SECONDS):
                bar.progress(0.0, "Waiting for other visitors' long jobs to finish")
        started = drawn = time.monotonic()
        try:
            yield progress
        finally:
            if heavy:
                _heavy_slots.release()
            bar.empty()


def compute(
    function: Callable[..., Result], *arguments: Any, job: Job | None = None, **options: Any
) -> Result:
    """`function(*arguments, **options)`, cached. With a job, it also gets `progress=`.

    The function must depend on its arguments alone; they and its result must pickle.
    """
    if job is not None:
        job.check_budget()  # Even if cached: a link must not work only on a warm server.
    key = key_of(function, arguments, options)
    with suppress(KeyError):
        return STORE[key]
    if job is None:
        return STORE.keep(key, function(*arguments, **options))
    with job.running() as progress:
        with suppress(KeyError):  # A classmate may have finished it while we waited our turn.
            return STORE[key]
        return STORE.keep(key, function(*arguments, **options, progress=progress))
