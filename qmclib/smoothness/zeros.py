"""All zeros of a formula on an interval inside which it is analytic, however close or multiple.

Interval arithmetic divides the interval into cells, on each of which some derivative has no zero.
By Rolle's theorem, each lower derivative is then monotonic between the zeros of the one above it.
Working down from that order therefore brackets every zero. Right next to an end of the interval,
where the formula may be singular, its asymptotic expansion takes the place of the cells.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from qmclib._support.checks import Floats
from qmclib.formulas import tree
from qmclib.formulas.tree import Node
from qmclib.smoothness import taylor
from qmclib.smoothness.asymptotic_expansions import (
    AsymptoticExpansion,
    Expander,
    UndecidedError,
    work_of_derivatives,
)
from qmclib.smoothness.formula_structure import depends_on_x, node_count
from qmclib.smoothness.intervals import lowest_nonvanishing_orders

# These are the highest derivatives that are tried in the successive rounds of subdivision. Low
# orders are cheap and settle most cells, and the occasional high one settles a multiple zero.
_MAX_ORDER_BY_ROUND = (2, 2, 4, 4, 12, 4, 4, 12, 4, 4, 12, 4, 4, 4, 4, 12)
# An unsettled cell is divided into this many. The second number limits the cells of one round.
_SUBDIVISION = 4
_MAX_CELLS = 8192
# The first cells have 1/64 of the width, and shrink geometrically towards each end of the
# interval, where the formula may be singular. They stop while floats still resolve 1 - x well.
_COARSEST_LEVEL, _FINEST_LEVEL = 6, 36
_GRADED_EDGES = np.exp2(np.arange(-float(_FINEST_LEVEL), -_COARSEST_LEVEL))
_UNIFORM_EDGES = np.arange(1, 2**_COARSEST_LEVEL) / 2**_COARSEST_LEVEL
_INITIAL_EDGES = np.concatenate([[0], _GRADED_EDGES, _UNIFORM_EDGES, 1 - _GRADED_EDGES[::-1], [1]])
# Within this relative distance from an end, the rounding of x can prevent a cell from settling.
_FLOAT_RESOLUTION = 2.0**-40
# This keeps the divisor positive if the width of an interval underflows.
_MIN_WIDTH = 1e-300
# As a heuristic, a round of interval arithmetic counts as so many terms for each node and order.
_WORK_PER_NODE = 10
# Each step towards an end divides the distance by this. Larger steps could skip a pair of zeros.
_APPROACH_FACTOR = 4
# This irrational fraction of an interval avoids the special points of a symmetric formula.
_GENERIC_FRACTION = 0.4142135623730951  # √2 - 1


@dataclass
class _Cell:
    """A cell, in fractions of the interval, on which the derivative of `order` has no zero."""

    left: float
    right: float
    order: int


def find_zeros(node: Node, start: Any, stop: Any, expander: Expander) -> list[Any]:
    """Return the isolated zeros in [start, stop], possibly without those at the two ends.

    The list is not sorted, and can contain repetitions and, for a power, the zeros of its base.
    """
    match node:
        case _ if not depends_on_x(node):
            return []
        case tree.Call("exp" | "cosh"):
            return []
        case tree.Product(factors):
            return [x for factor in factors for x in find_zeros(factor, start, stop, expander)]
        case tree.Negation(u) | tree.Quotient(u) | tree.Power(u) | tree.Call("sqrt", (u,)):
            return find_zeros(u, start, stop, expander)
    if not expander.leading_terms(node, generic_point(start, stop), 1).terms:
        return []  # The formula vanishes identically.
    width = stop - start
    cells, end_gaps = _cover_with_cells(node, float(start), float(width), expander)
    zeros = []
    for cell in cells:
        left, right = start + width * cell.left, start + width * cell.right
        zeros += _zeros_by_rolle(node, left, right, cell.order, expander)
    for end, side, gap in zip((start, stop), (1, -1), end_gaps, strict=True):
        if gap:
            zeros += _zeros_near_end(node, end, side, width * gap, expander)
    return zeros


def generic_point(start: Any, stop: Any) -> Any:
    """Return a point inside the interval that is unlikely to be special for a formula."""
    return start + (stop - start) * _GENERIC_FRACTION


def _cover_with_cells(
    node: Node, start: float, width: float, expander: Expander
) -> tuple[list[_Cell], list[float]]:
    """Return the cells that may contain zeros, and the unsettled fraction next to each end."""
    left, right = _INITIAL_EDGES[:-1], _INITIAL_EDGES[1:]
    max_gaps = [
        min(2.0**-_FINEST_LEVEL + _FLOAT_RESOLUTION * end / max(width, _MIN_WIDTH), 0.5)
        for end in (start, start + width)
    ]
    cells: list[tuple[float, float, int]] = []
    end_gaps = [0.0, 0.0]
    for max_order in _MAX_ORDER_BY_ROUND:
        expander.count_work(_WORK_PER_NODE * node_count(node) * max_order)
        orders = lowest_nonvanishing_orders(
            node, max_order, start + width * left, start + width * right
        )
        cells += zip(left[orders > 0], right[orders > 0], orders[orders > 0], strict=True)
        unsettled = orders < 0
        for end, distances in enumerate((right, 1 - left)):
            next_to_end = unsettled & (distances <= max_gaps[end])
            end_gaps[end] = float(distances[next_to_end].max(initial=end_gaps[end]))
            unsettled &= ~next_to_end
        if not unsettled.any():
            return _merge_neighbours(cells), end_gaps
        if _SUBDIVISION * unsettled.sum() > _MAX_CELLS:
            break
        edges: Floats = np.linspace(left[unsettled], right[unsettled], _SUBDIVISION + 1)
        left, right = edges[:-1].ravel(), edges[1:].ravel()
    raise UndecidedError


def _merge_neighbours(cells: list[tuple[float, float, int]]) -> list[_Cell]:
    """Sort the cells (left, right, order), and join adjacent ones that have the same order."""
    merged: list[_Cell] = []
    for left, right, order in sorted(cells):
        if merged and merged[-1].right == left and merged[-1].order == order:
            merged[-1].right = float(right)
        else:
            merged.append(_Cell(float(left), float(right), int(order)))
    return merged


def _zeros_by_rolle(node: Node, left: Any, right: Any, order: int, expander: Expander) -> list[Any]:
    """Return the zeros in [left, right], given that the derivative of `order` has none there."""

    def taylor_series(x: Any) -> AsymptoticExpansion:
        return expander.expand(node, x, 1, order + 2)

    series_at = {x: taylor_series(x) for x in (left, right)}
    for n in reversed(range(order)):
        for a, b in pairwise(sorted(series_at)):
            at_a, at_b = series_at[a].coefficient(n), series_at[b].coefficient(n)
            if at_a * at_b < 0:
                x = _bracketed_newton(node, n, a, b, at_a < 0, expander)
                series_at[x] = taylor_series(x).without((n, 0))
    return [x for x, series in series_at.items() if not series.coefficient(0)]


def _zeros_near_end(
    node: Node, end: Any, side: int, distance: Any, expander: Expander
) -> list[Any]:
    """Look for changes of sign on the way to an end, until the leading term there dominates."""
    context = expander.context
    terms = expander.leading_terms(node, end, side).terms
    zeros = []
    previous = None
    while terms and distance > expander.tolerance * (end or expander.tolerance):
        x = end + side * distance
        value = expander.leading_terms(node, x, 1).coefficient(0)
        if not value:
            zeros.append(x)
        elif previous and previous[1] * value < 0:
            (a, at_a), (b, _) = sorted([previous, (x, value)])
            zeros.append(_bracketed_newton(node, 0, a, b, at_a < 0, expander))
        minus_log = -context.log(distance)
        leading, *others = (
            c * distance ** (context.mpf(p.numerator) / p.denominator) * minus_log**m
            for (p, m), c in terms.items()
        )
        if sum(map(abs, others)) + abs(value - leading) < abs(leading):
            return zeros
        previous = x, value
        distance = distance / _APPROACH_FACTOR
    raise UndecidedError


def _bracketed_newton(
    node: Node, order: int, a: Any, b: Any, is_increasing: bool, expander: Expander
) -> Any:
    """Find the zero of a derivative that changes sign once in (a, b).

    Newton's method is used, with bisection whenever a step would leave the bracket.
    """
    x = (a + b) / 2
    work_per_step = work_of_derivatives(node, order + 1, expander.context.dps)
    while True:
        expander.count_work(work_per_step)
        value, slope = taylor.precise_derivatives(node, order + 1, x, expander.context)[-2:]
        step = value / slope if slope else b - a
        if abs(step) <= expander.tolerance * x:
            return x - step
        if (value < 0) == is_increasing:
            a = x
        else:
            b = x
        x = x - step if a < x - step < b else (a + b) / 2
