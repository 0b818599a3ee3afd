"""Computations of a view: their cache, their estimated time, and their progress bar."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from qmclib._support.digits import format_duration
from qmclib._support.progress import Progress
from qmclib.explorer import state, ui
from qmclib.explorer.cache import STORE, key_of
from qmclib.explorer.messages import ViewError
from qmclib.explorer.workers.reporting import ESTIMATE, report

Result = TypeVar("Result")

#: The report with the fraction and the label of the progress bar, or None after the job.
PROGRESS = "progress"
#: The report that a long job has begun.
IS_LONG = "long job"

# A job that is estimated to take longer than this is refused at once, with advice. That is kinder
# than stopping it at the hard limit of `workers.tasks`.
BUDGET_SECONDS = 20
# The page's URL is updated before a job starts if its estimate exceeds this many seconds.
_LONG_SECONDS = 1.0
# A job that may end early is judged by its progress, once it has had this much processor time.
_FORECAST_SECONDS = 0.25


@dataclass(frozen=True)
class Job:
    """A computation that may take long, with its estimated time and the ways to avoid that time."""

    # The text beside the progress bar.
    label: str
    seconds: float
    # The words that complete the advice "Reduce ...", such as "the dimension".
    what_to_reduce: str
    # A command that would do the same work outside the browser.
    command: str = ""
    # Whether the estimate is only a worst case, so that the job should be tried as a short one.
    may_end_early: bool = False

    def check_budget(self) -> None:
        if self.seconds > BUDGET_SECONDS:
            ending = ", or run this on your own machine:" if self.command else "."
            raise ViewError(
                f"This would take about {format_duration(self.seconds)}, and a page may use "
                f"{BUDGET_SECONDS} seconds. Reduce {self.what_to_reduce}{ending}",
                self.command,
            )

    @contextmanager
    def running(self) -> Iterator[Progress]:
        """Yield the callback that reports progress. A preview gives up if the job is too slow."""
        self.check_budget()
        preview, started = ui.current_preview(), time.monotonic()
        cpu_at_start = time.process_time()
        if preview and self.seconds > preview.seconds and not self.may_end_early:
            raise ui.TooSlowError

        def progress(fraction: float) -> None:
            if preview and self.may_end_early and time.monotonic() - started > preview.seconds:
                raise ui.TooSlowError
            report(PROGRESS, (min(max(fraction, 0.0), 1.0), self.label))
            used = time.process_time() - cpu_at_start
            if self.may_end_early and fraction > 0 and used > _FORECAST_SECONDS:
                report(ESTIMATE, min(used / fraction, self.seconds))

        state.report_to_script()
        if self.seconds > _LONG_SECONDS:
            report(IS_LONG, True)
        report(ESTIMATE, 0 if self.may_end_early else self.seconds)
        progress(0.0)
        try:
            yield progress
        finally:
            report(ESTIMATE, 0)
            report(PROGRESS, None)


def compute(
    function: Callable[..., Result], *arguments: Any, job: Job | None = None, **options: Any
) -> Result:
    """Return `function(*arguments, **options)`, from the cache if possible.

    With a `job`, the function also receives the keyword `progress`. The function must depend only
    on its arguments, and both they and its result must be picklable.
    """
    if job is not None:
        # Check even if the result is cached, so that whether a link works never depends on the
        # cache.
        job.check_budget()
    key = key_of(function, arguments, options)
    with suppress(KeyError):
        return STORE[key]
    if job is None:
        return STORE.keep(key, function(*arguments, **options))
    with job.running() as progress:
        return STORE.keep(key, function(*arguments, **options, progress=progress))
