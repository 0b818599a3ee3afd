"""The textbook formulas in plain float64, to show what cancellation does to them."""

import numpy as np

from qmclib._checks import Floats, shown
from qmclib._threads import index_ranges
from qmclib.omega import omega
from qmclib.rules import PlainRule, Rule
from qmclib.spaces import Space
from qmclib.worst_case import _subset_sum
from qmclib.worst_case._precision import TooExpensiveError
from qmclib.worst_case._problem import Problem, problem_of

_MAX_NUMBERS = 2**27
_BLOCK_NUMBERS = 2**20


def float64_squared_error(space: Space, rule: Rule) -> float:
    """e² as the usual formulas give it in float64. Below about 1e-15 it is noise, often negative.

    This is for demonstration only; use `worst_case_error`.
    """
    problem = problem_of(space, rule)
    if problem.periodic:
        assert isinstance(rule, PlainRule)
        lattice, origin = rule.lattice, np.zeros((1, rule.dim))
        _check_size(lattice.n * rule.dim)
        ranges = index_ranges(0, lattice.n, _BLOCK_NUMBERS // rule.dim)
        blocks = (space.kernel(lattice.points(start=a, stop=b), origin) for a, b in ranges)
        return float(sum(block.sum() for block in blocks) / lattice.n - 1)
    if problem.dim and _subset_sum.applies(problem):
        _check_size(problem.lattice.n * 2**problem.dim)
        return _over_subsets(problem)
    _check_size(rule.size**2 * rule.dim)
    points, weights = rule.nodes()
    ranges = index_ranges(0, len(points), _BLOCK_NUMBERS // len(points))
    pairs = sum(weights[a:b] @ space.kernel(points[a:b], points) @ weights for a, b in ranges)
    return float(1 - 2 * weights.sum() + pairs)


def _check_size(numbers: int) -> None:
    if numbers > _MAX_NUMBERS:
        raise TooExpensiveError(
            f"The float64 formula would take {shown(numbers)} terms, past the limit of "
            f"{shown(_MAX_NUMBERS)}. Use fewer points or dimensions."
        )


def _over_subsets(problem: Problem) -> float:
    weights = np.array(problem.weights) * float(problem.fold_scale)
    lattice, classes = problem.lattice, 2 - problem.lattice.n % 2
    means: Floats = np.zeros((classes, 2**problem.dim))
    for start, stop in index_ranges(0, lattice.n, max(2, _BLOCK_NUMBERS >> problem.dim)):
        products = np.ones((1, stop - start))
        for factor in (
            1 + weights * omega(problem.alpha, lattice.points(start=start, stop=stop))
        ).T:
            products = np.concatenate([products, products * factor])
        for parity in range(classes):
            means[parity] += products[:, parity::classes].sum(axis=1)
    means /= lattice.n // classes
    return float(np.mean(means * means[:, ::-1]) - 1)
