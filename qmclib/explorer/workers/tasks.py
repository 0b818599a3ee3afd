"""Scheduling tasks so that short ones go first, and ending them at their limits.

Nobody knows in advance how long a task will take, so this is a multilevel feedback queue. Every
task starts on the first *level*. When it has used up a level's processor time, it moves to a later
one, and frees its place for another. If all places there are taken, the task is stopped, waits its
turn, and starts again. The results of its finished calls of `compute` are then in the cache.
"""

import asyncio
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

import cloudpickle
from starlette.requests import Request

from qmclib._support.threads import THREADS
from qmclib.explorer.workers.pool import WORKER_FAILURES, Pool, Worker
from qmclib.explorer.workers.reporting import COMPILING, ESTIMATE, TICK_SECONDS


class QueueLevel(NamedTuple):
    cpu_seconds: float  # A task that has used more than this moves on.
    places: int


class TaskLimits(NamedTuple):
    """The hard limits of one task."""

    seconds: float
    memory_bytes: float


# The first level holds most frames. It has two places more than there are cores, so that slow
# frames do not hold up the quick ones, but only so many that the workers' memory stays moderate.
# The second holds a view that opens with nothing cached. Two long tasks at a time bound the memory.
LEVELS = (QueueLevel(0.3, min(THREADS, 8) + 2), QueueLevel(3.0, 2), QueueLevel(float("inf"), 2))
# Views refuse work that is estimated at over 20 seconds or 0.6 GB. These limits leave room for a
# wrong estimate, for a busy server, and for the memory of the worker itself.
LIMITS = TaskLimits(seconds=120, memory_bytes=1.5e9)
# At this niceness a task of the last level yields to the others, but still gets a sixth of a core
# that it has to share.
_LONG_TASK_NICENESS = 7
# An estimate is rough, so it rules out a level only if it exceeds the level's time by this factor.
_ESTIMATE_MARGIN = 3
# A task outlives its last visitor by this long. That lets most frames finish and keep their worker,
# and lets a new run of the same page take the task over.
_GRACE_SECONDS = 0.7


class StoppedError(ValueError):
    """A task was ended before it had a result. The message is for the visitor."""


class _Step(Enum):
    """What becomes of a task after its time on one level."""

    END = auto()
    MOVE_ON = auto()
    TRY_AGAIN = auto()


@dataclass(eq=False)
class WorkerTask:
    """One call, which all visitors who need its result share."""

    key: bytes
    pickled_call: bytes
    #: Whether someone is dragging and waiting. Such a task gives up where another would queue.
    is_urgent: bool
    result: Future[Any] = field(default_factory=Future)
    #: The latest value of each of the worker's reports.
    reports: dict[str, Any] = field(default_factory=dict)
    level: int = 0
    followers: int = 0
    last_followed: float = 0.0
    has_crashed: bool = False
    #: This is None while the task waits for a place.
    attempt: "_Attempt | None" = None

    @property
    def estimate(self) -> float:
        """The seconds that the task has announced, or 0."""
        return float(self.reports.get(ESTIMATE, 0))

    def is_too_long_for(self, level: QueueLevel) -> bool:
        return self.estimate > _ESTIMATE_MARGIN * level.cpu_seconds

    @property
    def is_abandoned(self) -> bool:
        return not self.followers and time.monotonic() - self.last_followed > _GRACE_SECONDS


class _Attempt:
    """A task in a worker, and the time that it has used there. Compiling does not count."""

    def __init__(self, worker: Worker, pickled_call: bytes) -> None:
        self.worker = worker
        self.seconds = self.cpu_seconds = 0.0
        self._clocks = time.monotonic(), worker.cpu_seconds()
        self.result = worker.start(pickled_call)

    def read_clocks(self, is_counted: bool) -> None:
        before, self._clocks = self._clocks, (time.monotonic(), self.worker.cpu_seconds())
        if is_counted:
            self.seconds += self._clocks[0] - before[0]
            self.cpu_seconds += self._clocks[1] - before[1]


