"""The function of norm 1 on which a rule makes its worst-case error."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from qmclib import _checks
from qmclib._balls import Ball
from qmclib._checks import Floats
from qmclib._threads import Progress
from qmclib.rules import Rule
from qmclib.spaces import Space
from qmclib.worst_case._double_sum import pair_seconds, strips
from qmclib.worst_case._error import (
    expected_limbs,
    expected_seconds,
    method_name,
    overflow_explained,
    solve,
)
from qmclib.worst_case._factors import FreeFactors
from qmclib.worst_case._nodes import Coordinate, exact_nodes
from qmclib.worst_case._precision import MAX_SECONDS, WorstCaseError, refuse_past, results, summed
from qmclib.worst_case._problem import Problem, problem_of
from qmclib.worst_case._products import Products

_MAX_NODE_NUMBERS = 2**22


@dataclass(frozen=True, eq=False)
class HardestFunction:
    """ξ/e, for ξ(x) = 1 - Σ w_k K(x, x_k): an integrand whose `exact` integral exceeds the rule's
    value by `error.value`."""

    dim: int
    exact: float
    error: WorstCaseError
    _problem: Problem = field(repr=False)
    _nodes: list[Coordinate] = field(repr=False)
    _weights: Ball = field(repr=False)
    _max_seconds: float = field(repr=False)

    def __call__(self, x: ArrayLike, *, progress: Progress | None = None) -> Floats:
        points = _checks.points("x", x, self.dim)
        values = np.full(len(points), self.exact)
        problem, limbs, count = self._problem, self._weights.limbs, self._weights.shape[0]
        if not (problem.dim and len(points)):
            return values
        each = pair_seconds(problem, limbs, on_grid=False)
        work = f"The hardest function of {count:,} nodes at {len(points):,} points"
        refuse_past(self._max_seconds, each * count * len(points), work, "Use fewer of either.")
        pairs = zip(problem.coordinates, self._nodes, strict=True)
        places = [_snapped(points[:, j], nodes) for j, nodes in pairs]
        factors = FreeFactors(problem, places, self._nodes, limbs)
        products, sides = Products(problem, limbs), strips(count, each)
        constant = Ball.rounded([problem.weight_defect()], limbs)
        height = sides[0].stop ** 2 // min(count, sides[0].stop)
        for start in range(0, len(points), height):
            rows = slice(start, start + height)

            def task(columns: slice, rows: slice = rows) -> Ball:
                return products.excess(factors(rows, columns)).dot(self._weights[columns])

            with overflow_explained(problem):
                total = summed(task, sides, len(sides), None)
            values[rows] = (constant - total).floats()[0] / self.error.value
            if progress:
                progress(min(1.0, rows.stop / len(points)))
        return values


def hardest_function(
    space: Space, rule: Rule, *, progress: Progress | None = None, max_seconds: float = MAX_SECONDS
) -> HardestFunction:
    """The integrand of norm 1 in `space` that `rule` integrates worst.

    It is evaluated in the precision that the error needed. `max_seconds` also limits each call.
    """
    problem = problem_of(space, rule)
    if rule.size * rule.dim > _MAX_NODE_NUMBERS:
        raise ValueError(
            f"The hardest function has a term for each node, and {_checks.shown(rule.size)} nodes "
            f"in {rule.dim} dimensions pass the limit of 2^22 coordinates: use fewer points."
        )
    ball = solve(problem, False, max_seconds, progress)
    error = results(ball, method_name(problem))[-1]
    if not (error.resolved and error.squared):
        raise ValueError(
            f"The worst-case error is {'zero' if error.resolved else 'below resolution'}, so no "
            "function stands out as the hardest: use larger weights or fewer points."
        )
    nodes, weights = exact_nodes(problem, ball.limbs)
    rounded = [Coordinate(column.values, column.values.floats()[0]) for column in nodes]
    exact = float(problem.weight_defect()) / error.value
    return HardestFunction(rule.dim, exact, error, problem, rounded, weights, max_seconds)


def hardest_seconds(space: Space, rule: Rule, points: int) -> float:
    """About how long it takes to find the hardest function and evaluate it at so many points."""
    problem = problem_of(space, rule)
    each = pair_seconds(problem, expected_limbs(problem)[-1], on_grid=False)
    return expected_seconds(problem) + each * rule.size * points


def _snapped(x: Floats, nodes: Coordinate) -> Coordinate:
    """Take a node that was rounded to float64 as the node itself, since ω may have a cusp there."""
    order = np.argsort(nodes.keys)
    above = np.searchsorted(nodes.keys[order], x * (1 - 2.0**-51))
    nearest = order[np.minimum(above, len(order) - 1)]
    is_node = np.abs(nodes.keys[nearest] - x) <= x * 2.0**-51
    values = Ball.of(x, nodes.values.limbs)
    values.planes[:, is_node] = nodes.values.planes[:, nearest[is_node]]
    return Coordinate(values, np.where(is_node, nodes.keys[nearest], x))
