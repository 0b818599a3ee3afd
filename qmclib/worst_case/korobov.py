"""Which Korobov problem stands for a space and a rule: for bounds, and for the search."""

import math
from fractions import Fraction
from functools import lru_cache

from qmclib._numerics.balls import high_precision
from qmclib._numerics.precise import fraction_of
from qmclib._support.errors import Refusal, Remedy
from qmclib.rules import PlainRule, Rule, SymmetrizedRule, TentRule
from qmclib.spaces import Cosine, Korobov, KorobovCosine, Sobolev, Space, checked_space
from qmclib.weights import product_part


def suited_rule(space: Space) -> type[Rule]:
    """The rule that the paper makes for a space."""
    if isinstance(space, Korobov):
        return PlainRule
    return SymmetrizedRule if isinstance(space, KorobovCosine) else TentRule


def is_cosine(space: Space) -> bool:
    """Whether the kernel is a half-period cosine series, as Sobolev's is at α = 1 (Lemma 1)."""
    return isinstance(space, Cosine) or (isinstance(space, Sobolev) and space.alpha == 1)


def fold_scale(space: Space, rule: type[Rule]) -> Fraction:
    """The c for which a folded kernel has the factors 1 + c γ (ω(x - y) + ω(x + y))/2."""
    quarter, pi_squared = inverse_powers(space.alpha)
    halving = quarter if issubclass(rule, SymmetrizedRule) else Fraction(1)
    if isinstance(space, Sobolev):
        return halving * pi_squared
    if isinstance(space, KorobovCosine):
        return (1 + halving) / 2
    return halving if isinstance(space, Cosine) else Fraction(1)


def bounding_space(space: Space, rule: type[Rule]) -> Korobov | None:
    """The Korobov space whose plain rule bounds this pair's error, if the theory gives one."""
    if isinstance(space, Korobov):
        return space if issubclass(rule, PlainRule | SymmetrizedRule) else None
    if isinstance(space, KorobovCosine):  # Theorem 3 leaves the weights as they are.
        return Korobov(space.alpha, space.weights) if issubclass(rule, SymmetrizedRule) else None
    if not (is_cosine(space) and issubclass(rule, TentRule | SymmetrizedRule)):
        return None
    scale, weights = fold_scale(space, rule), product_part(space.weights)
    return Korobov(space.alpha, [_rounded_up(scale * Fraction(gamma)) for gamma in weights])


def searched_space(space: Space) -> Korobov:
    """The Korobov space that a search minimizes in: the bound of the rule that suits `space`."""
    korobov = bounding_space(checked_space(space), suited_rule(space))
    if korobov is None:
        raise Refusal(
            f"The Sobolev space with alpha = {space.alpha:g} has no Korobov bound to minimize:",
            Remedy.SEARCH_IN_KOROBOV,
        )
    return korobov


@lru_cache(maxsize=64)
def inverse_powers(alpha: float) -> tuple[Fraction, Fraction]:
    """4^-α and π^-2α, to 1,200 bits: their error is below the least float64."""
    context = high_precision(22)
    return fraction_of(context.mpf(4) ** -alpha), fraction_of(context.pi ** (-2 * alpha))


def _rounded_up(number: Fraction) -> float:
    nearest = float(number)
    return nearest if nearest >= number else math.nextafter(nearest, math.inf)
