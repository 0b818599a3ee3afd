"""The stopping rule: how far the mean over some shifts can be trusted, and if not, why."""

import math
import operator
import statistics
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from qmclib._support import digits
from qmclib._support.checks import Floats, shown
from qmclib.integrands.calls import DOUBLE_PRECISION, Function
from qmclib.integration.constants import is_constant
from qmclib.integration.faces import hidden_at_faces
from qmclib.integration.jumps import may_jump, total_jump
from qmclib.integration.sums import NodeSum
from qmclib.integration.surveys import Survey
from qmclib.lattice import Lattice

# Past the first index the spread understates the error. Past the second, a sample cannot tell
# the tail from one without an integral.
_HEAVY_TAIL, _HOPELESS_TAIL = 0.45, 0.7
# What none of r shifts meets can still have the chance 4/r; e^−4 is 2%.
_UNMET = 4

ALL_EQUAL = (
    "every value was equal, so f is constant, or differs only where no point fell. If it is a "
    "rare event, change variables so that more points meet it."
)
HEAVY_TAILS = (
    "f has heavy tails, as at a pole, a narrow peak or a rare event. A few values far outweigh the "
    "rest, so much of the integral may be unseen, or it may not exist. Use more points, or "
    "change variables to flatten f."
)


@dataclass(frozen=True)
class Assessment:
    value: float
    standard_error: float
    reach: float
    doubt: str | None  # With a tolerance, None means that it is met.
    is_settled: bool  # The tolerance is met, or more points would not help.
    probes: int  # Evaluations beyond those of the shifts.
    floor: float
    hidden: float  # What a jump could hide from all the shifts.
    distrust: str | None  # ALL_EQUAL or HEAVY_TAILS


# From a point to start at and the noise in f, to what `hidden_error` gives.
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
) -> Assessment:
    """Judge one level of `refined_sums(..., survey=True)`.

    Looking for jumps costs about an eighth of the level's evaluations. With a tolerance it is done
    only where the work would otherwise end; without one, only where the values hint at a jump.
    `search` takes its place, for a caller with several integrands.
    """
    from scipy.special import stdtrit

    values = [total.mean(denominator) for total, denominator in sums]
    shifts, value, spread = len(values), statistics.mean(values), statistics.stdev(values)
    standard_error = spread / math.sqrt(shifts)
    # Shifts can agree to the last bit and still share their rounding.
    floor = max(total.rounding_floor(denominator, lattice.dim, f) for total, denominator in sums)
    floor = max(floor, least_floor)
    reach = max(float(stdtrit(shifts - 1, (1 + confidence) / 2)) * standard_error, floor)
    precision = max(total.precision for total, _ in sums)
    goal = math.inf if tolerance is None else max(tolerance, floor)
    reason, hidden, probes = None, 0.0, 0

    if surveys := [total.survey for total, _ in sums if total.survey]:
        survey = reduce(operator.add, surveys)
        unseen = _unseen_tail(survey, value, floor)
        is_flat = survey.ends[0] == survey.ends[-1]
        if is_flat and not is_constant(f, value):
            reason = ALL_EQUAL
        elif unseen > (2 * reach if tolerance is None else max(reach, goal)):
            reason = HEAVY_TAILS
        if tolerance is None:
            is_due = not survey.blocks or may_jump(np.concatenate(survey.blocks), spread)
        else:
            reach = reach if reason else max(reach, unseen)
            is_due = reach <= goal or is_last
        if is_due and not (reason or is_flat):
            noise = 16 * max(floor, 4 * precision * float(np.abs(survey.ends).max()))
            node = survey.farthest_node(value)
            budget = min(shifts, 16) * lattice.n // 8
            search = search or partial(hidden_error, f, lattice, shifts, budget, executor=executor)
            hidden, probes = search(node, noise)
            if hidden == math.inf:
                reason, hidden = HEAVY_TAILS, 0.0
    reach = max(reach, hidden)

    distrust, is_settled = reason, reason is None and reach <= goal
    if tolerance is None:
        doubt = reason and f"The interval cannot be trusted: {reason}"
    elif is_settled and reach <= tolerance:
        doubt = None
    else:
        reason = reason or _shortfall(reach, floor > tolerance, precision, hidden > tolerance)
        doubt = f"The tolerance {tolerance:g} was not met with {shown(lattice.n)} points: {reason}"
    return Assessment(
        value, standard_error, reach, doubt, is_settled, probes, floor, hidden, distrust
    )


def hidden_error(
    f: Function,
    lattice: Lattice,
    shifts: int,
    budget: int,
    node: Floats,
    noise: float,
    executor: Executor | None,
) -> tuple[float, int]:
    """The error that all the shifts could share, and the evaluations that it took to find."""
    jump, on_curve = total_jump(f, node, lattice.n, budget, noise, executor)
    at_faces, on_walks = hidden_at_faces(f, node, lattice.n, budget, noise, executor)
    return max(jump * min(1, _UNMET / shifts) / _coarsest(lattice), at_faces), on_curve + on_walks


def most_probes(n: int, dim: int, budget: int) -> int:
    """The evaluations that `hidden_error` takes at most."""
    halvings = max(n.bit_length() + 7 - max(budget, 128).bit_length(), 3)
    return min(max(budget, 128), 2**17) + 24 * halvings + 36 * min(dim, max(budget // 64, 1), 32)


def _unseen_tail(survey: Survey, mean: float, floor: float) -> float:
    """How much of the integral lies beyond the largest value, twice over."""
    index, largest = survey.tail(mean, 8 * floor)
    if not _HEAVY_TAIL < index < _HOPELESS_TAIL:
        return 0.0 if index <= _HEAVY_TAIL else math.inf
    return 2 * largest / (survey.count * (1 - index))


def _coarsest(lattice: Lattice) -> int:
    """The fewest distinct values that a coordinate takes, of those that vary."""
    return lattice.n // max((math.gcd(g, lattice.n) for g in lattice.vector if g), default=1)


def _shortfall(reach: float, is_rounding: bool, precision: float, has_jump: bool) -> str:
    interval = f"the interval is ±{digits.rounded_up(reach)}"
    if is_rounding:
        kind = "float64" if precision == DOUBLE_PRECISION else "float32 or narrower"
        return (
            f"it is finer than the precision of f, whose values are {kind}; {interval}. Ask for "
            "less, or compute f with less rounding."
        )
    if has_jump:
        return (
            f"f has a jump, or a change too steep for these points, and {interval}. Use a larger "
            "lattice, or integrate each side apart."
        )
    return f"{interval}. Use a larger lattice or more shifts."
