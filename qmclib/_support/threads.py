"""One thread pool for the whole process, shared fairly by its callers."""

import math
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import Protocol, TypeVar

from qmclib._support.machine import thread_count

Item = TypeVar("Item")
Result = TypeVar("Result")


class Progress(Protocol):
    """The type of `progress=`: any callable that takes the finished fraction, from 0 to 1.

    An exception raised from it cancels the work.

    Notes
    -----
    Not in the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> fractions = []
    >>> _ = q.cbc(q.Korobov(1, [1, 0.5]), n=101, progress=fractions.append)
    >>> fractions[-1]
    1.0
    """

    def __call__(self, fraction: float, /) -> object: ...


THREADS = thread_count()
EXECUTOR_TASKS_IN_FLIGHT = 64
LEAST_SHARED_NUMBERS = 2**17
_THREAD_PREFIX = "qmclib-pool"
_pool: Executor


def _start_pool() -> None:
    global _pool
    _pool = ThreadPoolExecutor(THREADS, thread_name_prefix=_THREAD_PREFIX)


_start_pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_pool)  # Threads do not survive a fork.


def ordered_map(
    function: Callable[[Item], Result], items: Iterable[Item], executor: Executor | None = None
) -> Iterator[Result]:
    """Yield `function(item)` in order, computed on the shared pool or on `executor`.

    Few tasks are in flight, so memory is bounded, callers take turns, and work stops soon after
    its results are no longer read.
    """
    items = iter(items)
    in_flight = EXECUTOR_TASKS_IN_FLIGHT
    if executor is None:
        head = list(islice(items, 2))
        items = chain(head, items)
        # A pool thread that waited for the pool could wait for ever.
        if len(head) < 2 or threading.current_thread().name.startswith(_THREAD_PREFIX):
            yield from map(function, items)
            return
        executor, in_flight = _pool, 2 * THREADS
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(executor.submit(function, item))
            if len(pending) >= in_flight:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def side_by_side(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """For a few tasks of a millisecond. The caller takes the first, and any that nobody has begun.

    With `ordered_map` the caller sleeps, and Linux then leaves such short tasks on one core.
    """
    helped = [_pool.submit(function, item) for item in items[1:]]
    results = [function(items[0])]
    for item, future in zip(items[1:], helped, strict=True):
        results.append(function(item) if future.cancel() else future.result())
    return results


def in_shares(
    work: Callable[[int, int], Result], count: int, numbers: int, step: int = 1
) -> list[Result]:
    """`work(start, stop)` on ranges that cover `count`, cut at multiples of `step`.

    Each thread gets one, unless the work touches too few `numbers` to be worth waking them.
    """
    if numbers < LEAST_SHARED_NUMBERS:
        return [work(0, count)]
    length = step * math.ceil(count / step / min(THREADS, numbers * 2 // LEAST_SHARED_NUMBERS))
    return side_by_side(lambda share: work(*share), list(index_ranges(0, count, length)))


def index_ranges(start: int, stop: int, length: int) -> Iterator[tuple[int, int]]:
    """Cut [start, stop) into consecutive ranges of `length` indices."""
    return ((first, min(first + length, stop)) for first in range(start, stop, length))


def report(progress: Progress | None, fraction: float) -> None:
    if progress:
        progress(fraction)


def between(progress: Progress | None, start: float, stop: float) -> Progress | None:
    """The progress callback for the stretch of the work from `start` to `stop`."""
    if progress is None:
        return None
    return lambda fraction: progress(start + fraction * (stop - start))


def part_of(progress: Progress | None, index: int, count: int) -> Progress | None:
    """The progress callback for step `index` of `count` equal steps."""
    return between(progress, index / count, (index + 1) / count)
