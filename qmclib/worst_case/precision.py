"""Results, and raising the precision until they are resolved or the budget is spent."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from qmclib._numerics.balls import Ball
from qmclib._support.threads import Progress, ordered_map, report

Item = TypeVar("Item")

LIMB_COUNTS = (2, 3, 4, 6, 8)
TOLERANCE = 1e-6  # relative; a value is resolved if it is known this well
AIM = 1e-8  # relative; better than the tolerance, so that six printed digits hold
_UNDERFLOW = 1e-290  # more limbs cannot shrink a radius this small


@dataclass(frozen=True)
class WorstCaseError:
    """A worst-case error, with a rigorous bound on its doubt. It is a result, not an exception.

    Attributes
    ----------
    squared : float
        e², or an upper bound on it if it is not `resolved`.
    uncertainty : float
        The true e² is within this of `squared`.
    resolved : bool
        Whether e² is known to one part in a million.
    method : str
        "single sum", "bracket", "sum over subsets", "double sum" or "closed form".

    Notes
    -----
    The e(H, P) that opens Section 4 of the paper. `value` is e itself.

    Examples
    --------
    >>> import qmclib as q
    >>> error = q.worst_case_error(q.Sobolev(1, [12]), q.CustomRule([[0.5]]))
    >>> round(error.value, 9), error.resolved, error.method
    (1.0, True, 'double sum')
    """

    squared: float
    uncertainty: float
    resolved: bool
    method: str

    @property
    def value(self) -> float:
        """e itself."""
        return math.sqrt(self.squared)


def summed(
    task: Callable[[Item], Ball], items: Iterable[Item], count: int, progress: Progress | None
) -> Ball:
    """The sum of `count` tasks, in a fixed order; it stops at the first overflow."""
    total = None
    for done, part in enumerate(ordered_map(task, items), 1):
        total = (part if total is None else total + part).finite()
        report(progress, done / count)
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

        def stretch(fraction: float, spent: float = spent, cost: float = cost) -> None:
            nonlocal reported
            whole = max(expected_seconds, spent + cost)
            reported = max(reported, (spent + fraction * cost) / whole)
            report(progress, reported)

        ball = evaluate(limbs, stretch)
        spent += cost
        values, errors = ball.floats()
        if (errors <= AIM * values + _UNDERFLOW).all():
            break
    report(progress, 1.0)
    return ball


def results(ball: Ball, method: str) -> list[WorstCaseError]:
    """Turn a vector of squared errors into results."""
    values, errors = (array.tolist() for array in ball.floats())
    return [result(value, error, method) for value, error in zip(values, errors, strict=True)]


def result(value: float, error: float, method: str) -> WorstCaseError:
    """A squared error, flagged if need be, so that no noise gets out."""
    if error <= TOLERANCE * (value - error):
        return WorstCaseError(value, error, True, method)
    upper = math.nextafter(value + error, math.inf)
    return WorstCaseError(upper, upper, False, method)
