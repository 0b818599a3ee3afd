"""Integrals with error bars, from independent random shifts of one lattice."""

import math
import statistics
import warnings
from concurrent.futures import Executor
from dataclasses import dataclass

from qmclib import _checks
from qmclib._checks import shown
from qmclib._threads import Progress
from qmclib.integrands.base import Function
from qmclib.integration import Sum
from qmclib.lattice import Lattice, checked_lattice, levels
from qmclib.rules import LatticeRule, PlainRule, TentRule
from qmclib.study import refined_sums

MAX_SHIFTS = 10_000
# Fewer points can miss a feature under every shift, and so meet any tolerance by accident.
_FIRST_N = 256


@dataclass(frozen=True)
class Estimate:
    """The mean over the shifts, and a 95% interval. `converged` is None without a tolerance."""

    value: float
    standard_error: float
    interval: tuple[float, float]
    n: int
    evaluations: int
    converged: bool | None

    def covers(self, value: float) -> bool:
        return self.interval[0] <= value <= self.interval[1]


def estimate(
    f: Function,
    lattice: Lattice,
    rule: type[LatticeRule] = TentRule,
    *,
    shifts: int = 16,
    seed: int = 0,
    tolerance: float | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """Integrate `f` under `shifts` independent random shifts, with a Student-t interval.

    With a `tolerance`, n starts small and doubles, up to `lattice.n`, until the interval reaches
    at most that far either side. If it never does, `converged` is False and a warning says so.
    """
    lattice = checked_lattice(lattice)
    if rule not in (PlainRule, TentRule):
        name = rule.__name__ if isinstance(rule, type) else shown(rule)
        raise ValueError(f"rule must be the class PlainRule or TentRule, not {name}.")
    if _checks.integer("shifts", shifts, 1, MAX_SHIFTS) == 1:
        raise ValueError("shifts = 1 gives no error estimate: use at least 2, or integrate.")
    lattices = [lattice]
    if tolerance is not None:
        if (tolerance := _checks.real("tolerance", tolerance, 0)) == 0:
            raise ValueError("tolerance = 0 cannot be met: use a positive number.")
        lattices = [level for level in levels(lattice) if level.n >= min(_FIRST_N, lattice.n)]
    offsets = _checks.generator(seed).random((int(shifts), lattice.dim))
    rules = [rule(lattice, shift) for shift in offsets]
    for level, sums in zip(
        lattices, refined_sums(f, rules, lattices, executor, progress), strict=True
    ):
        value, standard_error, reach = _statistics(f, sums, lattice.dim)
        converged = None if tolerance is None else reach <= tolerance
        evaluations = sum(total.evaluations for total, _ in sums)
        interval = (value - reach, value + reach)
        result = Estimate(value, standard_error, interval, level.n, evaluations, converged)
        if converged:
            break
    if converged is False:
        warnings.warn(
            f"The tolerance {tolerance:g} was not met: with all {shown(lattice.n)} points the "
            f"interval is ±{reach:.2g}. Use a larger lattice or more shifts.",
            RuntimeWarning,
            stacklevel=2,
        )
    return result


def _statistics(f: Function, sums: list[tuple[Sum, int]], dim: int) -> tuple[float, float, float]:
    """The mean, its standard error, and how far the interval reaches."""
    from scipy.special import stdtrit

    values = [total.mean(denominator) for total, denominator in sums]
    standard_error = statistics.stdev(values) / math.sqrt(len(values))
    # Shifts can agree to the last bit and still share their rounding.
    floor = max(total.rounding_floor(denominator, dim, f) for total, denominator in sums)
    reach = max(float(stdtrit(len(values) - 1, 0.975)) * standard_error, floor)
    return statistics.mean(values), standard_error, reach