class Scheduler:
    """Each place of a level is a thread that watches one worker."""

    def __init__(
        self, levels: tuple[QueueLevel, ...] = LEVELS, limits: TaskLimits = LIMITS
    ) -> None:
        self._levels, self._limits = levels, limits
        self.pool = Pool(max_idle=levels[0].places + 1)
        self._places = [ThreadPoolExecutor(level.places, "qmclib-level") for level in levels]
        self._task_counts = [0] * len(levels)  # These include the tasks that wait.
        self._waiting: list[list[WorkerTask]] = [[] for _ in levels]
        self._tasks: dict[bytes, WorkerTask] = {}
        self._lock = threading.RLock()

    @property
    def is_idle(self) -> bool:
        """Whether a core is left for work that may never be needed."""
        return sum(self._task_counts[:-1]) < max(THREADS - 1, 1)

    @contextmanager
    def following(
        self, key: bytes, call: Callable[[], Any], *, is_urgent: bool = False
    ) -> Iterator[WorkerTask]:
        """Yield the task with this key, which is started if need be. Leaving may abandon it."""
        with self._lock:
            is_new = key not in self._tasks
            if is_new:
                self._tasks[key] = WorkerTask(key, cloudpickle.dumps(call), is_urgent)
            task = self._tasks[key]
            task.followers += 1
            if is_new:
                self._enqueue(task)
        try:
            yield task
        finally:
            with self._lock:
                task.last_followed = time.monotonic()
                task.followers -= 1

    def close(self) -> None:
        with self._lock:
            self.pool.close()
            for places in self._places:
                places.shutdown(wait=False)

    def _enqueue(self, task: WorkerTask) -> None:
        self._task_counts[task.level] += 1
        self._waiting[task.level].append(task)
        self._places[task.level].submit(self._take_place, task.level)

    def _take_place(self, level: int) -> None:
        """Watch the waiting task with the shortest estimate, for as long as it belongs here."""
        with self._lock:
            waiting = self._waiting[level]
            # A task that is running already must not go unwatched.
            task = min(waiting, key=lambda each: (each.attempt is None, each.estimate))
            waiting.remove(task)
        try:
            while (step := self._run(task)) is _Step.TRY_AGAIN:
                pass
            if step is _Step.MOVE_ON:
                self._move_on(task)
        except Exception as error:
            self._stop(task)
            self._forget(task)
            task.result.set_exception(error)
        finally:
            with self._lock:
                self._task_counts[level] -= 1

    def _run(self, task: WorkerTask) -> _Step:
        self._check_that_it_is_wanted(task)
        try:
            if task.attempt is None:
                worker = self.pool.take()
                try:
                    task.attempt = _Attempt(worker, task.pickled_call)
                finally:
                    if task.attempt is None:
                        self.pool.discard(worker)
            return self._watch(task, task.attempt)
        except WORKER_FAILURES:
            # The system may have killed the worker for a reason that has passed.
            self._stop(task)
            if task.has_crashed:
                raise StoppedError(
                    "The process that computed this ended unexpectedly, perhaps for lack of "
                    "memory. Try a smaller problem."
                ) from None
            task.has_crashed = True
            return _Step.TRY_AGAIN

    def _watch(self, task: WorkerTask, attempt: _Attempt) -> _Step:
        worker, level = attempt.worker, self._levels[task.level]
        if level is self._levels[-1]:
            worker.lower_priority(_LONG_TASK_NICENESS)
        while True:
            reports = worker.reports.recv() if worker.reports.poll(TICK_SECONDS) else {}
            if reports is None:
                self._finish(task, attempt)
                return _Step.END
            task.reports = task.reports | reports
            attempt.read_clocks(not (COMPILING in reports or task.reports.get(COMPILING)))
            self._check_that_it_is_wanted(task)
            self._check_limits(attempt)
            if attempt.cpu_seconds > level.cpu_seconds or task.is_too_long_for(level):
                return _Step.MOVE_ON

    def _check_that_it_is_wanted(self, task: WorkerTask) -> None:
        with self._lock:  # Nobody can start to follow it between this check and forgetting it.
            if task.is_abandoned or self.pool.is_closed:
                self._forget(task)
                raise StoppedError("Nobody waits for this any more, or the server is stopping.")

    def _check_limits(self, attempt: _Attempt) -> None:
        advice = "Choose a smaller problem or a simpler formula."
        if attempt.seconds > self._limits.seconds:
            raise StoppedError(
                f"This was stopped after {self._limits.seconds:g} seconds. {advice} "
                "If many people use this server, you can also try again later."
            )
        if attempt.worker.memory_bytes() > self._limits.memory_bytes:
            gigabytes = self._limits.memory_bytes / 1e9
            raise StoppedError(f"This was stopped at {gigabytes:g} GB of memory. {advice}")

    def _move_on(self, task: WorkerTask) -> None:
        with self._lock:
            self._check_that_it_is_wanted(task)
            task.level += 1
            while task.is_too_long_for(self._levels[task.level]):
                task.level += 1
            has_place = self._task_counts[task.level] < self._levels[task.level].places
            if task.is_urgent and (not has_place or task.level == len(self._levels) - 1):
                raise StoppedError("This takes too long to follow a drag.")
            if not has_place:
                self._stop(task)
            self._enqueue(task)

    def _finish(self, task: WorkerTask, attempt: _Attempt) -> None:
        if isinstance(error := attempt.result.exception(), BrokenExecutor):
            raise error
        task.attempt = None
        self.pool.give_back(attempt.worker)
        self._forget(task)
        if error:
            task.result.set_exception(error)
        else:
            task.result.set_result(attempt.result.result())

    def _stop(self, task: WorkerTask) -> None:
        if task.attempt:
            self.pool.discard(task.attempt.worker)
        task.attempt = None
        task.reports = task.reports | {COMPILING: False}

    def _forget(self, task: WorkerTask) -> None:
        with self._lock:
            if self._tasks.get(task.key) is task:
                del self._tasks[task.key]


#: The scheduler of the running server. Without a server, as under `AppTest`, this is None.
scheduler: Scheduler | None = None


def is_idle() -> bool:
    return scheduler is None or scheduler.is_idle


async def result_for(
    request: Request, key: bytes, call: Callable[[], Any], *, is_urgent: bool = False
) -> Any:
    """Return the result of a call, or raise `StoppedError`, also if the browser has gone."""
    assert scheduler
    loop, has_ended = asyncio.get_running_loop(), asyncio.Event()
    with scheduler.following(key, call, is_urgent=is_urgent) as task:
        task.result.add_done_callback(lambda _: loop.call_soon_threadsafe(has_ended.set))
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(has_ended.wait(), 3 * TICK_SECONDS)
                return task.result.result()
            if await request.is_disconnected():
                raise StoppedError("The browser has gone.")
