"""The worst-case error of any rule in any space, by the cheapest exact method."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from qmclib._numerics.balls import Ball
from qmclib._support import costs
from qmclib._support.costs import MAX_SECONDS, refuse_past
from qmclib._support.errors import Remedy
from qmclib._support.threads import Progress
from qmclib.rules import Rule
from qmclib.spaces import Space
from qmclib.worst_case import double_sum, single_sum, subset_sum
from qmclib.worst_case.korobov import bounding_space
from qmclib.worst_case.nodes import node_count
from qmclib.worst_case.precision import LIMB_COUNTS, WorstCaseError, refined, results
from qmclib.worst_case.problem import Problem, problem_of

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


def worst_case_error(
    space: Space, rule: Rule, *, progress: Progress | None = None, max_seconds: float = MAX_SECONDS
) -> WorstCaseError:
    """The largest error of a rule on a function of norm 1.

    The cheapest exact method is taken, and the precision rises until the result is resolved.

    Parameters
    ----------
    space : Space
        Any of the four.
    rule : Rule
        Any rule of the same dimension.
    progress : Progress, optional
        Called with the finished fraction; an exception raised from it cancels the work.
    max_seconds : float, optional
        Work estimated to take longer on two cores raises `TooExpensiveError` before it starts.

    Returns
    -------
    WorstCaseError
        e and e², right to one part in a million or flagged.

    Notes
    -----
    Section 4 of the paper. Its Theorems 2 and 3 and Corollary 4 equate this with a Korobov error,
    which is only an upper bound: see `korobov_bound`.

    Examples
    --------
    >>> import qmclib as q
    >>> error = q.worst_case_error(q.Cosine(1, [1, 1]), q.TentRule(q.Lattice([1, 5], n=13)))
    >>> round(error.squared, 6), error.method
    (0.257588, 'sum over subsets')
    """
    problem = problem_of(space, rule)
    return results(solve(problem, False, max_seconds, progress), method_name(problem))[-1]


def error_by_dimension(
    space: Space, rule: Rule, *, progress: Progress | None = None, max_seconds: float = MAX_SECONDS
) -> tuple[WorstCaseError, ...]:
    """The worst-case errors of the first 1, 2, ..., dim coordinates, in one pass.

    Parameters
    ----------
    space, rule
        As in `worst_case_error`.
    progress : Progress, optional
        Called with the finished fraction; an exception raised from it cancels the work.
    max_seconds : float, optional
        Work estimated to take longer on two cores raises `TooExpensiveError` before it starts.

    Returns
    -------
    tuple of WorstCaseError
        One for each dimension.

    Notes
    -----
    The growth with the dimension that Corollaries 1 to 3 of the paper bound.

    Examples
    --------
    >>> import qmclib as q
    >>> space, rule = q.Cosine(1, [1, 1]), q.TentRule(q.Lattice([1, 5], n=13))
    >>> [round(e.squared, 6) for e in q.worst_case.error_by_dimension(space, rule)]
    [0.019467, 0.257588]
    """
    problem = problem_of(space, rule)
    found = results(solve(problem, True, max_seconds, progress), method_name(problem))
    return tuple(found[bisect_left(problem.coordinates, dim)] for dim in range(1, space.dim + 1))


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
    work, remedies = "The worst-case error", [Remedy.MORE_SECONDS]
    if problem.dim:
        nodes = problem.lattice.n if problem.periodic or problem.folded else node_count(problem)
        work = f"The {method_name(problem)} for {nodes:,} points in {problem.dimensions}"
    if not problem.periodic and bounding_space(problem.space, type(problem.rule)):
        remedies.append(Remedy.KOROBOV_BOUND)
    first = pass_seconds(problem, LIMB_COUNTS[0])
    refuse_past(max_seconds, first, work, "use fewer points or dimensions", *remedies)
    with overflow_explained(problem):
        return refined(
            lambda limbs, report: squared_errors(problem, limbs, prefixes, report),
            lambda limbs: pass_seconds(problem, limbs),
            expected_seconds(problem),
            max_seconds,
            progress,
        )


@contextmanager
def overflow_explained(problem: Problem) -> Iterator[None]:
    try:
        yield
    except OverflowError:
        raise problem.overflow() from None
