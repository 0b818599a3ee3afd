"""The exact sums: which is the cheapest, what it costs, and running it in enough limbs."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Protocol

from qmclib._numerics.balls import Ball
from qmclib._support import costs
from qmclib._support.costs import refuse_past
from qmclib._support.errors import Remedy
from qmclib._support.threads import Progress
from qmclib.worst_case import double_sum, single_sum, subset_sum
from qmclib.worst_case.nodes import node_count
from qmclib.worst_case.precision import LIMB_COUNTS, refined
from qmclib.worst_case.problem import Problem

_SAFE_BITS_PER_LIMB = 49


_SPARE_BITS = 34  # for the accuracy aimed at, and for rounding that adds up


class Method(Protocol):
    """A module that computes Σ Σ w_k w_l (K(x_k, x_l) - 1), for all prefixes of the coordinates or
    for the last alone."""

    NAME: str

    def applies(self, problem: Problem) -> bool: ...
    def operations(self, problem: Problem, limbs: int) -> float: ...
    def evaluate(
        self, problem: Problem, limbs: int, prefixes: bool, progress: Progress | None
    ) -> Ball: ...


_METHODS: tuple[Method, ...] = (single_sum, subset_sum, double_sum)


def cheapest(problem: Problem) -> Method:
    if problem.periodic:
        return single_sum
    usable = (method for method in _METHODS if method.applies(problem))
    return min(usable, key=lambda method: method.operations(problem, LIMB_COUNTS[0]))


def method_name(problem: Problem) -> str:
    return cheapest(problem).NAME if problem.dim else "closed form"


def pass_seconds(problem: Problem, limbs: int) -> float:
    """The time of one evaluation."""
    operations = cheapest(problem).operations(problem, limbs) if problem.dim else 0
    return costs.PASS + costs.CALL * problem.dim + costs.ball_seconds(operations, limbs)


def expected_limbs(problem: Problem) -> tuple[int, ...]:
    """The passes that resolve an e² near n^(-2α). Pairs without structure stay far above that."""
    fast = problem.dim and (problem.periodic or problem.folded)
    bits = 2 * problem.alpha * math.log2(problem.lattice.n) if fast else 0
    last = bisect_left(LIMB_COUNTS, (bits + _SPARE_BITS) / _SAFE_BITS_PER_LIMB)
    return LIMB_COUNTS[: last + 1]


def expected_seconds(problem: Problem) -> float:
    return sum(pass_seconds(problem, limbs) for limbs in expected_limbs(problem))


def squared_errors(problem: Problem, limbs: int, prefixes: bool, progress: Progress | None) -> Ball:
    """e² of the first 0, 1, ..., dim coordinates if `prefixes`, else of 0 and of dim."""
    constant = Ball.rounded([problem.weight_defect() ** 2], limbs)
    if not problem.dim:
        return constant
    rest = cheapest(problem).evaluate(problem, limbs, prefixes, progress)
    return Ball.join([constant, rest + constant])


def solve(problem: Problem, prefixes: bool, max_seconds: float, progress: Progress | None) -> Ball:
    """`squared_errors` in as many limbs as they need."""
    check_cost(problem, max_seconds)
    return in_enough_limbs(
        problem,
        lambda limbs, report: squared_errors(problem, limbs, prefixes, report),
        max_seconds,
        progress,
    )


def check_cost(problem: Problem, max_seconds: float) -> None:
    work, remedies = "The worst-case error", [Remedy.MORE_SECONDS]
    if problem.dim:
        nodes = problem.lattice.n if problem.periodic or problem.folded else node_count(problem)
        work = f"The {method_name(problem)} for {nodes:,} points in {problem.dimensions}"
    if problem.bracketed:
        remedies.append(Remedy.BRACKET)
    if problem.bounded:
        remedies.append(Remedy.KOROBOV_BOUND)
    first = pass_seconds(problem, LIMB_COUNTS[0])
    refuse_past(max_seconds, first, work, "use fewer points or dimensions", *remedies)


def in_enough_limbs(
    problem: Problem,
    evaluate: Callable[[int, Progress | None], Ball],
    max_seconds: float,
    progress: Progress | None,
) -> Ball:
    with overflow_explained(problem):
        seconds = partial(pass_seconds, problem)
        return refined(evaluate, seconds, expected_seconds(problem), max_seconds, progress)


@contextmanager
def overflow_explained(problem: Problem) -> Iterator[None]:
    try:
        yield
    except OverflowError:
        raise problem.overflow() from None
