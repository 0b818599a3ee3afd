"""How close a sparse grid comes to the value of `quad`.

A sparse grid is not random, so it has no confidence interval, and its own error estimate can be far
too small. The page therefore shows its distance from the value that `quad` found.
"""

from itertools import chain, islice

from qmclib import baselines
from qmclib._support.progress import Progress
from qmclib.explorer.views.integrate.computation import SAFETY_FACTOR, History
from qmclib.explorer.views.integrate.shared_levels import SharedLevels
from qmclib.integration.levels import Level

#: This maps a number of evaluations to the distance between the two values.
Distances = dict[int, float]

# The grid gets no more evaluations than this, which takes a second or a few.
_MAX_BUDGET = 2**17
# One level may agree by chance, so this many in a row must. More would only show the error of quad.
_AGREEING_LEVELS = 3


def budget(evaluations: int) -> int:
    """Return the first power of two that reaches the evaluations of `quad`, within the limit."""
    return min(1 << (evaluations - 1).bit_length(), _MAX_BUDGET)


def distances(history: History, progress: Progress | None = None) -> Distances:
    """Return the distances as the budget doubles, until it ends or the two values agree."""
    f, last = history.f_on_cube, history.steps[-1]
    n = budget(last.evaluations)
    shared = SharedLevels[Level](distances, f)
    known = shared.longest()
    # The study is lazy, so it runs only if the known levels do not suffice.
    study = baselines.convergence(f, baselines.SPARSE_GRID, dim=f.dim, n=n, progress=progress)
    levels = []
    found: Distances = {}
    for level in chain(known, islice(study, len(known), None)):
        levels.append(level)
        found[level.evaluations] = abs(level.value - last.value)
        is_comparable = level.evaluations > 2 * f.dim  # By then it has varied every variable.
        if level.n == n or (is_comparable and agrees_from(found, SAFETY_FACTOR * last.error_bar)):
            break
    if len(levels) > len(known):
        shared.keep(levels)
    return found


def agrees_from(found: Distances, tolerance: float) -> int | None:
    """Return the evaluations from which all distances are within a tolerance, if several are."""
    last_miss = max((count for count in found if found[count] > tolerance), default=0)
    agreeing = [count for count in found if count > last_miss]
    return agreeing[0] if len(agreeing) >= _AGREEING_LEVELS else None
