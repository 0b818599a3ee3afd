"""Executors receive small tasks, and do not change any bit of a result."""

import multiprocessing
import os
import pickle
import subprocess
import sys
from concurrent.futures import Executor, Future, ProcessPoolExecutor

import numpy as np
import pytest

import qmclib as q

LATTICE = q.published("hkkn", dim=4, n=2**14)


class DeferringExecutor(Executor):
    """An executor that runs a task only when its result is needed, and records what it is given."""

    def __init__(self):
        self.waiting = self.most_waiting = self.largest_task_bytes = self.tasks = 0

    def submit(self, function, *arguments):
        self.waiting += 1
        self.tasks += 1
        self.most_waiting = max(self.most_waiting, self.waiting)
        self.largest_task_bytes = max(
            self.largest_task_bytes, len(pickle.dumps((function, arguments)))
        )

        def result():
            self.waiting -= 1
            return function(*arguments)

        future = Future()
        future.result = result
        return future


def test_workers_get_index_ranges_a_few_at_a_time():
    executor, f = DeferringExecutor(), q.formula("x1 * x2", 4)
    q.estimate(f, q.published("hkkn", dim=4, n=2**20), shifts=32, executor=executor)
    assert (
        executor.tasks > 500 and executor.most_waiting <= 64 and executor.largest_task_bytes < 2000
    )


def test_processes_give_the_same_bits():
    f = q.formula("exp(sum(x_j / j))", 4)
    rules = [q.SymmetrizedRule(LATTICE), q.CustomRule(np.random.default_rng(0).random((999, 4)))]
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as executor:
        for rule in rules:
            assert q.integrate(f, rule, executor=executor) == q.integrate(f, rule)


@pytest.mark.slow
def test_dask_gives_the_same_bits_when_a_worker_dies(tmp_path):
    distributed = pytest.importorskip("distributed")
    death_marker, rule = str(tmp_path / "death_marker"), q.TentRule(LATTICE)

    def f(x):
        return np.exp(x @ np.array([1, 0.5, 0.3, 0.2]))

    def kills_one_worker(x):
        if x[0, 0] > 0.5:  # Halfway through, the first worker to get here exits.
            try:
                os.mkdir(death_marker)
            except FileExistsError:
                return f(x)
            os._exit(1)
        return f(x)

    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        executor = client.get_executor()
        assert q.integrate(kills_one_worker, rule, executor=executor) == q.integrate(f, rule)
        assert os.path.isdir(death_marker)
        box = [(0, 1), (0, 2), (-1, 1), (-np.inf, 0)]
        assert q.quad(f, box, rtol=1e-2, executor=executor) == q.quad(f, box, rtol=1e-2)
        assert q.estimate(f, LATTICE, shifts=2, executor=executor) == q.estimate(
            f, LATTICE, shifts=2
        )


CANCELLING_PROGRAM = """
import time, distributed, qmclib as q

def slow(x):
    time.sleep(0.01)
    return x[:, 0]

def cancel(fraction):
    if fraction > 0.1:
        raise KeyboardInterrupt

rule = q.TentRule(q.published("hkkn", dim=4, n=2**14))
with distributed.Client(
    n_workers=1, threads_per_worker=2, processes=False, dashboard_address=None
) as client:
    executor, futures = client.get_executor(), []
    submit = executor.submit
    executor.submit = lambda *call: futures.append(submit(*call)) or futures[-1]
    try:
        q.integrate(slow, rule, executor=executor, progress=cancel)
    except KeyboardInterrupt:  # Dask logs an error when the task of a cancelled future ends.
        print(sum(future.cancelled() for future in futures), "cancelled futures")
"""


@pytest.mark.slow
def test_cancelled_work_leaves_the_log_of_dask_clean():
    pytest.importorskip("distributed")
    run = subprocess.run([sys.executable, "-c", CANCELLING_PROGRAM], capture_output=True, text=True)
    assert run.stdout == "0 cancelled futures\n"
    assert "InvalidStateError" not in run.stderr
