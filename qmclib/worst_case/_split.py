"""The squared worst-case error as a sum over the projections of the rule."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

from qmclib import _checks
from qmclib._balls import Ball
from qmclib._threads import Progress, part_of
from qmclib.rules import Rule
from qmclib.spaces import Space
from qmclib.worst_case._error import (
    expected_seconds,
    method_name,
    overflow_explained,
    pass_seconds,
    squared_errors,
)
from qmclib.worst_case._precision import (
    LIMB_COUNTS,
    MAX_SECONDS,
    WorstCaseError,
    refined,
    refuse_past,
    results,
)
from qmclib.worst_case._problem import Problem, problem_of

Projection = tuple[int, ...]

_MAX_ORDER = 8


@dataclass(frozen=True)
class ProjectionSplit:
    """e² of `total` is the sum of those of `parts` and `rest`, none of which is negative.

    `parts[u]` is the error on functions of exactly the coordinates u, counted from zero;
    coordinates of weight zero are left out. `parts[()]` is there only if the rule's weights do not
    sum to 1. `rest` holds all larger projections.
    """

    total: WorstCaseError
    parts: Mapping[Projection, WorstCaseError]
    rest: WorstCaseError


def error_by_projection(
    space: Space,
    rule: Rule,
    *,
    order: int = 2,
    progress: Progress | None = None,
    max_seconds: float = MAX_SECONDS,
) -> ProjectionSplit:
    """Split e² over the sets of at most `order` coordinates: by default singles and pairs."""
    problem = problem_of(space, rule)
    order = min(_checks.integer("order", order, 1, _MAX_ORDER), problem.dim)
    counts = {size: math.comb(problem.dim, size) for size in range(1, order + 1)}
    samples = [(problem, 1)]
    samples += [(_projected(problem, problem.coordinates[:k]), n) for k, n in counts.items()]

    def seconds(limbs: int) -> float:
        return sum(count * pass_seconds(sample, limbs) for sample, count in samples)

    work = f"Splitting the error over {sum(counts.values()):,} projections"
    way_out = "Use fewer points or dimensions or a lower order, or raise max_seconds."
    refuse_past(max_seconds, seconds(LIMB_COUNTS[0]), work, way_out)
    projections = [u for size in range(order + 1) for u in combinations(problem.coordinates, size)]
    with overflow_explained(problem):
        ball = refined(
            lambda limbs, report: _split(problem, projections, limbs, report),
            seconds,
            sum(count * expected_seconds(sample) for sample, count in samples),
            max_seconds,
            progress,
        )
    total, rest, *found = results(ball, method_name(problem))
    parts = {u: part for u, part in zip(projections, found, strict=True) if u or part.squared}
    return ProjectionSplit(total, parts, rest)


def _projected(problem: Problem, u: Projection) -> Problem:
    """With unit weights, so that tiny ones cause no cancellation."""
    return replace(problem, coordinates=u, weights=(1.0,) * len(u), order=None)


def _split(
    problem: Problem, projections: list[Projection], limbs: int, progress: Progress | None
) -> Ball:
    """The total, the rest, and then the parts."""
    steps = len(projections) + 1
    total = squared_errors(problem, limbs, False, part_of(progress, 0, steps))[-1]
    weights = dict(zip(problem.coordinates, problem.weights, strict=True))
    orders = (1, *problem.order) if problem.order else (1,) * (problem.dim + 1)
    unweighted: dict[Projection, Ball] = {}
    parts, rest = [], total
    for step, u in enumerate(projections, 1):
        part = squared_errors(_projected(problem, u), limbs, False, part_of(progress, step, steps))
        part = part[-1:]
        for size in range(len(u)):  # the error of a projection includes those of the smaller ones
            for smaller in combinations(u, size):
                part -= unweighted[smaller]
        unweighted[u] = part
        if u:
            weight = math.prod((Fraction(weights[j]) for j in u), start=Fraction(1))
            weight *= Fraction(orders[len(u)]) if len(u) < len(orders) else 0
            part = part * Ball.rounded([weight], limbs) if weight else Ball.of([0.0], limbs)
        parts.append(part)
        rest -= part
    if len(projections[-1]) >= len(orders) - 1:
        rest = Ball.of(0.0, limbs)
    return Ball.join([total, rest, *parts])
