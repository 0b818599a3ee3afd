"""Families of worst-case errors, as the figures show them."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from qmclib._checks import Floats
from qmclib._threads import Progress, part_of
from qmclib.lattice import Lattice, levels
from qmclib.rules import LATTICE_RULES, LatticeRule, PlainRule, Rule, SymmetrizedRule, TentRule
from qmclib.spaces import Cosine, Korobov, KorobovCosine, Space
from qmclib.worst_case import _double_sum
from qmclib.worst_case._bounds import (
    bounding_space,
    cbc_bound,
    has_cbc_bound,
    korobov_bound,
    lower_bound_shape,
)
from qmclib.worst_case._error import (
    error_by_dimension,
    estimated_seconds,
    method_name,
    worst_case_error,
)
from qmclib.worst_case._hardest import hardest_function
from qmclib.worst_case._optimal import optimal_weights
from qmclib.worst_case._precision import TooExpensiveError, WorstCaseError
from qmclib.worst_case._problem import problem_of
from qmclib.worst_case._textbook import float64_squared_error

# The paper's results that are printed as equalities and hold as bounds.
THEOREMS: dict[str, tuple[type[Space], type[LatticeRule]]] = {
    "Theorem 2": (Cosine, TentRule),
    "Theorem 3": (KorobovCosine, SymmetrizedRule),
    "Corollary 4": (Cosine, SymmetrizedRule),
}
_SMALLEST_N = 4


@dataclass(frozen=True)
class Budget:
    """The seconds that one curve may take."""

    double_sum: float
    otherwise: float


_A_SECOND_EACH = Budget(1.0, 1.0)


@dataclass(frozen=True)
class Curve:
    """Results by n. Each may stop early, or be empty."""

    exact: dict[int, WorstCaseError]
    bound: dict[int, WorstCaseError]
    float64: dict[int, float]


@dataclass(frozen=True)
class ErrorStudy:
    """Curves by the name of their rule, and theory by n. `shape` has no meaningful scale."""

    curves: dict[str, Curve]
    cbc: dict[int, float]
    shape: dict[int, float]


@dataclass(frozen=True)
class Gap:
    """An exact error beside its Korobov bound, in 1, 2, ... dimensions."""

    exact: tuple[WorstCaseError, ...]
    bound: tuple[WorstCaseError, ...]

    @property
    def ratios(self) -> list[float]:
        """e² over its bound; NaN where either is zero or not resolved."""
        return [
            e.squared / b.squared if e.resolved and b.resolved and b.squared else np.nan
            for e, b in zip(self.exact, self.bound, strict=True)
        ]


def drawn_levels(lattice: Lattice) -> list[Lattice]:
    return [level for level in levels(lattice) if level.n >= min(_SMALLEST_N, lattice.n)]


def affordable(space: Space, rule: str, lattice: Lattice, budget: Budget) -> dict[int, float]:
    """The levels that fit the budget, by n, each with the time taken up to it."""
    rules = [LATTICE_RULES[rule](level) for level in drawn_levels(lattice)]
    slow = method_name(problem_of(space, rules[-1])) == _double_sum.NAME
    limit = budget.double_sum if slow else budget.otherwise
    spent = accumulate(estimated_seconds(space, level) for level in rules)
    found = {r.lattice.n: total for r, total in zip(rules, spent, strict=True)}
    # The first level may take the larger share, since a lattice with odd n has no other.
    return {
        n: total
        for level, (n, total) in enumerate(found.items())
        if total <= (limit if level else budget.otherwise)
    }


def study_seconds(space: Space, rules: Sequence[str], lattice: Lattice, budget: Budget) -> float:
    """About how long `error_study` takes."""
    total = 0.0
    for name in rules:
        total += max(affordable(space, name, lattice, budget).values(), default=0.0)
        if korobov := _separate_bound(space, LATTICE_RULES[name](lattice)):
            total += 2 * estimated_seconds(korobov, PlainRule(lattice))
    return total


def error_study(
    space: Space,
    rules: Sequence[str],
    lattice: Lattice,
    *,
    budget: Budget = _A_SECOND_EACH,
    float64: bool = False,
    progress: Progress | None = None,
) -> ErrorStudy:
    """Errors at n, n/2, n/4, ... points. An exact curve stops where it would pass the budget."""
    lattices, curves = drawn_levels(lattice), {}
    for index, name in enumerate(rules):
        curve = curves[name] = Curve({}, {}, {})
        exact = affordable(space, name, lattice, budget)
        for step, level in enumerate(lattices, index * len(lattices)):
            rule, n = LATTICE_RULES[name](level), level.n
            report = part_of(progress, step, len(rules) * len(lattices))
            if n in exact:
                curve.exact[n] = worst_case_error(space, rule, progress=part_of(report, 0, 2))
            if _separate_bound(space, rule):
                curve.bound[n] = korobov_bound(space, rule, progress=part_of(report, 1, 2))
            if float64 and n in exact:
                with suppress(TooExpensiveError):
                    curve.float64[n] = float64_squared_error(space, rule)
    sizes = [level.n for level in lattices]
    cbc = {n: cbc_bound(space, n).value for n in sizes} if has_cbc_bound(space) else {}
    shape = {}
    # Theorem 4 is about the cosine space, and so about the two spaces that contain it.
    if not isinstance(space, Korobov) and len(sizes) > 1:
        dim = max(problem_of(space, TentRule(lattice)).dim, 1)
        shape = dict(zip(sizes, lower_bound_shape(space.alpha, dim, sizes).tolist(), strict=True))
    return ErrorStudy(curves, cbc, shape)


def _separate_bound(space: Space, rule: Rule) -> Korobov | None:
    return None if problem_of(space, rule).periodic else bounding_space(space, rule)


def gap_seconds(alpha: float, weights: Sequence[float], lattice: Lattice) -> float:
    pairs = THEOREMS.values()
    return sum(estimated_seconds(space(alpha, weights), rule(lattice)) for space, rule in pairs)


def gaps(
    alpha: float, weights: Sequence[float], lattice: Lattice, *, progress: Progress | None = None
) -> dict[str, Gap]:
    """The three results of `THEOREMS` on one lattice."""
    found = {}
    for index, (name, (kind, rule)) in enumerate(THEOREMS.items()):
        space, report = kind(alpha, weights), part_of(progress, index, len(THEOREMS))
        korobov = bounding_space(space, rule(lattice))
        assert korobov is not None
        exact = error_by_dimension(space, rule(lattice), progress=report)
        found[name] = Gap(exact, error_by_dimension(korobov, PlainRule(lattice)))
    return found


@dataclass(frozen=True, eq=False)
class HardestMap:
    """The hardest function in two dimensions: `values[i, j]` is at (side[j], side[i])."""

    side: Floats
    values: Floats
    error: WorstCaseError
    nodes: Floats


def hardest_map(
    space: Space, rule: Rule, *, size: int = 65, progress: Progress | None = None
) -> HardestMap:
    side, function = np.linspace(0, 1, size), hardest_function(space, rule)
    grid = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    values = function(grid, progress=progress).reshape(size, size)
    return HardestMap(side, values, function.error, rule.nodes()[0])


@dataclass(frozen=True, eq=False)
class Reweighting:
    """Errors by n with a rule's own weights and with the best, and the best at the largest n."""

    own: dict[int, WorstCaseError]
    optimal: dict[int, WorstCaseError]
    nodes: Floats
    weights: Floats


