"""How many points a target worst-case error takes."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import Literal

import numpy as np

from qmclib._numerics.integers import is_power_of_two, powers_of_two
from qmclib._support import checks
from qmclib._support.threads import Progress, part_of
from qmclib.construction import cbc, search
from qmclib.lattice import MAX_N
from qmclib.rules import PlainRule
from qmclib.spaces import Korobov, Space
from qmclib.worst_case import WorstCaseError, cbc_bound, worst_case_error
from qmclib.worst_case.korobov import searched_space

_FITTED_LEVELS = 4
_SLOWEST_RATE = 0.25
_FURTHEST_DOUBLINGS = 20


@dataclass(frozen=True)
class PointsNeeded:
    """What `ErrorCurve.points_needed` returns.

    Attributes
    ----------
    n : int or None
        The first power of two that reaches the target on the worst function of norm 1. A given
        integrand may need far fewer points, or far more.
    basis : {"measured", "extrapolated", "unknown"}
        On a vector that was built; roughly, from the slope of the last four levels and at most 20
        doublings on; or None for `n`, since the curve is too flat or the target too far.
    guaranteed : int or None
        The first power of two at which `cbc_bound` proves the target; None past 2^32.

    Notes
    -----
    `guaranteed` comes from Corollaries 1 to 3 of the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> q.tuning.error_against_points(q.Korobov(1, [1]), max_n=64).points_needed(0.01).basis
    'extrapolated'
    """

    n: int | None
    basis: Literal["measured", "extrapolated", "unknown"]
    guaranteed: int | None


@dataclass(frozen=True)
class ErrorCurve:
    """What `error_against_points` returns.

    Attributes
    ----------
    space : Korobov
        The space in which the vectors were built and scored.
    n : tuple of int
        1, 2, 4, ...
    errors : tuple of WorstCaseError
        Of the vector built for each n.

    Notes
    -----
    By Corollaries 1 to 3 of the paper, `rate` comes as near α as one likes as n grows.

    Examples
    --------
    >>> import qmclib as q
    >>> round(q.tuning.error_against_points(q.Korobov(2, [1]), max_n=64).rate, 9)
    2.0
    """

    space: Korobov
    n: tuple[int, ...]
    errors: tuple[WorstCaseError, ...]

    @property
    def rate(self) -> float | None:
        """The p in e ≈ C n^-p over the last four levels; None if they do not give one."""
        last = self.errors[-_FITTED_LEVELS:]
        if len(last) < _FITTED_LEVELS or not all(e.resolved and e.squared for e in last):
            return None
        return -float(np.polyfit(range(len(last)), np.log2([e.value for e in last]), 1)[0])

    @property
    def _lasting_rate(self) -> float:
        return min(self.rate or 0.0, self.space.alpha)

    def extrapolated(self, n: int) -> float:
        """The error at a larger n, if the last slope holds; one steeper than α cannot, and is cut.

        Parameters
        ----------
        n : int
            The number of points.

        Returns
        -------
        float
            e.

        Examples
        --------
        >>> import qmclib as q
        >>> curve = q.tuning.error_against_points(q.Korobov(1, [1]), max_n=64)
        >>> round(curve.errors[-1].value / curve.extrapolated(256), 9)
        4.0
        """
        return float(self.errors[-1].value * (n / self.n[-1]) ** -self._lasting_rate)

    def points_needed(self, target: float) -> PointsNeeded:
        """How many points a worst-case error takes.

        Parameters
        ----------
        target : float
            The e to reach. It bounds the error on functions of norm 1; on another, multiply by its
            norm.

        Returns
        -------
        PointsNeeded
            A power of two, and what it rests on.

        Examples
        --------
        >>> import qmclib as q
        >>> curve = q.tuning.error_against_points(q.Korobov(1, [1]), max_n=64)  # e = π/(√3 n)
        >>> curve.points_needed(0.1).n
        32
        """
        if (target := checks.real("target", target, 0)) == 0:
            raise ValueError("target = 0 cannot be reached: use a positive error, such as 1e-3.")
        guaranteed = self._guaranteed(target)
        for n, error in zip(self.n, self.errors, strict=True):
            if error.value <= target:
                return PointsNeeded(n, "measured", guaranteed)
        if (rate := self._lasting_rate) >= _SLOWEST_RATE:
            doublings = math.ceil((math.log2(self.errors[-1].value) - math.log2(target)) / rate)
            if doublings <= _FURTHEST_DOUBLINGS:
                n = self.n[-1] * 2 ** max(doublings, 1)
                return PointsNeeded(min(n, guaranteed or n), "extrapolated", guaranteed)
        return PointsNeeded(None, "unknown", guaranteed)

    def _guaranteed(self, target: float) -> int | None:
        sizes = powers_of_two(1, MAX_N)
        place = bisect_left(sizes, True, key=lambda n: cbc_bound(self.space, n).value <= target)
        return sizes[place] if place < len(sizes) else None


def error_against_points(
    space: Space, *, max_n: int = 2**14, progress: Progress | None = None
) -> ErrorCurve:
    """Build and score a vector for each n = 1, 2, 4, ...

    Parameters
    ----------
    space : Space
        For one other than `Korobov`, the errors are the Korobov bound that `cbc` minimizes.
    max_n : int, optional
        The last n, a power of two.
    progress : Progress, optional
        Called with the finished fraction; an exception raised from it cancels the work.

    Returns
    -------
    ErrorCurve
        The errors, with their slope and the points that a target needs.

    Notes
    -----
    The errors that Corollaries 1 to 3 of the paper bound.

    Examples
    --------
    >>> import qmclib as q
    >>> space = q.Korobov(alpha=2, weights=[j**-2 for j in range(1, 11)])
    >>> q.tuning.error_against_points(space, max_n=2**12).points_needed(0.01)
    PointsNeeded(n=1024, basis='measured', guaranteed=65536)
    """
    korobov, sizes = searched_space(space), doubling(1, max_n)
    errors = []
    for step, n in enumerate(sizes):
        report = part_of(progress, step, len(sizes))
        rule = PlainRule(cbc(korobov, n, progress=part_of(report, 0, 2)))
        errors.append(worst_case_error(korobov, rule, progress=part_of(report, 1, 2)))
    return ErrorCurve(korobov, sizes, tuple(errors))


def doubling(first: int, max_n: int) -> tuple[int, ...]:
    """first, 2 first, ..., max_n."""
    max_n = checks.integer("max_n", max_n, first, search.MAX_N)
    if not is_power_of_two(max_n):
        raise ValueError(
            f"max_n = {max_n} is not a power of two, and n doubles: use "
            f"{2 ** (max_n.bit_length() - 1)} or {2 ** max_n.bit_length()}."
        )
    return tuple(powers_of_two(first, max_n))
