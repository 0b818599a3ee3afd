"""The error bars that three simpler methods reach with about as many evaluations as `quad` used.

So that the bars are comparable, each comes from as many independent runs as `quad` has random
shifts, and has the same confidence level.
"""

import math
import statistics
from collections.abc import Sequence

from qmclib import baselines
from qmclib._support import checks
from qmclib._support.progress import Progress, progress_of_step
from qmclib.automatic.verdicts import CONFIDENCE, SHIFTS
from qmclib.data import catalog
from qmclib.explorer.views.integrate.computation import History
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
        runs = []
        for run, run_seed in enumerate(random.integers(2**62, size=SHIFTS).tolist()):
            run_progress = progress_of_step(progress, index * SHIFTS + run, len(BASELINES) * SHIFTS)
            if name in baselines.SEQUENCES:
                study = baselines.convergence(
                    f, name, dim=f.dim, n=n, seed=run_seed, progress=run_progress
                )
            else:
                lattice = catalog.published("cbc-a2", dim=f.dim, n=min(n, catalog.MAX_N))
                shifted_rule = PlainRule(lattice, random.random(f.dim))
                study = convergence(f, shifted_rule, progress=run_progress)
            runs.append(list(study))
        bars[name] = {
            SHIFTS * levels[0].n: _half_width(levels) for levels in zip(*runs, strict=True)
        }
    return bars


def points_per_run(evaluations: int) -> int:
    """Return the power of two with which all the runs together cost about `evaluations`."""
    return int(2 ** max(round(math.log2(evaluations / SHIFTS)), 1))


def _half_width(runs: Sequence[Level]) -> float:
    """Return half the width of Student's interval, but at least the rounding-error level."""
    from scipy.special import stdtrit

    standard_error = statistics.stdev(level.value for level in runs) / math.sqrt(len(runs))
    quantile = float(stdtrit(len(runs) - 1, (1 + CONFIDENCE) / 2))
    return max(quantile * standard_error, runs[0].floor)
