"""The error bars that three simpler methods reach with about as many evaluations as `quad` used.

So that the bars are comparable, each comes from as many independent runs as `quad` has random
shifts, and has the same confidence level.
"""

import math
import statistics
from collections.abc import Sequence
from typing import Any

from qmclib import baselines
from qmclib._support import checks
from qmclib._support.progress import Progress, progress_of_step
from qmclib.automatic.cube import CubeIntegrand
from qmclib.automatic.verdicts import CONFIDENCE, SHIFTS
from qmclib.data import catalog
from qmclib.explorer.views.integrate.computation import History
from qmclib.explorer.views.integrate.shared_levels import SharedLevels
from qmclib.integration.levels import Level, convergence
from qmclib.rules import PlainRule

#: The name of each baseline, and how a caption refers to it.
BASELINES = {"monte-carlo": "Monte Carlo", "sobol": "Sobol' points", "plain": "the plain rule"}

#: This maps a number of evaluations to the error bar that it gives.
ErrorBars = dict[int, float]


def error_bars(
    history: History, seed: int, progress: Progress | None = None
) -> dict[str, ErrorBars]:
    """Return the error bars of each baseline as its number of points doubles."""
    f = history.f_on_cube
    random = checks.random_generator(seed)
    n = points_per_run(history.steps[-1].evaluations)
    bars = {}
    for index, name in enumerate(BASELINES):
        # Each run has a seed or a shift. They are drawn even if the cache makes them unnecessary,
        # so that the next method gets the same ones either way.
        runs = random.integers(2**62, size=SHIFTS).tolist()
        if name not in baselines.SEQUENCES:
            runs = [random.random(f.dim) for _ in runs]
        last_n = n if name in baselines.SEQUENCES else min(n, catalog.MAX_N)
        shared = SharedLevels[tuple[int, float]](_half_widths, f, name, seed)
        levels = shared.longest()
        if not levels or levels[-1][0] < last_n:
            method_progress = progress_of_step(progress, index, len(BASELINES))
            levels = _half_widths(f, name, last_n, runs, method_progress)
            shared.keep(levels)
        bars[name] = {SHIFTS * size: half_width for size, half_width in levels if size <= n}
    return bars


def _half_widths(
    f: CubeIntegrand, name: str, n: int, runs: Sequence[Any], progress: Progress | None
) -> list[tuple[int, float]]:
    """Return the size and the error bar of each level. `runs` holds the seeds or the shifts."""
    studies = []
    for index, run in enumerate(runs):
        run_progress = progress_of_step(progress, index, len(runs))
        if name in baselines.SEQUENCES:
            study = baselines.convergence(f, name, dim=f.dim, n=n, seed=run, progress=run_progress)
        else:
            shifted_rule = PlainRule(catalog.published("cbc-a2", dim=f.dim, n=n), run)
            study = convergence(f, shifted_rule, progress=run_progress)
        studies.append(list(study))
    return [(levels[0].n, _half_width(levels)) for levels in zip(*studies, strict=True)]


def points_per_run(evaluations: int) -> int:
    """Return the power of two with which all the runs together cost about `evaluations`."""
    return int(2 ** max(round(math.log2(evaluations / SHIFTS)), 1))


def _half_width(runs: Sequence[Level]) -> float:
    """Return half the width of Student's interval, but at least the rounding-error level."""
    from scipy.special import stdtrit

    standard_error = statistics.stdev(level.value for level in runs) / math.sqrt(len(runs))
    quantile = float(stdtrit(len(runs) - 1, (1 + CONFIDENCE) / 2))
    return max(quantile * standard_error, runs[0].floor)
