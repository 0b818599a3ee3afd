"""Convergence studies: the error of a rule, level by level."""

import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from qmclib import _checks
from qmclib._checks import shown
from qmclib._threads import Progress, between
from qmclib.integrands.base import Function
from qmclib.integration import Sum, sums_over
from qmclib.lattice import Lattice, levels
from qmclib.rules import LatticeRule

_FITTED_LEVELS = 10
_FLOOR_MARGIN = 4


@dataclass(frozen=True)
class Level:
    """A rule with `n` lattice points. An `error` below `floor` is rounding, not the rule's."""

    n: int
    evaluations: int
    value: float
    error: float | None
    floor: float
    seconds: float


def convergence(
    f: Function, rule: LatticeRule, *, exact: float | None = None, progress: Progress | None = None
) -> Iterator[Level]:
    """Yield the result of `rule` with ..., n/4, n/2 and n points, as each is finished.

    A level evaluates only the nodes that are new. Errors are against `exact`, or else `f.exact`.
    """
    if not isinstance(rule, LatticeRule):
        raise ValueError(
            f"A convergence study needs a lattice rule, such as TentRule(lattice), not "
            f"{shown(rule)}."
        )
    lattices = [level for level in levels(rule.lattice) if level.n > 1] or [rule.lattice]
    sums = refined_sums(f, [rule], lattices, progress=progress)
    steps = ((lattice.n, *step[0]) for lattice, step in zip(lattices, sums, strict=True))
    return timed_levels(f, steps, rule.dim, exact)


def refined_sums(
    f: Function,
    rules: Sequence[LatticeRule],
    lattices: Sequence[Lattice],
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Iterator[list[tuple[Sum, int]]]:
    """For each lattice of a doubling sequence, every rule's sum and its denominator."""
    sums, denominator, previous_n = [Sum()] * len(rules), 0, 0
    for lattice in lattices:
        sources = [rule._on(lattice)._source for rule in rules]
        if sources[0].denominator != denominator:  # Else the lattice only repeats its points.
            new = [source.odd_points() if denominator else None for source in sources]
            parts = sums_over(
                f,
                [odd or source for odd, source in zip(new, sources, strict=True)],
                executor,
                between(progress, previous_n / lattices[-1].n, lattice.n / lattices[-1].n),
            )
            sums = [
                part + (old if odd else Sum(evaluations=old.evaluations))
                for part, old, odd in zip(parts, sums, new, strict=True)
            ]
        denominator, previous_n = sources[0].denominator, lattice.n
        yield [(total, denominator) for total in sums]


def timed_levels(
    f: Function, steps: Iterable[tuple[int, Sum, int]], dim: int, exact: float | None
) -> Iterator[Level]:
    """Levels from (n, sum, denominator). The clock stops while the caller holds a level."""
    exact = getattr(f, "exact", None) if exact is None else _checks.real("exact", exact)
    seconds, resumed = 0.0, time.perf_counter()
    for n, total, denominator in steps:
        seconds += time.perf_counter() - resumed
        value = total.mean(denominator)
        error = None if exact is None else abs(value - exact)
        floor = total.rounding_floor(denominator, dim, f)
        yield Level(n, total.evaluations, value, error, floor, seconds)
        resumed = time.perf_counter()


def fit_rate(study: Iterable[Level], *, uncertainty: float = 0.0) -> float | None:
    """The p in error ≈ C n^−p, from the last ten levels that are clear of the floor.

    The floor is the rounding plus the `uncertainty` of the exact value. With fewer than three
    such levels there is no rate.
    """
    clear = [
        (level.n, level.error)
        for level in study
        if level.error and level.error > _FLOOR_MARGIN * (level.floor + uncertainty)
    ]
    if len(clear) < 3:
        return None
    sizes, errors = np.log(clear[-_FITTED_LEVELS:]).T
    return float(-np.polyfit(sizes, errors, 1)[0])
