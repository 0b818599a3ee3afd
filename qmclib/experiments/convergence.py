"""Rules and baselines on one integrand, under one budget of evaluations."""

import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qmclib import baselines
from qmclib._support import checks
from qmclib._support.checks import shown
from qmclib._support.threads import Progress, part_of
from qmclib.data.catalog import published
from qmclib.integrands import g, h
from qmclib.integrands.base import Integrand
from qmclib.integrands.calls import Function, checked_values
from qmclib.integration.estimates import Estimate, quiet_estimate
from qmclib.integration.levels import Level, convergence
from qmclib.integration.stopping import ALL_EQUAL
from qmclib.lattice import Lattice, level_sizes
from qmclib.rules import LATTICE_RULES, LatticeRule, PlainRule, TentRule

# The panels of the paper's Figure 1, as (integrand, dim, w).
FIGURE_1 = [(g, 8, w) for w in (0.1, 0.9, 2)] + [(h, 10, w) for w in (0.1, 0.9, 1)]

WITHOUT_LATTICE = (*baselines.SEQUENCES, baselines.MEDIAN)
REFERENCE_SHIFTS = 16
# Up to these dimensions, periodizing a smooth function once, and again, gains many digits.
_PERIODIZED_DIMS = (6, 3)


class NoReference(ValueError):
    """Sampling cannot tell the integral."""


@dataclass(frozen=True)
class Curve:
    """The convergence study of one method, up to n points of `lattice` or of its own sequence."""

    method: str
    f: Function
    lattice: Lattice
    n: int
    seed: int
    exact: float

    @property
    def rule(self) -> LatticeRule:
        return method_rule(self.method, self.lattice, self.n, self.seed)

    def levels(self, progress: Progress | None = None) -> Iterator[Level]:
        f, method = self.f, self.method
        if method in WITHOUT_LATTICE:
            dim, seed = self.lattice.dim, self.seed
            return baselines.convergence(
                f, method, dim=dim, n=self.n, seed=seed, exact=self.exact, progress=progress
            )
        if method in baselines.TRANSFORMS:
            f = baselines.periodized(f, method)
        return convergence(f, self.rule, exact=self.exact, progress=progress)


def method_rule(method: str, lattice: Lattice, n: int, seed: int) -> LatticeRule:
    """The rule behind a method that uses a lattice; for periodizing, before the substitution."""
    level = Lattice(lattice.vector, n)
    if method == "shifted-tent":
        return TentRule(level, checks.generator(seed).random(level.dim))
    return LATTICE_RULES.get(method, PlainRule)(level)


def sizes(method: str, n: int) -> list[int]:
    """The n of each level of a curve that ends at n."""
    if method == baselines.MEDIAN:
        return [size for size in level_sizes(n) if size >= baselines.MEDIAN_FIRST_N]
    return [
        size for size in level_sizes(n) if size > 1 or size == n or method in baselines.SEQUENCES
    ]


def largest_n(method: str, lattice: Lattice, budget: int) -> int:
    """The last level of a method that stays within about `budget` evaluations."""
    if method in WITHOUT_LATTICE:
        return budget
    each = 2 ** (lattice.dim - 1) if method == "symmetrized" else 1
    fitting = [n for n in level_sizes(lattice.n) if each * n <= budget]
    if fitting and (fitting[-1] > 1 or each == 1):
        return fitting[-1]
    if each > 1:
        smallest = max(level_sizes(lattice.n)[0], 2)
        raise ValueError(
            f"The symmetrized rule is left out. Each of its {lattice.dim} dimensions doubles the "
            f"nodes, so even n = {smallest} takes {shown(each * smallest)} evaluations, and the "
            f"budget is {shown(budget)}. Lower the dimension; the tent rule pays no such price."
        )
    raise ValueError(
        f"This lattice has no level with at most {shown(budget)} points: raise the budget of "
        "evaluations, or choose a lattice whose n is a power of two."
    )


def interleaved(studies: Mapping[str, Iterator[Level]]) -> Iterator[tuple[str, Level | ValueError]]:
    """Advance whichever study has used the fewest evaluations. One that fails yields its error."""
    queue = [(0, order, name) for order, name in enumerate(studies)]
    while queue:
        _, order, name = heapq.heappop(queue)
        try:
            level = next(studies[name], None)
        except ValueError as error:
            yield name, error
            continue
        if level is not None:
            heapq.heappush(queue, (level.evaluations, order, name))
            yield name, level


