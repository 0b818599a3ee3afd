"""The stopping rule: whether the mean over random shifts can be trusted, and if not, why.

The starting point is Student's confidence interval. It is widened to the *floor*, which is the
estimated rounding error of the mean, and to the *hidden error*, which is what a jump, a boundary
layer or a spike could hide from all shifts. The interval is not trusted at all if every value of f
was equal, if the values have heavy tails, or if f is not finite somewhere.
docs/error-bars.md describes these checks for users.
"""

import math
import operator
import statistics
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from qmclib._support import digits
from qmclib._support.checks import Floats, short_repr
from qmclib.integrands.calls import FLOAT64_EPSILON, Function
from qmclib.integration.constant_functions import is_constant
from qmclib.integration.faces import error_near_faces, max_walk_evaluations
from qmclib.integration.jumps import max_curve_evaluations, may_jump, search_curve
from qmclib.integration.sums import NodeSum
from qmclib.integration.surveys import Survey
from qmclib.lattice import Lattice

# The tail index is the extreme value index ξ that `Survey.fit_tail` estimates. From ξ = 1/2 on the
# variance is infinite, so that the standard error understates the error. The threshold is a little
# lower, because the index is only estimated.
_HEAVY_TAIL_INDEX = 0.45
# Beyond this heuristic threshold, a sample cannot tell the tail from one that has no integral.
_UNTRUSTED_TAIL_INDEX = 0.7
# An event of probability 4/r escapes all of r shifts with a probability of at most e^−4, or 2%.
_MISSED_EVENT_RATE = 4

# The remaining numbers are heuristic safety factors. Rounding errors are only estimated, so these
# three keep them from being mistaken for a tail or a jump. A single value of f is assumed to be off
# by a few units of its precision.
_TAIL_NOISE_FACTOR = 8
_JUMP_NOISE_FACTOR = 16
_ROUNDING_UNITS_PER_VALUE = 4
# The unsampled tail is extrapolated from a noisy fit, so it is counted twice.
_TAIL_SAFETY_FACTOR = 2
# The area of a spike comes from a few points, which may miss its top, so it is counted twice too.
_SPIKE_SAFETY_FACTOR = 2
# A shift stands out if it is this many times farther from the median than three quarters of them.
# For normally distributed results, that would be over 30 standard deviations.
_OUTLYING_SHIFT_FACTOR = 30
# The search for jumps may spend an eighth of the evaluations of up to 16 shifts.
_SEARCH_BUDGET_DIVISOR = 8
_MAX_BUDGETED_SHIFTS = 16

# These are the three reasons not to trust an interval. Each continues a sentence after a colon.
ALL_EQUAL = (
    "every value was equal, so f is either constant or differs only where no point fell. If f "
    "describes a rare event, change variables so that more points hit it."
)
HEAVY_TAILS = (
    "f has heavy tails, as at a pole, a narrow peak or a rare event. A few values far outweigh the "
    "rest, so the points may have missed much of the integral, or the integral may not exist. Use "
    "more points, or change variables to flatten f."
)
NOT_FINITE = (
    "f is NaN or infinite in a small region that lies between the lattice points, so the integral "
    "may not exist. Look for a root or a logarithm of a negative number, or for an overflow."
)
DISTRUST_REASONS = (ALL_EQUAL, HEAVY_TAILS, NOT_FINITE)


@dataclass(frozen=True)
class Assessment:
    """The mean over the shifts of one lattice, its confidence interval, and the checks on it."""

    value: float
    standard_error: float
    #: The half-width of the confidence interval.
    half_width: float
    #: The warning for the user. With a tolerance, None means that the tolerance is met.
    warning: str | None
    #: Whether the tolerance is met, or only rounding errors keep it from being met.
    is_settled: bool
    #: The evaluations that the search for jumps and poles added to those of the shifts.
    search_evaluations: int
    #: The estimated rounding error of the value.
    floor: float
    #: The error that a jump, a boundary layer or a spike could hide from all the shifts.
    hidden_error: float
    #: One of `DISTRUST_REASONS` if the interval cannot be trusted, and otherwise None.
    distrust_reason: str | None
    #: A point from which the search finds a narrow feature again, or None if it found none.
    witness: Floats | None = field(default=None, compare=False)
    #: The index of a shift whose result stands out although the search has found no cause, or None.
    unexplained_shift: int | None = None
    #: The size up to which a change of f may be a rounding error.
    noise: float = 0.0


