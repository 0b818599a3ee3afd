"""The comparisons at one accuracy do not depend on the accuracies that were asked for before."""

import pytest

import qmclib as q
from qmclib import baselines
from qmclib.explorer.cache import Store
from qmclib.explorer.views.integrate import baseline_errors, shared_levels, sparse_grid
from qmclib.explorer.views.integrate.computation import Request, run_in_steps

CACHE_BYTES = 2**24


@pytest.fixture(scope="module")
def short_and_long_run():
    f = q.formula("exp(x1 * x2 * x3)", dim=3)
    requests = [Request(f, 3, ((0.0, 1.0),) * 3, rtol, 0.0, 2**15, 0) for rtol in (1e-3, 1e-9)]
    return [list(run_in_steps(request))[-1] for request in requests]


def comparisons(history):
    return baseline_errors.error_bars(history, 0), sparse_grid.distances(history)


def test_either_order_gives_the_same_and_a_shorter_study_is_not_repeated(
    short_and_long_run, monkeypatch
):
    short, long = short_and_long_run
    monkeypatch.setattr(shared_levels, "STORE", Store(CACHE_BYTES))
    upwards = comparisons(short), comparisons(long)
    assert len(upwards[0][0]["plain"]) < len(upwards[1][0]["plain"])
    assert len(upwards[0][1]) < len(upwards[1][1])

    monkeypatch.setattr(shared_levels, "STORE", Store(CACHE_BYTES))
    assert comparisons(long) == upwards[1]
    for module in baselines, baseline_errors:  # From here on, a new study would find no levels.
        monkeypatch.setattr(module, "convergence", lambda *_, **__: iter(()))
    assert comparisons(short) == upwards[0]
