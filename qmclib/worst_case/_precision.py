"""Results, and raising the precision until they are resolved or the budget is spent."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from qmclib import _checks
from qmclib._balls import Ball
from qmclib._threads import Progress, ordered_map
from qmclib.digits import duration

Item = TypeVar("Item")

LIMB_COUNTS = (2, 3, 4, 6, 8)
MAX_SECONDS = 300.0
TOLERANCE = 1e-6  # relative; a value is resolved if it is known this well
_AIM = 1e-8  # relative; better than the tolerance, so that six printed digits hold
_UNDERFLOW = 1e-290  # more limbs cannot shrink a radius this small


@dataclass(frozen=True)
class WorstCaseError:
    """The true e² is within `uncertainty` of `squared`.

    If `resolved`, that is within one part in a million. If not, e² is below the resolution, and
    `squared` and `uncertainty` both hold an upper bound on it.
    """

    squared: float
    uncertainty: float
    resolved: bool
    method: str

    @property
    def value(self) -> float:
        """e itself."""
        return math.sqrt(self.squared)


class TooExpensiveError(ValueError):
    """Work that was refused before it began."""


def operation_seconds(limbs: int) -> float:
    """The time of one ball operation on a two-core machine, the unit of every estimate."""
    return 1.4e-10 * limbs**2.4


def refuse_past(limit: float, seconds: float, work: str, way_out: str) -> None:
    if limit != math.inf and seconds > _checks.real("max_seconds", limit, 0):
        raise TooExpensiveError(
            f"{work} would take about {duration(seconds)}, past the limit of {duration(limit)}. "
            f"{way_out}"
        )


def summed(
    task: Callable[[Item], Ball], items: Iterable[Item], count: int, progress: Progress | None
) -> Ball:
    """The sum of `count` tasks, in a fixed order; it stops at the first overflow."""
    total = None
    for done, part in enumerate(ordered_map(task, items), 1):
        total = (part if total is None else total + part).finite()
        if progress:
            progress(done / count)
    assert total is not None
    return total


def refined(
    evaluate: Callable[[int, Progress | None], Ball],
    seconds: Callable[[int], float],
    expected_seconds: float,
    max_seconds: float,
    progress: Progress | None,
) -> Ball:
    """Evaluate numbers that are not negative, in more and more limbs until they are accurate."""
    spent = reported = 0.0
    for limbs in LIMB_COUNTS:
        cost = seconds(limbs)
        if spent and spent + cost > max_seconds:
            break

        def report(fraction: float, spent: float = spent, cost: float = cost) -> None:
            nonlocal reported
            whole = max(expected_seconds, spent + cost)
            reported = max(reported, (spent + fraction * cost) / whole)
            if progress:
                progress(reported)

        ball = evaluate(limbs, report)
        spent += cost
        values, errors = ball.floats()
        if (errors <= _AIM * values + _UNDERFLOW).all():
            break
    if progress:
        progress(1.0)
    return ball


def results(ball: Ball, method: str) -> list[WorstCaseError]:
    """Turn a vector of squared errors into results, so that no noise gets out."""
    found = []
    for value, error in zip(*(array.tolist() for array in ball.floats()), strict=True):
        if error <= TOLERANCE * (value - error):
            found.append(WorstCaseError(value, error, True, method))
        else:
            upper = math.nextafter(value + error, math.inf)
            found.append(WorstCaseError(upper, upper, False, method))
    return found
