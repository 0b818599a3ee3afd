"""Estimates of the seconds that the computations of this page take.

Mapping one coordinate of a point to the domain is taken to cost as much as one coordinate of a
built-in integrand.
"""

from qmclib._support import costs
from qmclib.automatic.verdicts import SHIFTS
from qmclib.baselines import SPARSE_GRID
from qmclib.explorer.costs import cbc_seconds, evaluation_seconds
from qmclib.explorer.views.integrate.baseline_errors import BASELINES
from qmclib.integrands.calls import Function
from qmclib.spaces import Korobov

# `quad` builds vectors for growing sizes. Together they take about twice as long as the largest.
_SEARCH_FACTOR = 2
_MIN_SEARCH_N = 16
# The work on a point that does not depend on the dimension counts as this many more coordinates.
_OVERHEAD_COORDINATES = 4


def quad(f: Function, dim: int, budget: int) -> float:
    """Estimate the time of `quad` if it uses its whole budget of evaluations."""
    largest_n = max(budget // SHIFTS, _MIN_SEARCH_N)
    searching = _SEARCH_FACTOR * cbc_seconds(Korobov(2, [1] * dim), largest_n, embedded=True)
    mapping = budget * (dim + _OVERHEAD_COORDINATES) * costs.BUILT_IN_COORDINATE_SECONDS
    return searching + evaluation_seconds(f, dim, budget) + mapping


def sparse_grid(f: Function, dim: int, budget: int) -> float:
    """Estimate the time of the sparse grid if it uses its whole budget of evaluations."""
    mapping = budget * dim * costs.BUILT_IN_COORDINATE_SECONDS
    return evaluation_seconds(f, dim, budget, SPARSE_GRID) + mapping


def baselines(f: Function, dim: int, count: int) -> float:
    """Estimate the time of all the baselines, with `count` evaluations for each."""
    return len(BASELINES) * (
        evaluation_seconds(f, dim, count) + count * dim * costs.BUILT_IN_COORDINATE_SECONDS
    )
