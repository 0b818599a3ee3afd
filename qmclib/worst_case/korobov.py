"""Which Korobov problem stands for a space and a rule: for bounds, and for the search."""

import math
from fractions import Fraction
from functools import lru_cache

from qmclib._numerics.balls import high_precision
from qmclib._numerics.precise import fraction_of
from qmclib._support.checks import shown
from qmclib._support.errors import Refusal, Remedy
from qmclib.rules import LATTICE_RULES, PlainRule, Rule, SymmetrizedRule, TentRule
from qmclib.spaces import Cosine, Korobov, KorobovCosine, Sobolev, Space, checked_space
from qmclib.weights import product_part, with_product

_SEARCHABLE = {
    "plain": "the Korobov space",
    "tent": "the cosine space, and in the Sobolev space with alpha = 1 or 2",
    "symmetrized": "every space but the Sobolev space with alpha above 1",
}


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


def has_bound(space: Space, rule: type[Rule]) -> bool:
    """Whether the paper bounds this pair's error by a Korobov error."""
    if isinstance(space, Korobov):
        return issubclass(rule, PlainRule | SymmetrizedRule)
    if isinstance(space, KorobovCosine):
        return issubclass(rule, SymmetrizedRule)
    return is_cosine(space) and issubclass(rule, TentRule | SymmetrizedRule)


def bounding_space(space: Space, rule: type[Rule]) -> Korobov | None:
    """The Korobov space whose plain rule bounds this pair's error, if the theory gives one."""
    if not has_bound(space, rule):
        return None
    if is_cosine(space):
        return _scaled(space, fold_scale(space, rule))
    return Korobov(space.alpha, space.weights)  # Theorem 3 leaves the weights as they are.


def is_second_order(space: Space, rule: type[Rule]) -> bool:
    return isinstance(space, Sobolev) and space.alpha == 2 and issubclass(rule, TentRule)


def second_order_space(space: Space) -> Korobov:
    """Its e² bounds the e of the tent rule in Sobolev at α = 2 (Goda, Suzuki and Yoshiki)."""
    factor = math.sqrt(29 / 6) / math.pi**2 * (1 + 2.0**-48)
    return Korobov(1, [factor * math.sqrt(gamma) for gamma in product_part(space.weights)])


def has_bracket(space: Space, rule: type[Rule]) -> bool:
    """Whether e², without a shift, is the D of docs/mathematics.md at the `fold_scale`."""
    return not issubclass(rule, PlainRule) and has_bound(space, rule)


def searched_space(space: Space, rule: type[Rule] | None = None) -> Korobov:
    """The Korobov space that a search for this rule minimizes in.

    Without a rule, it is the paper's bound on the rule that suits `space`.
    """
    space = checked_space(space)
    if rule is None:
        if korobov := bounding_space(space, suited_rule(space)):
            return korobov
        raise Refusal(
            f"The Sobolev space with alpha = {space.alpha:g} has no Korobov bound to minimize:",
            *[Remedy.SEARCH_FOR_TENT] * (space.alpha == 2),
            Remedy.SEARCH_IN_KOROBOV,
        )
    if rule not in LATTICE_RULES.values():
        raise Refusal(
            f"= {shown(rule)} is not a kind of lattice rule:",
            "give the class itself: PlainRule, TentRule or SymmetrizedRule",
            parameter="rule",
        )
    if has_bracket(space, rule):
        return _scaled(space, fold_scale(space, rule) / 2)
    if is_second_order(space, rule):
        return second_order_space(space)
    if rule is PlainRule and isinstance(space, Korobov):
        return space
    name = rule_name(rule)
    raise ValueError(
        f"No search is known for the {name} rule in this space. That rule has one in "
        f"{_SEARCHABLE[name]}."
    )


def rule_name(rule: type[Rule]) -> str:
    return next(name for name, kind in LATTICE_RULES.items() if issubclass(rule, kind))


def _scaled(space: Space, scale: Fraction) -> Korobov:
    product = (_rounded_up(scale * Fraction(gamma)) for gamma in product_part(space.weights))
    return Korobov(space.alpha, with_product(space.weights, product))


@lru_cache(maxsize=64)
def inverse_powers(alpha: float) -> tuple[Fraction, Fraction]:
    """4^-α and π^-2α, to 1,200 bits: their error is below the least float64."""
    context = high_precision(22)
    return fraction_of(context.mpf(4) ** -alpha), fraction_of(context.pi ** (-2 * alpha))


def _rounded_up(number: Fraction) -> float:
    nearest = float(number)
    return nearest if nearest >= number else math.nextafter(nearest, math.inf)