#: A search takes a starting point and the noise level of f. It returns the hidden error and the
#: number of evaluations that it spent.
Search = Callable[[Floats, float], tuple[float, int]]


def assess(
    f: Function,
    lattice: Lattice,
    sums: list[tuple[NodeSum, int]],
    tolerance: float | None,
    *,
    is_last: bool = True,
    executor: Executor | None = None,
    confidence: float = 0.95,
    least_floor: float = 0.0,
    search: Search | None = None,
    witness: Floats | None = None,
) -> Assessment:
    """Compute and check the confidence interval on one lattice.

    `sums` holds the weighted sum under each shift, with its denominator. If the sums carry no
    surveys, only the rounding error is checked.

    The search for jumps costs up to about an eighth of the evaluations of the shifts. With a
    tolerance, it runs only when the integration would otherwise end: when the tolerance seems to be
    met, or when `is_last` says that there is no larger lattice. Without a tolerance, it runs only
    if the values suggest a jump, if one shift stands out, or if the values were not stored. It
    starts from the `witness` of an earlier assessment, so that what was seen there is not
    forgotten, or else from the most extreme node. A caller with several integrands can pass its own
    `search`.
    """
    from scipy.special import stdtrit

    means = [total.mean(denominator) for total, denominator in sums]
    shifts = len(means)
    value = statistics.mean(means)
    standard_deviation = statistics.stdev(means)
    standard_error = standard_deviation / math.sqrt(shifts)
    # The shifts can agree to the last bit and still have a rounding error in common.
    floor = max(total.rounding_floor(denominator, lattice.dim, f) for total, denominator in sums)
    floor = max(floor, least_floor)
    student_quantile = float(stdtrit(shifts - 1, (1 + confidence) / 2))
    half_width = max(student_quantile * standard_error, floor)
    precision = max(total.precision for total, _ in sums)
    target = math.inf if tolerance is None else max(tolerance, floor)

    distrust_reason = None
    outlier = None
    hidden = noise = 0.0
    search_evaluations = 0
    if surveys := [total.survey for total, _ in sums if total.survey]:
        survey = reduce(operator.add, surveys)
        tail_error = _unsampled_tail(survey, value, floor)
        allowed_tail_error = 2 * half_width if tolerance is None else max(half_width, target)
        are_all_equal = survey.extremes[0] == survey.extremes[-1]
        if are_all_equal and not is_constant(f, value):
            distrust_reason = ALL_EQUAL
        elif tail_error > allowed_tail_error:
            distrust_reason = HEAVY_TAILS

        largest_value = float(np.abs(survey.extremes).max())
        value_rounding = _ROUNDING_UNITS_PER_VALUE * precision * largest_value
        noise = _JUMP_NOISE_FACTOR * max(floor, value_rounding)
        outlier = outlying_shift(means, noise)
        if tolerance is None:
            should_search = (
                not survey.value_blocks
                or may_jump(np.concatenate(survey.value_blocks), standard_deviation)
                or outlier is not None
            )
        else:
            if not distrust_reason:
                half_width = max(half_width, tail_error)
            should_search = half_width <= target or is_last
        if should_search and not (distrust_reason or are_all_equal):
            budget = min(shifts, _MAX_BUDGETED_SHIFTS) * lattice.n // _SEARCH_BUDGET_DIVISOR
            start = survey.most_extreme_node(value) if witness is None else witness
            if search:
                hidden, search_evaluations = search(start, noise)
            else:
                hidden, search_evaluations, witness = search_for_hidden_error(
                    f, lattice, shifts, budget, start, noise, executor
                )
            if not math.isfinite(hidden):
                distrust_reason = NOT_FINITE if math.isnan(hidden) else HEAVY_TAILS
                hidden = 0.0
    half_width = max(half_width, hidden)

    is_settled = distrust_reason is None and half_width <= target
    warning = None
    if tolerance is None:
        if distrust_reason:
            warning = f"The interval cannot be trusted: {distrust_reason}"
    elif not (is_settled and half_width <= tolerance):
        reason = distrust_reason or _why_too_wide(half_width, tolerance, floor, hidden, precision)
        warning = (
            f"The tolerance {tolerance:g} was not met with {short_repr(lattice.n)} points: {reason}"
        )
    return Assessment(
        value,
        standard_error,
        half_width,
        warning,
        is_settled,
        search_evaluations,
        floor,
        hidden,
        distrust_reason,
        witness,
        outlier if search_evaluations and hidden < standard_error else None,
        noise,
    )


