"""The choice among the exact sums for e², their estimated cost, and their evaluation.

The single sum, the sum over subsets and the double sum are called *exact* because rounding is their
only error, whereas the bracket also neglects terms. A *prefix* of a problem is its restriction to
the first d active coordinates; each sum can give the errors of all prefixes in one pass.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Protocol
from weakref import WeakKeyDictionary

from qmclib._numerics.balls import Ball
from qmclib._support import costs
from qmclib._support.costs import refuse_if_too_slow
from qmclib._support.errors import Remedy
from qmclib._support.progress import Progress
from qmclib.worst_case import double_sum, single_sum, subset_sum
from qmclib.worst_case.exact_nodes import node_count
from qmclib.worst_case.precision import LIMB_COUNTS, refine_until_accurate
from qmclib.worst_case.problem import Problem

# These two heuristics predict how many limbs a problem needs. They enter estimates of time, but
# never an error bound. A limb has 53 bits, of which a few are lost to rounding.
_USEFUL_BITS_PER_LIMB = 49
# The target accuracy of 1e-8 takes 27 of these bits, and the rest allow for accumulated rounding.
_EXTRA_BITS = 34


class SummationMethod(Protocol):
    """The interface of a module that computes Σ_k Σ_l w_k w_l (K(x_k, x_l) − 1)."""

    #: The value of `WorstCaseError.method`.
    NAME: str

    def applies(self, problem: Problem) -> bool:
        """Return whether the method is valid for the problem."""

    def operations(self, problem: Problem, limbs: int) -> float:
        """Return the estimated number of ball operations in one pass."""

    def evaluate(
        self, problem: Problem, limbs: int, all_prefixes: bool, progress: Progress | None
    ) -> Ball:
        """Return a vector of the sums for the first 1, ..., dim coordinates, or for dim alone."""


_METHODS: tuple[SummationMethod, ...] = (single_sum, subset_sum, double_sum)
# Every estimate of time asks for the method, about ten times for one error.
_method_of_problem: WeakKeyDictionary[Problem, SummationMethod] = WeakKeyDictionary()


def cheapest_method(problem: Problem) -> SummationMethod:
    if problem.is_single_sum:
        return single_sum
    if problem not in _method_of_problem:
        usable = (method for method in _METHODS if method.applies(problem))
        _method_of_problem[problem] = min(
            usable, key=lambda method: method.operations(problem, LIMB_COUNTS[0])
        )
    return _method_of_problem[problem]


def method_name(problem: Problem) -> str:
    return cheapest_method(problem).NAME if problem.dim else "closed form"


def pass_seconds(problem: Problem, limbs: int) -> float:
    """Return the estimated time of one pass with so many limbs."""
    operations = cheapest_method(problem).operations(problem, limbs) if problem.dim else 0
    return (
        costs.ERROR_SETUP_SECONDS
        + costs.PYTHON_OVERHEAD_SECONDS * problem.dim
        + costs.ball_arithmetic_seconds(operations, limbs)
    )


def expected_limb_counts(problem: Problem) -> tuple[int, ...]:
    """Return the numbers of limbs of the passes that the problem is expected to need.

    If the rule suits the space, e² can be as small as about n^(−2α). The errors of other pairs are
    usually far larger, so one pass is expected for them.
    """
    rule_suits_space = problem.dim and (problem.is_single_sum or problem.has_symmetrized_kernel)
    cancelled_bits = 2 * problem.alpha * math.log2(problem.lattice.n) if rule_suits_space else 0
    last_pass = bisect_left(LIMB_COUNTS, (cancelled_bits + _EXTRA_BITS) / _USEFUL_BITS_PER_LIMB)
    return LIMB_COUNTS[: last_pass + 1]


def expected_seconds(problem: Problem) -> float:
    return sum(pass_seconds(problem, limbs) for limbs in expected_limb_counts(problem))


def squared_errors(
    problem: Problem, limbs: int, all_prefixes: bool, progress: Progress | None
) -> Ball:
    """Return e² for the first 0, 1, ..., dim coordinates, or only for 0 and for dim of them."""
    constant_part = Ball.enclosing([problem.weight_defect() ** 2], limbs)
    if not problem.dim:
        return constant_part
    kernel_sums = cheapest_method(problem).evaluate(problem, limbs, all_prefixes, progress)
    return Ball.join([constant_part, kernel_sums + constant_part])


def exact_squared_errors(
    problem: Problem, all_prefixes: bool, max_seconds: float, progress: Progress | None
) -> Ball:
    """Return the `squared_errors` with as many limbs as they need and the time limit allows."""
    check_cost(problem, max_seconds)
    return evaluate_with_enough_limbs(
        problem,
        lambda limbs, pass_progress: squared_errors(problem, limbs, all_prefixes, pass_progress),
        max_seconds,
        progress,
    )


def check_cost(problem: Problem, max_seconds: float) -> None:
    """Raise `TooExpensiveError` if even the first pass is estimated to take too long."""
    seconds = pass_seconds(problem, LIMB_COUNTS[0])
    if max_seconds == costs.MAX_SECONDS >= seconds:
        return  # For a small problem, composing the refusal would take as long as the sum.
    work = "The worst-case error"
    if problem.dim:
        if problem.is_single_sum or problem.has_symmetrized_kernel:
            points = problem.lattice.n
        else:
            points = node_count(problem)
        work = f"The {method_name(problem)} for {points:,} points in {problem.dimension_text}"
    remedies = [Remedy.RAISE_MAX_SECONDS]
    if problem.has_bracket:
        remedies.append(Remedy.USE_ERROR_BRACKET)
    if problem.has_korobov_upper_bound:
        remedies.append(Remedy.USE_KOROBOV_BOUND)
    refuse_if_too_slow(max_seconds, seconds, work, "use fewer points or dimensions", *remedies)


def evaluate_with_enough_limbs(
    problem: Problem,
    evaluate: Callable[[int, Progress | None], Ball],
    max_seconds: float,
    progress: Progress | None,
) -> Ball:
    """Repeat `evaluate` with more limbs, assuming that it costs as much as the problem's sum."""
    with overflow_explained(problem):
        seconds = partial(pass_seconds, problem)
        return refine_until_accurate(
            evaluate, seconds, expected_seconds(problem), max_seconds, progress
        )


@contextmanager
def overflow_explained(problem: Problem) -> Iterator[None]:
    """Replace an `OverflowError` by an exception that names the weights which caused it."""
    try:
        yield
    except OverflowError:
        raise problem.overflow_error() from None
