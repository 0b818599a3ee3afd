"""The time budget of a job."""

import pytest

from qmclib.explorer import jobs
from qmclib.explorer.messages import ViewError


def test_work_past_the_budget_is_not_started():
    job = jobs.Job("Working", 3600 * 5, "n", "qmclib error --n 2^30")
    with pytest.raises(ViewError, match=r"about 5 hours.*Reduce n") as refusal:
        jobs.compute(lambda progress: pytest.fail("started"), job=job)
    assert refusal.value.command == "qmclib error --n 2^30"
