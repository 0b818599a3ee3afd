"""The worst-case error of any rule in any space, by the cheapest exact method."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from qmclib._balls import Ball
from qmclib._threads import Progress
from qmclib.rules import Rule
from qmclib.spaces import Space
from qmclib.worst_case import _double_sum, _single_sum, _subset_sum
from qmclib.worst_case._nodes import node_count
from qmclib.worst_case._precision import (
    LIMB_COUNTS,
    MAX_SECONDS,
    WorstCaseError,
    refined,
    refuse_past,
    results,
)
from qmclib.worst_case._problem import Problem, problem_of

_SET_UP_SECONDS = 1e-3
_COORDINATE_SECONDS = 5e-5
_SAFE_BITS_PER_LIMB = 49
_SPARE_BITS = 34  # for the accuracy aimed at, and for rounding that adds up


class Method(Protocol):
    """A module that computes Σ Σ w_k w_l (K(x_k, x_l) - 1), for all prefixes of the coordinates or
    for the last alone."""

    NAME: str

    def applies(self, problem: Problem) -> bool: ...
    def seconds(self, problem: Problem, limbs: int) -> float: ...
    def evaluate(
        self, problem: Problem, limbs: int, prefixes: bool, progress: Progress | None
    ) -> Ball: ...


_METHODS: tuple[Method, ...] = (_single_sum, _subset_sum, _double_sum)


def worst_case_error(
    space: Space, rule: Rule, *, progress: Progress | None = None, max_seconds: float = MAX_SECONDS
) -> WorstCaseError:
    """The largest error of `rule` on a function of norm 1 in `space`.

    The precision rises until the result is resolved. Work estimated at more than `max_seconds` on
    two cores raises `TooExpensiveError` before it starts.

    >>> from qmclib import Cosine, Lattice, TentRule
    >>> error = worst_case_error(Cosine(1, [1, 1]), TentRule(Lattice([1, 5], n=13)))
    >>> round(error.squared, 6), error.resolved
    (0.257588, True)
    """
    problem = problem_of(space, rule)
    return results(solve(problem, False, max_seconds, progress), method_name(problem))[-1]


def error_by_dimension(
    space: Space, rule: Rule, *, progress: Progress | None = None, max_seconds: float = MAX_SECONDS
) -> tuple[WorstCaseError, ...]:
    """The worst-case errors of the first 1, 2, ..., dim coordinates, in one pass."""
    problem = problem_of(space, rule)
    found = results(solve(problem, True, max_seconds, progress), method_name(problem))
    return tuple(found[bisect_left(problem.coordinates, dim)] for dim in range(1, space.dim + 1))


def estimated_seconds(space: Space, rule: Rule) -> float:
    """About how long `worst_case_error` takes on two cores, if the lattice is a good one."""
    return expected_seconds(problem_of(space, rule))


def cheapest(problem: Problem) -> Method:
    if problem.periodic:
        return _single_sum
    usable = (method for method in _METHODS if method.applies(problem))
    return min(usable, key=lambda method: method.seconds(problem, LIMB_COUNTS[0]))


def method_name(problem: Problem) -> str:
    return cheapest(problem).NAME if problem.dim else "closed form"


def pass_seconds(problem: Problem, limbs: int) -> float:
    """The time of one evaluation."""
    if not problem.dim:
        return _SET_UP_SECONDS
    set_up = _SET_UP_SECONDS + _COORDINATE_SECONDS * problem.dim
    return set_up + cheapest(problem).seconds(problem, limbs)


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
    check_cost(problem, pass_seconds(problem, LIMB_COUNTS[0]), max_seconds)
    with overflow_explained(problem):
        return refined(
            lambda limbs, report: squared_errors(problem, limbs, prefixes, report),
            lambda limbs: pass_seconds(problem, limbs),
            expected_seconds(problem),
            max_seconds,
            progress,
        )


def check_cost(problem: Problem, seconds: float, max_seconds: float) -> None:
    work, way_out = "The worst-case error", "Use fewer points or dimensions, or raise max_seconds."
    if problem.dim:
        nodes = problem.lattice.n if problem.periodic or problem.folded else node_count(problem)
        work = f"The {method_name(problem)} for {nodes:,} points in {problem.dimensions}"
    if problem.has_korobov_bound and not problem.periodic:
        way_out += " Or take korobov_bound(space, rule), an upper bound that costs only O(s n)."
    refuse_past(max_seconds, seconds, work, way_out)


@contextmanager
def overflow_explained(problem: Problem) -> Iterator[None]:
    try:
        yield
    except OverflowError:
        raise problem.overflow() from None