def search_for_hidden_error(
    f: Function,
    lattice: Lattice,
    shifts: int,
    budget: int,
    node: Floats,
    noise: float,
    executor: Executor | None,
) -> tuple[float, int, Floats | None]:
    """Return the error that all the shifts could have in common, the evaluations, and a witness.

    The search follows a closed curve through `node`, and then moves from `node` towards the faces
    of the cube. The error is infinite if there is a strong pole at a face, and NaN if f is not
    finite in a region. The witness is a point from which a narrow feature is found again.
    """
    curve = search_curve(f, node, lattice.n, budget, noise, executor)
    if curve.has_undefined_region:
        return math.nan, curve.evaluations, None
    face_error, face_evaluations = error_near_faces(f, node, lattice.n, budget, noise, executor)
    missed_share = min(1, _MISSED_EVENT_RATE / shifts)
    jump_error = curve.total_jump * missed_share / _fewest_distinct_values(lattice)
    spike_error = _SPIKE_SAFETY_FACTOR * curve.spike_mass
    witness = curve.spike if spike_error > face_error else node if face_error else None
    error = float(np.maximum(jump_error, face_error + spike_error))
    return error, curve.evaluations + face_evaluations, witness


def max_search_evaluations(n: int, dim: int, budget: int) -> int:
    """Return an upper bound on the evaluations that the search for a hidden error spends."""
    return max_curve_evaluations(n, budget) + max_walk_evaluations(dim, budget)


def _unsampled_tail(survey: Survey, mean: float, floor: float) -> float:
    """Estimate the part of the integral that comes from values beyond the most extreme sample."""
    index, largest_deviation = survey.fit_tail(mean, _TAIL_NOISE_FACTOR * floor)
    if index <= _HEAVY_TAIL_INDEX:
        return 0.0
    if index < _UNTRUSTED_TAIL_INDEX:
        return tail_integral(index, largest_deviation, survey.count)
    return math.inf


def tail_integral(index: float, largest_deviation: float, count: int) -> float:
    """Bound the integral of the law C u^−ξ of `Survey.fit_tail` from u = 0 to 1/count."""
    return _TAIL_SAFETY_FACTOR * largest_deviation / (count * (1 - index))


def outlying_shift(means: list[float], noise: float) -> int | None:
    """Return the index of a shift that has met something that most have missed, or None."""
    half_deviations = np.abs(np.array(means) / 2 - statistics.median_low(means) / 2)
    usual = float(np.quantile(half_deviations, 0.75))
    index = int(half_deviations.argmax())
    return index if half_deviations[index] > max(_OUTLYING_SHIFT_FACTOR * usual, noise) else None


def _fewest_distinct_values(lattice: Lattice) -> int:
    """Return the smallest number of distinct values in any coordinate that is not constant."""
    return lattice.n // max((math.gcd(g, lattice.n) for g in lattice.vector if g), default=1)


def _why_too_wide(
    half_width: float, tolerance: float, floor: float, hidden: float, precision: float
) -> str:
    """Explain why an interval that can be trusted does not meet the tolerance."""
    interval = f"the interval is ±{digits.format_upper_bound(half_width)}"
    if floor > tolerance:
        float_type = "float64" if precision == FLOAT64_EPSILON else "float32 or narrower"
        return (
            f"it is finer than the precision of f, whose values are {float_type}, and {interval}. "
            "Use a larger tolerance, or compute f with less rounding."
        )
    if hidden > tolerance:
        return (
            "f has a jump, or a change too steep for these points, such as a boundary layer, a "
            f"spike or a pole, and {interval}. Use a larger lattice, or split the domain there."
        )
    return f"{interval}. Use a larger lattice or more shifts."
