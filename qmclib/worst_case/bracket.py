"""Lower and upper bounds on the error of the tent-transformed and the symmetrized rule, in O(s n).

Such a pair of bounds is called a *bracket*. The error of either rule equals that of the plain rule
under a *symmetrized kernel*, whose factors are 1 + c γ_j (ω(x − y) + ω(x + y))/2 for a constant c.
Let P be the e² of the plain rule in the Korobov space with the weights c γ_j/2. For odd n let
M = 0, and for even n let P + M be the same error for the lattice with n/2 points. For product
weights, docs/mathematics.md proves that

    2P ≤ e² ≤ 2P + P² + M².

The difference e² − 2P is called the *remainder*.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from qmclib._support.checks import Floats
from qmclib._support.costs import MAX_SECONDS
from qmclib._support.errors import InputError, Remedy
from qmclib._support.progress import Progress, progress_between, report_progress
from qmclib.rules import LatticeRule, PlainRule, Rule
from qmclib.spaces import Korobov, Space
from qmclib.worst_case import exact_sums, single_sum
from qmclib.worst_case.korobov_reduction import symmetrized_kernel_scale
from qmclib.worst_case.precision import WorstCaseError, errors_from_ball
from qmclib.worst_case.problem import CACHED_WEIGHT_ARRAYS, OverflowRefusal, Problem, problem_of

NAME = "bracket"

# These factors move a bound outwards by more than the few float64 roundings that went into it.
_ROUND_UP = 1 + 2.0**-49
_ROUND_DOWN = 1 - 2.0**-49
# A bracket of at most this relative width looks like a line in a figure. Only for a wider one is it
# worth a second sum to see whether the paper's bound is the smaller upper bound.
_NARROW_WIDTH = 0.01
# The first sum gets this part of the progress range: most of it with product weights, where a
# second sum is rarely needed, and half with other weights, where it usually is.
_FIRST_SUM_PROGRESS_PRODUCT = 0.9
_FIRST_SUM_PROGRESS_OTHER = 0.5


@dataclass(frozen=True)
class ErrorBracket:
    """A lower and an upper bound on a squared worst-case error, as `error_bracket` returns them.

    Attributes
    ----------
    lower, upper : float
        The bounds on e². They allow for all rounding errors.

    Notes
    -----
    The bracket is not in the paper, whose Theorems 2 and 3 give only an upper bound.

    Examples
    --------
    >>> import qmclib as q
    >>> rule = q.TentRule(q.Lattice([1, 5], n=13))
    >>> bracket = q.worst_case.error_bracket(q.Cosine(1, [1, 1]), rule)
    >>> bracket.lower < 0.257588 < bracket.upper
    True
    """

    lower: float
    upper: float


def error_bracket(
    space: Space, rule: Rule, *, progress: Progress | None = None, max_seconds: float = MAX_SECONDS
) -> ErrorBracket:
    """Return a lower and an upper bound on the e² of a tent-transformed or symmetrized rule.

    The bounds cost one or two worst-case errors in a Korobov space, which is O(dim n) for product
    weights. For such weights their relative distance is about e²/4, so they give many digits of
    a good rule's error. For POD weights it is larger, and for projection-dependent weights the
    bounds can differ by a factor of two or more.
    They hold for any generating vector, even if a component is zero or shares a factor with n.

    Parameters
    ----------
    space, rule
        The unshifted tent rule in `Cosine`, the symmetrized rule in `Korobov`, `Cosine` or
        `KorobovCosine`, or either rule in `Sobolev` with α = 1. The plain rule in `Korobov` is
        accepted too, and its bounds differ only by the rounding error.
    progress : Progress, optional
        A function that is called with the finished fraction. It can cancel the work by raising an
        exception.
    max_seconds : float, optional
        If the work is estimated to take longer than this on two cores, `TooExpensiveError` is
        raised before it starts.

    Returns
    -------
    ErrorBracket
        The bounds on the squared error e², not on e.

    Notes
    -----
    The bracket is not in the paper. For the tent rule in `Cosine` with product weights and odd n,
    it is 2P ≤ e² ≤ 2P + P², where P is the e² of the plain rule in `Korobov` at half the weights.

    Examples
    --------
    >>> import qmclib as q
    >>> space = q.Cosine(2, [j**-2 for j in range(1, 101)])
    >>> bracket = q.worst_case.error_bracket(space, q.TentRule(q.published("cbc-a2", dim=100)))
    >>> print(f"{bracket.lower:.6e} {bracket.upper:.6e}")
    1.836273e-10 1.836273e-10
    """
    problem = problem_of(space, rule)
    if problem.is_single_sum:
        squared_errors = exact_sums.exact_squared_errors(problem, False, max_seconds, progress)
        return bracket_of_error(errors_from_ball(squared_errors, NAME)[-1])
    if not problem.has_bracket:
        rule_name = type(rule).__name__
        if isinstance(rule, LatticeRule) and rule.shift is not None:
            rule_name = f"shifted {rule_name}"
        raise InputError(
            f"No bracket is known for a {rule_name} in {type(space).__name__} "
            f"with alpha = {space.alpha:g}:",
            Remedy.USE_EXACT_ERROR,
            "take a pair that has one, such as the unshifted tent rule in the cosine space",
        )
    return prefix_brackets(problem, False, max_seconds, progress)[-1]


def prefix_brackets(
    problem: Problem, all_prefixes: bool, max_seconds: float, progress: Progress | None
) -> list[ErrorBracket]:
    """Return the brackets in the first 0, 1, ..., dim active coordinates, or only in 0 and dim."""
    zero_bracket = ErrorBracket(0.0, 0.0)
    if not problem.dim:
        report_progress(progress, 1.0)
        return [zero_bracket]
    is_product = problem.weights.is_product
    first_part = _FIRST_SUM_PROGRESS_PRODUCT if is_product else _FIRST_SUM_PROGRESS_OTHER
    at_half_weights = _korobov_bounds(
        problem,
        Fraction(1, 2),
        all_prefixes,
        max_seconds,
        progress_between(progress, 0, first_part),
    )
    with np.errstate(over="ignore", invalid="ignore"):
        lower = 2 * at_half_weights.lower
        remainder = at_half_weights.sum_of_squares if is_product else np.full_like(lower, np.inf)
        if all_prefixes or problem.dim == 1:
            # The remainder is a sum over pairs of nonzero vectors with disjoint supports, and in
            # one dimension there are no such pairs.
            remainder[0] = 0.0
        papers_bound = np.full_like(lower, np.inf)
        if (remainder > _NARROW_WIDTH * lower).any():
            with suppress(OverflowRefusal):
                at_full_weights = _korobov_bounds(
                    problem,
                    Fraction(1),
                    all_prefixes,
                    max_seconds,
                    progress_between(progress, first_part, 1),
                )
                papers_bound = at_full_weights.upper
                if not is_product:
                    constant = problem.weights.disjoint_pair_bound()
                    remainder = np.fmin(remainder, constant * at_full_weights.sum_of_squares)
        upper = np.minimum((2 * at_half_weights.upper + remainder) * _ROUND_UP, papers_bound)
    if not np.isfinite(upper).all():
        raise problem.overflow_error()
    report_progress(progress, 1.0)
    return [zero_bracket, *map(ErrorBracket, lower.tolist(), upper.tolist())]


def expected_seconds(problem: Problem) -> float:
    """Return the estimated time of a narrow bracket.

    With product weights that takes one sum. Other weights, and any wide bracket, take two.
    """
    sum_count = 1 if problem.weights.is_product else 2
    return exact_sums.expected_seconds(_korobov_problem(problem, Fraction(1))) * sum_count


def bracket_of_error(error: WorstCaseError) -> ErrorBracket:
    """Return the bounds on e² that follow from a result and its uncertainty."""
    if not error.resolved or not error.squared:
        return ErrorBracket(0.0, error.squared)
    lower = math.nextafter(error.squared - error.uncertainty, 0)
    upper = math.nextafter(error.squared + error.uncertainty, math.inf)
    return ErrorBracket(lower, upper)


def bounds_on_root(bracket: ErrorBracket) -> tuple[float, float]:
    """Return the lower and the upper bound on e, given those on e²."""
    return math.sqrt(bracket.lower) * _ROUND_DOWN, math.sqrt(bracket.upper) * _ROUND_UP


def is_narrow(bracket: ErrorBracket) -> bool:
    """Return whether the bounds are so close that a figure would show them as one line."""
    return bracket.upper <= (1 + _NARROW_WIDTH) * bracket.lower


def midpoint_and_radius(bracket: ErrorBracket) -> tuple[float, float]:
    midpoint = bracket.lower / 2 + bracket.upper / 2
    return midpoint, max(bracket.upper - midpoint, midpoint - bracket.lower) * _ROUND_UP


@dataclass(frozen=True)
class _KorobovBounds:
    """Bounds on a squared Korobov error P, with one entry for each prefix of the coordinates."""

    lower: Floats
    upper: Floats
    #: An upper bound on P² + M².
    sum_of_squares: Floats


@lru_cache(maxsize=CACHED_WEIGHT_ARRAYS)  # A new space would check every weight again.
def _korobov_space(space: Space) -> Korobov:
    return Korobov(space.alpha, space.weights)


def _korobov_problem(problem: Problem, weight_fraction: Fraction) -> Problem:
    """Return the lattice's Korobov problem, at a fraction of the symmetrized kernel's weights."""
    space, rule = problem.space, problem.rule
    assert isinstance(rule, LatticeRule)
    return replace(
        problem,
        space=_korobov_space(space),
        rule=PlainRule(rule.lattice),
        weight_scale=weight_fraction * symmetrized_kernel_scale(space, type(rule)),
    )


def _korobov_bounds(
    problem: Problem,
    weight_fraction: Fraction,
    all_prefixes: bool,
    max_seconds: float,
    progress: Progress | None,
) -> _KorobovBounds:
    korobov = _korobov_problem(problem, weight_fraction)
    exact_sums.check_cost(korobov, max_seconds)
    n_is_even = korobov.lattice.n % 2 == 0
    values, radii = exact_sums.evaluate_with_enough_limbs(
        korobov,
        lambda limbs, pass_progress: single_sum.lattice_means(
            korobov, limbs, all_prefixes, pass_progress, with_even_points=n_is_even
        ),
        max_seconds,
        progress,
    ).floats()
    lower = np.maximum(values - radii, 0)[:, 0] * _ROUND_DOWN
    uppers = (values + radii).T * _ROUND_UP
    with np.errstate(over="ignore"):
        sum_of_squares = uppers[0] ** 2
        if n_is_even:
            # The points with even k form the lattice with n/2 points, whose e² is P + M.
            sum_of_squares = sum_of_squares + (uppers[1] - lower) ** 2
        return _KorobovBounds(lower, uppers[0], sum_of_squares * _ROUND_UP)
