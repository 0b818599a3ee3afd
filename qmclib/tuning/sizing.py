"""How many points a target error takes."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import Literal

import numpy as np

from qmclib import _checks
from qmclib._threads import Progress, part_of
from qmclib.construction import cbc
from qmclib.construction.search import searched_space
from qmclib.lattice import MAX_N
from qmclib.rules import PlainRule
from qmclib.spaces import Korobov, Space
from qmclib.tuning import built
from qmclib.worst_case import WorstCaseError, cbc_bound, worst_case_error

_FITTED_LEVELS = 4
_SLOWEST_RATE = 0.25
_FURTHEST_DOUBLINGS = 20


@dataclass(frozen=True)
class PointsNeeded:
    """The first power of two that reaches a target.

    `n` is "measured" on a vector that was built, "extrapolated" from the last slope, or "unknown"
    and None. `guaranteed` is where the CBC bound proves the target, or None if that is past 2^32.
    """

    n: int | None
    basis: Literal["measured", "extrapolated", "unknown"]
    guaranteed: int | None


@dataclass(frozen=True)
class ErrorCurve:
    """The Korobov error in `space` of the CBC vector for each n."""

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

    def extrapolated(self, n: int) -> float:
        """The e at a larger n, if the last slope holds."""
        return float(self.errors[-1].value * (n / self.n[-1]) ** -(self.rate or 0.0))

    def points_needed(self, target: float) -> PointsNeeded:
        """The n for a worst-case error e of at most `target`."""
        if (target := _checks.real("target", target, 0)) == 0:
            raise ValueError("target = 0 cannot be reached: use a positive error, such as 1e-3.")
        guaranteed = self._guaranteed(target)
        for n, error in zip(self.n, self.errors, strict=True):
            if error.value <= target:
                return PointsNeeded(n, "measured", guaranteed)
        rate = self.rate
        if rate is not None and rate >= _SLOWEST_RATE:
            doublings = math.ceil((math.log2(self.errors[-1].value) - math.log2(target)) / rate)
            if doublings <= _FURTHEST_DOUBLINGS:
                n = self.n[-1] * 2 ** max(doublings, 1)
                return PointsNeeded(min(n, guaranteed or n), "extrapolated", guaranteed)
        return PointsNeeded(None, "unknown", guaranteed)

    def _guaranteed(self, target: float) -> int | None:
        sizes = [2**m for m in range(MAX_N.bit_length())]
        place = bisect_left(sizes, True, key=lambda n: cbc_bound(self.space, n).value <= target)
        return sizes[place] if place < len(sizes) else None


def error_against_points(
    space: Space, *, max_n: int = 2**14, progress: Progress | None = None
) -> ErrorCurve:
    """Build and score a vector for each n = 1, 2, 4, ..., `max_n`.

    For a space other than `Korobov` the errors are the Korobov bound that `cbc` minimizes.

    >>> curve = error_against_points(Korobov(1, [1]), max_n=64)  # e = π/(√3 n)
    >>> curve.points_needed(0.1).n
    32
    """
    korobov, sizes = searched_space(space), built.doubling(1, max_n)
    errors = []
    for step, n in enumerate(sizes):
        report = part_of(progress, step, len(sizes))
        rule = PlainRule(cbc(korobov, n, progress=part_of(report, 0, 2)))
        errors.append(worst_case_error(korobov, rule, progress=part_of(report, 1, 2)))
    return ErrorCurve(korobov, sizes, tuple(errors))


def curve_seconds(space: Korobov, max_n: int) -> float:
    return sum(built.seconds(space, n) for n in built.doubling(1, max_n))
