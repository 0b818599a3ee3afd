"""The scheduler, with real worker processes and tasks that never cooperate."""

import asyncio
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from types import ModuleType
from unittest import mock

import numpy as np
import psutil
import pytest
from starlette.requests import Request

from qmclib.explorer.views.lessons import routes
from qmclib.explorer.workers import reporting, tasks
from qmclib.explorer.workers.tasks import QueueLevel, Scheduler, StoppedError

pytestmark = pytest.mark.slow
ONE_PLACE_EACH = (QueueLevel(0.2, 1), QueueLevel(float("inf"), 1))
PATIENCE_SECONDS = 120


def spin(until=None):
    reporting.report("pid", os.getpid())
    while not (until and until.exists()):
        sum(range(10**4))
    return "released"


def fill_memory():
    blocks = []
    while len(blocks) < 100:
        blocks.append(np.ones(10**6))
        time.sleep(0.01)
    time.sleep(PATIENCE_SECONDS)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def worker_of(task):
    return psutil.Process(wait_until(lambda: task.reports.get("pid")))


@pytest.fixture
def start():
    """start(levels, limits) returns a scheduler, which is closed after the test."""
    with ExitStack() as stack:
        stack.enter_context(mock.patch.dict(os.environ))
        # A new process imports the main script again, which `AppTest` may have replaced.
        stack.callback(sys.modules.__setitem__, "__main__", sys.modules["__main__"])
        sys.modules["__main__"] = ModuleType("__main__")

        def started(levels=ONE_PLACE_EACH, **limits):
            scheduler = Scheduler(levels, tasks.LIMITS._replace(**limits))
            stack.callback(scheduler.close)
            return scheduler

        yield started


def result_of(scheduler, call, **options):
    with scheduler.following(os.urandom(8), call, **options) as task:
        return task.result.result(PATIENCE_SECONDS)


def test_a_worker_is_reused_and_passes_on_an_exception(start):
    scheduler = start()
    pid = result_of(scheduler, os.getpid)
    with pytest.raises(ZeroDivisionError):
        result_of(scheduler, lambda: 1 / 0)
    assert os.getpid() != pid == result_of(scheduler, os.getpid)


def test_short_work_does_not_wait_for_long_work_which_is_done_in_turn(start, tmp_path):
    scheduler, release = start(), tmp_path / "release"
    with ExitStack() as stack:
        long_tasks = [
            stack.enter_context(scheduler.following(bytes([k]), partial(spin, release)))
            for k in range(3)
        ]
        assert result_of(scheduler, partial(pow, 2, 10)) == 1024
        wait_until(lambda: [bool(task.attempt) for task in long_tasks] == [True, False, False])
        with pytest.raises(StoppedError, match="drag"):
            result_of(scheduler, spin, is_urgent=True)
        release.touch()
        assert [task.result.result(PATIENCE_SECONDS) for task in long_tasks] == ["released"] * 3


def test_of_the_waiting_tasks_the_one_with_the_shortest_estimate_goes_first(start, tmp_path):
    scheduler = start()

    def announcing(seconds):
        reporting.report(reporting.ESTIMATE, seconds)
        return spin(tmp_path / str(seconds))

    with ExitStack() as stack:
        running, longer, shorter = (
            stack.enter_context(scheduler.following(bytes([seconds]), partial(announcing, seconds)))
            for seconds in (9, 8, 2)
        )
        wait_until(lambda: running.level and longer.level and shorter.level and not shorter.attempt)
        (tmp_path / "9").touch()
        wait_until(lambda: shorter.attempt or longer.attempt)
        assert shorter.attempt and not longer.attempt


def test_a_shared_task_ends_when_its_last_visitor_leaves(start):
    scheduler = start()
    with scheduler.following(b"key", spin) as first:
        with scheduler.following(b"key", spin) as second:
            assert first is second
            worker = worker_of(first)
        time.sleep(2 * tasks._GRACE_SECONDS)
        assert worker.is_running() and not first.result.done()
    wait_until(lambda: not worker.is_running())


@pytest.mark.parametrize(
    ("call", "limits", "message"),
    [(spin, {"seconds": 0.5}, "after 0.5 seconds"), (fill_memory, {"memory_bytes": 6e8}, "0.6 GB")],
)
def test_a_task_is_stopped_at_a_hard_limit_and_frees_its_place(start, call, limits, message):
    scheduler = start(**limits)
    with pytest.raises(StoppedError, match=message):
        result_of(scheduler, call)
    assert result_of(scheduler, partial(pow, 2, 10)) == 1024


def test_a_task_survives_the_death_of_one_worker_but_is_not_tried_for_ever(start, tmp_path):
    scheduler, release = start(), tmp_path / "release"
    psutil.Process(result_of(scheduler, os.getpid)).kill()  # This one dies while it is idle.
    time.sleep(0.5)
    with scheduler.following(b"key", partial(spin, release)) as task:
        worker_of(task).kill()
        release.touch()
        assert task.result.result(PATIENCE_SECONDS) == "released"
    with pytest.raises(StoppedError, match="unexpectedly"):
        result_of(scheduler, partial(os._exit, 1))


def test_a_class_shares_one_computation_of_a_lesson_and_a_text_does_not_wait_for_figures(
    start, tmp_path, monkeypatch
):
    log, release = tmp_path / "log", tmp_path / "release"

    def encodings_of(name):
        with log.open("a") as file:
            print(name, file=file)
        while name.endswith(".json") and not release.exists():
            time.sleep(0.01)
        return {"identity": name.encode(), "gzip": b"compressed"}

    monkeypatch.setattr(tasks, "scheduler", start(tasks.LEVELS))
    monkeypatch.setattr(routes, "file_names", lambda: ["a.json", "b.json", "c.html"])
    monkeypatch.setattr(routes, "encodings_of", encodings_of)

    async def lecture():
        send_file = routes.route().endpoint

        def get(name, encoding=b""):
            headers = [(b"accept-encoding", encoding)]
            scope = {"type": "http", "path_params": {"name": name}, "headers": headers}
            return send_file(Request(scope, asyncio.Event().wait))  # The browser stays.

        figures = asyncio.gather(*(get(name, b"gzip") for name in ["a.json", "b.json"] * 15))
        assert (await get("c.html")).body == b"c.html" and not figures.done()
        assert (await get("../c.html")).status_code == 404
        release.touch()
        assert {reply.body for reply in await figures} == {b"compressed"}

    with ThreadPoolExecutor(1) as thread:  # Playwright may occupy this thread's event loop.
        thread.submit(asyncio.run, lecture()).result()
    assert sorted(log.read_text().split()) == ["a.json", "b.json", "c.html"]