def reweighting(
    space: Space, rule: LatticeRule, *, progress: Progress | None = None
) -> Reweighting:
    own, optimal = {}, {}
    for lattice in drawn_levels(rule.lattice):
        level, last = type(rule)(lattice), lattice.n == rule.lattice.n
        best = optimal_weights(
            space, level, progress=part_of(progress, int(last), 2 if last else 8)
        )
        own[lattice.n] = worst_case_error(space, level)
        optimal[lattice.n] = worst_case_error(space, best)
    return Reweighting(own, optimal, *best.nodes())


def rivals(lattice: Lattice, nodes: int) -> dict[str, LatticeRule]:
    """For each lattice rule, the level nearest to `nodes` in size, if one is within a factor 2."""

    def distance(rule: Rule) -> float:
        return abs(math.log2(rule.size) - math.log2(nodes))

    small = [level for level in levels(lattice) if 1 < level.n <= 4 * nodes]
    if not small:
        return {}
    nearest = {name: min(map(kind, small), key=distance) for name, kind in LATTICE_RULES.items()}
    return {name: rule for name, rule in nearest.items() if distance(rule) <= 1}


def scores(
    spaces: dict[str, Space], rules: dict[str, Rule], *, progress: Progress | None = None
) -> dict[tuple[str, str], WorstCaseError]:
    """The error of every rule in every space, by their names."""
    pairs = [(space, rule) for space in spaces for rule in rules]
    return {
        (space, rule): worst_case_error(
            spaces[space], rules[rule], progress=part_of(progress, index, len(pairs))
        )
        for index, (space, rule) in enumerate(pairs)
    }
