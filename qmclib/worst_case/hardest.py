"""The function of norm 1 on which a rule makes its worst-case error."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from qmclib._numerics.balls import Ball
from qmclib._support import checks
from qmclib._support.checks import Floats
from qmclib._support.costs import MAX_SECONDS, ball_seconds, refuse_past
from qmclib._support.threads import Progress, report
from qmclib.rules import Rule
from qmclib.spaces import Space
from qmclib.worst_case.double_sum import pair_operations, strips
from qmclib.worst_case.factors import FreeFactors
from qmclib.worst_case.nodes import ExactColumn, exact_nodes
from qmclib.worst_case.precision import WorstCaseError, results, summed
from qmclib.worst_case.problem import Problem, problem_of
from qmclib.worst_case.products import Products
from qmclib.worst_case.sums import method_name, overflow_explained, solve

_MAX_NODE_NUMBERS = 2**22


@dataclass(frozen=True, eq=False)
class HardestFunction:
    """What `hardest_function` returns: ξ/e for ξ(x) = 1 − Σ w_k K(x, x_k).

    Call it on points (m, dim), with `progress=` if you wish.

    Attributes
    ----------
    dim : int
        The number of variables.
    exact : float
        Its integral, which exceeds the rule's value by e.
    error : WorstCaseError
        That e.

    Notes
    -----
    It attains the supremum that opens Section 4 of the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> f = q.worst_case.hardest_function(q.Sobolev(1, [12]), q.CustomRule([[0.5]]))
    >>> f([[0.5]]).round(9), f.exact
    (array([-1.]), 0.0)
    """

    dim: int
    exact: float
    error: WorstCaseError
    _problem: Problem = field(repr=False)
    _nodes: list[ExactColumn] = field(repr=False)
    _weights: Ball = field(repr=False)
    _max_seconds: float = field(repr=False)

    def __call__(self, x: ArrayLike, *, progress: Progress | None = None) -> np.ndarray:
        points = checks.points("x", x, self.dim)
        values = np.full(len(points), self.exact)
        problem, limbs, count = self._problem, self._weights.limbs, self._weights.shape[0]
        if not (problem.dim and len(points)):
            return values
        each = pair_operations(problem, limbs, on_grid=False)
        work = f"The hardest function of {count:,} nodes at {len(points):,} points"
        seconds = ball_seconds(each * count * len(points), limbs)
        refuse_past(self._max_seconds, seconds, work, "use fewer of either")
        pairs = zip(problem.coordinates, self._nodes, strict=True)
        places = [_snapped(points[:, j], nodes) for j, nodes in pairs]
        factors = FreeFactors(problem, places, self._nodes, limbs)
        products, sides = Products(problem, limbs), strips(count, each, limbs)
        constant = Ball.rounded([problem.weight_defect()], limbs)
        height = sides[0].stop ** 2 // min(count, sides[0].stop)
        for start in range(0, len(points), height):
            rows = slice(start, start + height)

            def task(columns: slice, rows: slice = rows) -> Ball:
                return products.excess(factors(rows, columns)).dot(self._weights[columns])

            with overflow_explained(problem):
                total = summed(task, sides, len(sides), None)
            values[rows] = (constant - total).floats()[0] / self.error.value
            report(progress, min(1.0, rows.stop / len(points)))
        return values


def hardest_function(
    space: Space, rule: Rule, *, progress: Progress | None = None, max_seconds: float = MAX_SECONDS
) -> HardestFunction:
    """The function of norm 1 that a rule integrates worst.

    Parameters
    ----------
    space, rule
        As in `worst_case_error`. The nodes may have 2^22 coordinates in all.
    progress : Progress, optional
        Called with the finished fraction; an exception raised from it cancels the work.
    max_seconds : float, optional
        As in `worst_case_error`. It also limits each call of the result.

    Returns
    -------
    HardestFunction
        It is evaluated in the precision that the error needed.

    Notes
    -----
    It attains the supremum that opens Section 4 of the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> space, rule = q.Cosine(1, [1, 1]), q.TentRule(q.Lattice([1, 5], n=13))
    >>> f = q.worst_case.hardest_function(space, rule)
    >>> round((f.exact - q.integrate(f, rule).value) / f.error.value, 9)
    1.0
    """
    problem = problem_of(space, rule)
    if rule.size * rule.dim > _MAX_NODE_NUMBERS:
        raise ValueError(
            f"The hardest function has a term for each node, and {checks.shown(rule.size)} nodes "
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
    rounded = [ExactColumn(column.values, column.values.floats()[0]) for column in nodes]
    exact = float(problem.weight_defect()) / error.value
    return HardestFunction(rule.dim, exact, error, problem, rounded, weights, max_seconds)


def _snapped(x: Floats, nodes: ExactColumn) -> ExactColumn:
    """Take a node that was rounded to float64 as the node itself, since ω may have a cusp there."""
    order = np.argsort(nodes.keys)
    above = np.searchsorted(nodes.keys[order], x * (1 - 2.0**-51))
    nearest = order[np.minimum(above, len(order) - 1)]
    is_node = np.abs(nodes.keys[nearest] - x) <= x * 2.0**-51
    values = Ball.of(x, nodes.values.limbs)
    values.planes[:, is_node] = nodes.values.planes[:, nearest[is_node]]
    return ExactColumn(values, np.where(is_node, nodes.keys[nearest], x))
