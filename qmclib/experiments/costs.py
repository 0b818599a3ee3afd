"""About how many seconds the pages' work takes, known before it starts. Compiling is left out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from qmclib._numerics.integers import factorize
from qmclib._numerics.omega import omega_operations
from qmclib._support import costs
from qmclib.construction.memory import stored_points
from qmclib.construction.recurrence import row_count
from qmclib.construction.scores import first_depth, limbs_at
from qmclib.experiments.convergence import (
    REFERENCE_SHIFTS,
    WITHOUT_LATTICE,
    Curve,
    reference_attempts,
)
from qmclib.experiments.stalls import LEADING, probe_size
from qmclib.integrands.base import Integrand
from qmclib.integrands.calls import Function
from qmclib.integrands.paper import PolynomialProduct
from qmclib.lattice import Lattice
from qmclib.rules import LatticeRule, PlainRule, Rule
from qmclib.spaces import Korobov, Space
from qmclib.tuning import sensitivity, sizing, smoothness, trials
from qmclib.weights import product_part
from qmclib.worst_case import double_sum
from qmclib.worst_case.double_sum import pair_operations
from qmclib.worst_case.korobov import bounding_space, searched_space
from qmclib.worst_case.optimal import expected_passes, solving_seconds
from qmclib.worst_case.problem import problem_of
from qmclib.worst_case.sums import expected_limbs, expected_seconds, method_name

_LINE_EVALUATIONS = 20_000


def evaluations(f: Function, dim: int, count: float, method: str = "tent") -> float:
    """Of a built-in integrand or a formula, at points of the given method."""
    if isinstance(f, PolynomialProduct):
        each = dim * costs.FUSED
    elif isinstance(f, Integrand):
        each = (dim + 2) * costs.BUILT_IN
    else:
        each = dim * costs.FORMULA + getattr(f, "operations", dim) * costs.FORMULA_OPERATION
    return count * (each + dim * costs.SAMPLING.get(method, 0))


def error(space: Space, rule: Rule) -> float:
    """Of the exact sums of `worst_case_error`, if the lattice is a good one."""
    return expected_seconds(problem_of(space, rule))


def dual_terms(space: Space, lattice: Lattice) -> float:
    # The search is at its longest with 2^16 points in many dimensions.
    share = min(1, lattice.n * lattice.dim / 2**18) ** 0.7
    return share * costs.DUAL_SEARCH + error(space, PlainRule(lattice))


def hardest_map(space: Space, rule: Rule, size: int, points: int = 0) -> float:
    """Of finding the function, and evaluating it on a grid of size² points and at other points."""
    problem = problem_of(space, rule)
    limbs = expected_limbs(problem)[-1]
    each = pair_operations(problem, limbs, on_grid=False) * (size + points) + 2 * size**2
    return expected_seconds(problem) + costs.ball_seconds(each * rule.size, limbs)


def optimal_weights(space: Space, rule: Rule) -> float:
    problem = problem_of(space, rule)
    return solving_seconds(problem, expected_passes(problem))


def search(space: Korobov, n: int, *, embedded: bool = False) -> float:
    """Of `cbc`, as if on one core."""
    blocks = math.prod(exponent + 1 for exponent in factorize(n).values())
    butterflies = stored_points(n) * math.log2(n + 1) * (1 + embedded)
    correlation = costs.BUTTERFLY * butterflies + costs.CALL * blocks
    depth = first_depth(space.alpha, n)
    limbs = max(2, limbs_at(depth, n))
    tables = costs.ball_seconds(3 * n * omega_operations(space.alpha, limbs), limbs)
    # The digits that the second component needs fall off about as 1/j over the later ones.
    correlations = space.dim + 3 * depth * math.log(space.dim)
    # Weights that span many powers of ten leave near-ties, which are rescored in more limbs.
    sizes = [math.log2(weight) for weight in product_part(space.weights) if weight] or [0]
    correlations += space.dim * min(4, (max(sizes) - min(sizes)) / 50)
    row_updates = space.dim * max(1, row_count(space.weights) / 2)
    row_update = costs.ROW_ENTRY * stored_points(n) + costs.CALL
    return tables + correlations * correlation + row_updates * row_update


def scoring(space: Korobov, source: Lattice | int, times: float = 1) -> float:
    """Of scoring a lattice so many times; for an n, of building it first."""
    if isinstance(source, Lattice):
        return times * error(space, PlainRule(source))
    return 2 * search(space, source) + scoring(space, Lattice([1] * space.dim, source), times)


def origins(space: Korobov, source: Lattice | int) -> float:
    # Each of the dim²/2 pairs costs 2/dim of a scoring, and a pass to set up.
    return scoring(space, source, 3 * space.dim) + costs.PASS * space.dim**2 / 2


def error_against_points(space: Korobov, max_n: int) -> float:
    return sum(scoring(space, n) for n in sizing.doubling(1, max_n))


def suggestion(f: Function, dim: int) -> float:
    count = sensitivity.REPLICATES * sensitivity.POINTS * (dim + 2)
    count += smoothness.LINES * _LINE_EVALUATIONS
    return costs.LINE * smoothness.LINES + 2 * evaluations(f, dim, count, "sobol")


def trial(f: Function, space: Space, max_n: int) -> float:
    korobov = searched_space(space)
    building = sum(2 * search(korobov, n) for n in sizing.doubling(trials.FIRST_N, max_n))
    return building + evaluations(f, space.dim, 2 * trials.SHIFTS * max_n)


@dataclass(frozen=True)
class Budget:
    """The seconds that one curve may take."""

    double_sum: float
    otherwise: float


def affordable(space: Space, rules: Sequence[LatticeRule], budget: Budget) -> dict[int, float]:
    """The levels of one curve that fit the budget, by n, each with the time taken up to it."""
    slow = method_name(problem_of(space, rules[-1])) == double_sum.NAME
    limit = budget.double_sum if slow else budget.otherwise
    spent = zip(rules, accumulate(error(space, rule) for rule in rules), strict=True)
    # The first level may take the larger share, since a lattice with odd n has no other.
    return {
        rule.lattice.n: total
        for level, (rule, total) in enumerate(spent)
        if total <= (limit if level else budget.otherwise)
    }


def error_curve(space: Space, rules: Sequence[LatticeRule], budget: Budget) -> float:
    """Of the affordable levels, and of the paper's bound on all of them.

    A band may take as long again as that bound. It is left out, or shared links could be refused.
    """
    korobov = bounding_space(space, type(rules[-1]))
    is_separate = not problem_of(space, rules[-1]).periodic
    bounds = 2 * scoring(korobov, rules[-1].lattice) if korobov and is_separate else 0
    return max(affordable(space, rules, budget).values(), default=0.0) + bounds


def convergence(curve: Curve) -> float:
    size = curve.n if curve.method in WITHOUT_LATTICE else curve.rule.size
    return evaluations(curve.f, curve.lattice.dim, size, curve.method)


def stalls_on_curve(f: Function, dim: int, last_n: int) -> float:
    points = 2 * probe_size(last_n)
    return evaluations(f, dim, points) + points * (dim + 6 * min(dim, LEADING)) * costs.BUILT_IN


def repeated_estimates(f: Function, dim: int, n: int, shifts: int) -> float:
    """Of so many shifts in all. Each has its overhead, and its values are surveyed."""
    count = shifts * (1.2 * n + 2000)
    is_fused = isinstance(f, PolynomialProduct) and f.is_tame
    surveying = 0 if is_fused else count * (dim + 2) * costs.BUILT_IN
    return evaluations(f, dim, count) + surveying


def reference_value(f: Function, dim: int, budget: int) -> float:
    attempts = reference_attempts(f, dim, budget)
    return sum(evaluations(f, dim, REFERENCE_SHIFTS * n, method) for _, method, n in attempts)


def automatic(f: Function, dim: int, budget: int) -> float:
    """Of `quad`, if it uses its whole budget. Moving the points costs what a built-in f does."""
    space = Korobov(2, [1] * dim)
    searches = 2 * search(space, max(budget // 8, 16), embedded=True)
    return searches + evaluations(f, dim, budget) + budget * (dim + 4) * costs.BUILT_IN


def rivals(f: Function, dim: int, count: int) -> float:
    """Of three methods with so many evaluations each, on a domain that may need mapping."""
    return 3 * (evaluations(f, dim, count) + count * dim * costs.BUILT_IN)