def figure_1_study(f: Integrand, method: str) -> list[Level]:
    """A curve of Figure 1. The paper counts n evaluations for the tent rule, folded or not."""
    lattice = published("hkkn", dim=f.dim)
    curve = Curve(method, f, lattice, largest_n(method, lattice, 2**20), 0, f.exact)
    study = list(curve.levels())
    return [replace(level, evaluations=level.n) for level in study] if method == "tent" else study


def leader(studies: Mapping[str, Sequence[Level]], against: str) -> str:
    """The best method at the highest cost that all reach; on the floor, the first there."""
    # A node or two more, as the symmetrized rule has, is the same cost.
    common = 1.01 * min(getattr(study[-1], against) for study in studies.values())

    def standing(name: str) -> tuple[float, float]:
        affordable = [level for level in studies[name] if getattr(level, against) <= common]
        if not affordable:
            return math.inf, math.inf
        errors = [level.error if (level.error or 0) > level.floor else 0 for level in affordable]
        return errors[-1] or 0, getattr(affordable[errors.index(errors[-1])], against)

    return min(studies, key=standing)


def fibonacci_studies(indices: range) -> dict[str, list[Level]]:
    """The three rules on Fibonacci lattices, for g in two dimensions."""
    lattices = [Lattice.fibonacci(index) for index in indices]
    return {
        name: [list(convergence(g(2, 1), rule(lattice)))[-1] for lattice in lattices]
        for name, rule in LATTICE_RULES.items()
    }


def reference_attempts(f: Function, dim: int, budget: int) -> list[tuple[Function, str, int]]:
    """Functions with the integral of f, each with its method and n."""
    n = min(max(budget // 4, 2**12), 2**18)
    attempts = [(f, "tent", n)]
    for most_dimensions in _PERIODIZED_DIMS:
        if dim <= most_dimensions:
            attempts.append(
                (baselines.periodized(attempts[-1][0], "polynomial"), "polynomial", n // 4)
            )
    return attempts


def _mass_beside_poles(f: Function, dim: int) -> float:
    """About how much of the integral lies nearer the boundary than any node can."""
    low, high = baselines.INNERMOST
    faces = np.tile(checks.generator(0).random(dim), (2 * dim, 1))
    np.fill_diagonal(faces[:dim], low)
    np.fill_diagonal(faces[dim:], high)
    slivers = np.abs(checked_values(f, faces)) * np.repeat([low, 1 - high], dim)
    return 10 * float(np.nan_to_num(slivers, posinf=0).sum())  # Enough for a pole like x^−0.9.


def reference_value(
    f: Function, dim: int, budget: int, progress: Progress | None = None
) -> tuple[float, float]:
    """An integral that is not known, and its uncertainty: twice the reach of a 95% interval."""
    attempts = reference_attempts(f, dim, budget)
    results = [
        quiet_estimate(
            function,
            published("hkkn" if dim <= 10 else "cbc-a2", dim=dim, n=n),
            LATTICE_RULES.get(method, PlainRule),
            REFERENCE_SHIFTS,
            seed=2**40,  # No curve or run has this seed, so none shares a shift with its reference.
            progress=part_of(progress, index, len(attempts)),
        )
        for index, (function, method, n) in enumerate(attempts)
    ]
    trusted = [result for result in results if not result.doubt]
    best = min(trusted or results, key=lambda result: result.interval[1] - result.interval[0])
    unseen = _mass_beside_poles(f, dim)
    # Periodizing can tame a pole. But it hides that f is flat, and cuts off a pole that is strong.
    doubt = results[0].doubt
    if doubt and (doubt.endswith(ALL_EQUAL) or not trusted or unseen > abs(best.value) / 100):
        raise NoReference(
            f"No reference value can be computed: {doubt.partition(': ')[2].partition('. ')[0]}. "
            "If you know the integral, enter it as the exact one."
        )
    return best.value, best.interval[1] - best.interval[0] + unseen


def contradiction(
    f: Function, dim: int, claimed: float, progress: Progress | None = None
) -> tuple[float, float] | None:
    """A quick reference value and its uncertainty, if they clearly rule the claimed one out."""
    try:
        value, uncertainty = reference_value(f, dim, 0, progress)
    except NoReference:
        return None
    return (value, uncertainty) if abs(value - claimed) > 3 * uncertainty else None


def repeated_estimates(
    f: Function,
    lattice: Lattice,
    method: str,
    shifts: int,
    seeds: range,
    progress: Progress | None = None,
) -> list[Estimate]:
    rule = LATTICE_RULES[method]
    return [
        quiet_estimate(f, lattice, rule, shifts, seed, progress=part_of(progress, i, len(seeds)))
        for i, seed in enumerate(seeds)
    ]
