"""Integrals with error bars, from independent random shifts of one lattice."""

from __future__ import annotations

import math
import statistics
import warnings
from concurrent.futures import Executor
from dataclasses import dataclass

from qmclib._support import checks
from qmclib._support.checks import shown
from qmclib._support.errors import Refusal, Remedy
from qmclib._support.threads import Progress
from qmclib.integrands.calls import Function
from qmclib.integration.levels import refined_sums
from qmclib.integration.sums import NodeSum
from qmclib.lattice import Lattice, checked_lattice, levels
from qmclib.rules import LatticeRule, PlainRule, TentRule

MAX_SHIFTS = 10_000
# Fewer points can miss a feature under every shift, and so meet any tolerance by accident.
_FIRST_N = 256


@dataclass(frozen=True)
class Estimate:
    """What `estimate` returns.

    Attributes
    ----------
    value : float
        The mean over the shifts.
    standard_error : float
        Of that mean.
    interval : tuple of float
        Student's 95% interval, but never narrower than the rounding floor.
    n : int
        The number of lattice points under each shift.
    evaluations : int
        Over all shifts.
    converged : bool or None
        Whether the tolerance was met; None without one.

    Notes
    -----
    Not in the paper, whose rules need no shift.

    Examples
    --------
    >>> import qmclib as q
    >>> found = q.estimate(q.formula("x", dim=1), q.Lattice([1], n=64), shifts=8)
    >>> found.n, found.evaluations, found.converged
    (64, 512, None)
    """

    value: float
    standard_error: float
    interval: tuple[float, float]
    n: int
    evaluations: int
    converged: bool | None

    def covers(self, value: float) -> bool:
        """Whether the interval holds a number.

        Parameters
        ----------
        value : float
            Such as the exact integral.

        Returns
        -------
        bool
            True also at the ends of the interval.

        Examples
        --------
        >>> import qmclib as q
        >>> q.estimate(q.formula("x^2", dim=1), q.Lattice([1], n=64)).covers(1 / 3)
        True
        """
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
    """Integrate with an error bar, from independent random shifts of one lattice.

    Parameters
    ----------
    f : Function
        From points (m, dim) to values (m,).
    lattice : Lattice
        With a `tolerance`, its n is the most that may be used.
    rule : {TentRule, PlainRule}, optional
        The class of the rule.
    shifts : int, optional
        From 2 to 10,000.
    seed : int, optional
        Fixes the shifts.
    tolerance : float, optional
        Start at 256 points and double them, reusing the values, until the interval reaches at most
        this far either side. If it never does, `converged` is False and a `RuntimeWarning` says so.
    executor : concurrent.futures.Executor, optional
        As in `integrate`.
    progress : Progress, optional
        Called with the finished fraction; an exception raised from it cancels the work.

    Returns
    -------
    Estimate
        The value and its 95% interval.

    Notes
    -----
    Not in the paper, whose rules need no shift. The interval assumes that the shifts' results are
    roughly normal; docs/error-bars.md measures how often it holds.

    Examples
    --------
    >>> import qmclib as q
    >>> option = q.integrands.asian_option(dim=8)
    >>> found = q.estimate(option, q.published("hkkn", dim=8), tolerance=1e-2)
    >>> found.converged, found.covers(option.exact)
    (True, True)
    """
    lattice = checked_lattice(lattice)
    if rule not in (PlainRule, TentRule):
        name = rule.__name__ if isinstance(rule, type) else shown(rule)
        raise ValueError(f"rule must be the class PlainRule or TentRule, not {name}.")
    if checks.integer("shifts", shifts, 1, MAX_SHIFTS) == 1:
        raise Refusal(
            "= 1 gives no error estimate:", "use at least 2", Remedy.NO_SHIFTS, parameter="shifts"
        )
    lattices = [lattice]
    if tolerance is not None:
        if (tolerance := checks.real("tolerance", tolerance, 0)) == 0:
            raise Refusal("= 0 cannot be met:", "use a positive number", parameter="tolerance")
        lattices = [level for level in levels(lattice) if level.n >= min(_FIRST_N, lattice.n)]
    offsets = checks.generator(seed).random((int(shifts), lattice.dim))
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


def _statistics(
    f: Function, sums: list[tuple[NodeSum, int]], dim: int
) -> tuple[float, float, float]:
    """The mean, its standard error, and how far the interval reaches."""
    from scipy.special import stdtrit

    values = [total.mean(denominator) for total, denominator in sums]
    standard_error = statistics.stdev(values) / math.sqrt(len(values))
    # Shifts can agree to the last bit and still share their rounding.
    floor = max(total.rounding_floor(denominator, dim, f) for total, denominator in sums)
    reach = max(float(stdtrit(len(values) - 1, 0.975)) * standard_error, floor)
    return statistics.mean(values), standard_error, reach
