"""Upper bounds on the worst-case error, and the shape of the lower bound."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from qmclib import _checks
from qmclib._checks import Floats
from qmclib._integers import totient
from qmclib._threads import Progress
from qmclib.lattice import MAX_N, Lattice
from qmclib.rules import LatticeRule, PlainRule, Rule, TentRule
from qmclib.spaces import Korobov, KorobovCosine, Sobolev, Space, checked_space
from qmclib.worst_case._error import worst_case_error
from qmclib.worst_case._precision import MAX_SECONDS, WorstCaseError
from qmclib.worst_case._problem import Problem, problem_of


@dataclass(frozen=True)
class CBCBound:
    """`value` bounds e and `squared` bounds e²; `tau` is the exponent that makes them least."""

    squared: float
    tau: float

    @property
    def value(self) -> float:
        return math.sqrt(self.squared)


def bounding_space(space: Space, rule: Rule) -> Korobov | None:
    """The Korobov space whose plain rule bounds this pair's error, if the theory gives one."""
    problem = problem_of(space, rule)
    if not problem.has_korobov_bound:
        return None
    if isinstance(space, Korobov | KorobovCosine):
        return Korobov(space.alpha, space.weights)
    assert isinstance(space.weights, tuple)
    scale = problem.fold_scale
    return Korobov(space.alpha, [_rounded_up(scale * Fraction(gamma)) for gamma in space.weights])


def korobov_bound(
    space: Space, rule: Rule, *, progress: Progress | None = None, max_seconds: float = MAX_SECONDS
) -> WorstCaseError:
    """The Korobov error of the rule's lattice: an upper bound on its error in `space`, in O(s n).

    It holds for the tent rule in `Cosine`, the symmetrized rule in `Korobov`, `Cosine` and
    `KorobovCosine`, and both in `Sobolev` with α = 1, with the weights rescaled where that is known
    to be allowed. For the plain rule in `Korobov` it is the error itself.
    """
    korobov = bounding_space(space, rule)
    if korobov is None or not isinstance(rule, LatticeRule):
        raise ValueError(
            f"No Korobov bound is known for {type(rule).__name__} in {type(space).__name__} with "
            f"alpha = {space.alpha:g}: use worst_case_error, or a pair that has one, such as "
            "TentRule in Cosine."
        )
    plain = PlainRule(rule.lattice)
    return worst_case_error(korobov, plain, progress=progress, max_seconds=max_seconds)


def has_cbc_bound(space: Space) -> bool:
    return not isinstance(space, Sobolev) or space.alpha == 1


def cbc_bound(space: Space, n: int) -> CBCBound:
    """What a vector built component by component is sure to reach with n points.

    This is the least over 1 ≤ τ < 2α of e² ≤ (Σ_u γ_u^(1/τ) (2ζ(2α/τ))^|u| / φ(n))^τ. It holds for
    the plain rule in `Korobov`, the tent rule in `Cosine`, the symmetrized rule in `KorobovCosine`,
    and, with the weights γ/π², for the tent rule in `Sobolev` with α = 1.
    """
    from scipy.optimize import minimize_scalar

    space, n = checked_space(space), _checks.integer("n", n, 1, MAX_N)
    if not has_cbc_bound(space):
        raise ValueError(
            f"No CBC bound is known in Sobolev with alpha = {space.alpha:g}: use alpha = 1, or "
            "one of the other three spaces."
        )
    rule = TentRule(Lattice([1] * space.dim, n))
    korobov = bounding_space(space, rule) if isinstance(space, Sobolev) else space
    problem = problem_of(korobov or space, rule)
    if not problem.dim:
        return CBCBound(0.0, 1.0)
    log_candidates = math.log(totient(n))

    def log_bound(tau: float) -> float:  # convex in τ
        return tau * (_log_constant(problem, tau) - log_candidates)

    inner = minimize_scalar(log_bound, bounds=(1, 2 * space.alpha), method="bounded")
    least, tau = min((float(inner.fun), float(inner.x)), (log_bound(1.0), 1.0))
    if least > math.log(np.finfo(float).max):
        raise problem.overflow()
    return CBCBound(max(math.exp(least), math.ulp(0.0)), tau)


def lower_bound_shape(alpha: float, dim: int, nodes: ArrayLike) -> Floats:
    """(log N)^((s-1)/2) N^-α, scaled to end at 1: no rule's e falls faster in the cosine space."""
    logs = np.log(np.asarray(nodes, dtype=np.float64))
    shape = (dim - 1) / 2 * np.log(logs) - alpha * logs
    return np.exp(shape - shape[-1])


def _rounded_up(number: Fraction) -> float:
    nearest = float(number)
    return nearest if nearest >= number else math.nextafter(nearest, math.inf)


def _log_constant(problem: Problem, tau: float) -> float:
    """log Σ_u γ_u^(1/τ) (2ζ(2α/τ))^|u| over nonempty u, without overflow or underflow."""
    from scipy.special import zeta

    terms = np.log(problem.weights) / tau + math.log(2 * zeta(2 * problem.alpha / tau))
    if not problem.order:
        # Π (1 + t_j) - 1 = Σ_j t_j Π_{i<j} (1 + t_i)
        factors = np.logaddexp(0, terms)
        return float(np.logaddexp.reduce(terms + np.cumsum(factors) - factors))
    by_order = np.full(len(problem.order) + 1, -np.inf)
    by_order[0] = 0.0
    for term in terms:
        by_order[1:] = np.logaddexp(by_order[1:], by_order[:-1] + term)
    orders = [math.log(value) / tau if value else -math.inf for value in problem.order]
    return float(np.logaddexp.reduce(by_order[1:] + orders))
