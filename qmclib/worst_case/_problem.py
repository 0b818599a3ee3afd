"""A space and a rule, reduced to the coordinates that matter, and what structure the pair has."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

from qmclib._balls import fraction_of, high_precision
from qmclib._checks import shown
from qmclib.lattice import Lattice, projected, without_repeats
from qmclib.pod_weights import PODWeights, product_part
from qmclib.rules import LatticeRule, PlainRule, Rule, SymmetrizedRule, TentRule, checked_rule
from qmclib.spaces import Cosine, Korobov, KorobovCosine, Sobolev, Space, checked_space


@dataclass(frozen=True, eq=False)
class Problem:
    """`weights` belong to `coordinates`, and replace those of `space`."""

    space: Space
    rule: Rule
    coordinates: tuple[int, ...]
    weights: tuple[float, ...]
    order: tuple[float, ...] | None  # Γ_1, Γ_2, ... of POD weights, without trailing zeros

    @property
    def alpha(self) -> float:
        return self.space.alpha

    @property
    def dim(self) -> int:
        return len(self.coordinates)

    @property
    def dimensions(self) -> str:
        return f"{self.dim} dimension{'s' * (self.dim != 1)}"

    @cached_property
    def lattice(self) -> Lattice:
        """The lattice of a lattice rule, on the coordinates that matter."""
        assert isinstance(self.rule, LatticeRule)
        return without_repeats(projected(self.rule.lattice, self.coordinates))

    @property
    def shift(self) -> tuple[float, ...] | None:
        if not isinstance(self.rule, LatticeRule) or self.rule.shift is None:
            return None
        shift = tuple(self.rule.shift[j] for j in self.coordinates)
        return shift if any(shift) else None

    @property
    def periodic(self) -> bool:
        """Whether the kernel depends only on differences of lattice points."""
        return isinstance(self.space, Korobov) and isinstance(self.rule, PlainRule)

    @property
    def folded(self) -> bool:
        """Whether the rule sees the kernel through ω(x - y) + ω(x + y) at the lattice points."""
        return isinstance(self.rule, SymmetrizedRule) or (self.tent_fits and self.shift is None)

    @property
    def tent_fits(self) -> bool:
        """Whether this is a tent rule in a space of half-period cosines."""
        cosines = isinstance(self.space, Cosine) or (
            isinstance(self.space, Sobolev) and self.alpha == 1
        )
        return cosines and isinstance(self.rule, TentRule)

    @property
    def has_korobov_bound(self) -> bool:
        return self.periodic or self.tent_fits or (self.folded and not self.bernoulli_orders)

    @property
    def bernoulli_orders(self) -> range:
        """The τ for which B_τ(x) B_τ(y)/τ!² is part of the kernel; reflection cancels odd ones."""
        if not isinstance(self.space, Sobolev):
            return range(0)
        step = 2 if self.folded else 1
        return range(step, int(self.alpha) + 1, step)

    @property
    def fold_scale(self) -> Fraction:
        """The c for which a folded kernel has the factors 1 + c γ (ω(x - y) + ω(x + y))/2."""
        quarter, pi_squared = inverse_powers(self.alpha)
        halving = quarter if isinstance(self.rule, SymmetrizedRule) else Fraction(1)
        if isinstance(self.space, Sobolev):
            return halving * pi_squared
        if isinstance(self.space, KorobovCosine):
            return (1 + halving) / 2
        return halving if isinstance(self.space, Cosine) else Fraction(1)

    def weight_defect(self) -> Fraction:
        """1 minus the sum of the rule's weights, which is its error on the constant 1."""
        if isinstance(self.rule, LatticeRule):
            return Fraction(0)
        source = self.rule._source
        weights = source.block(0, source.span)[1]
        return 1 - sum(map(Fraction, weights.tolist()), Fraction(0)) / source.denominator

    def overflow(self) -> ValueError:
        """The error to raise when float64 has run out of range."""
        weights = f"weights up to {max(self.weights, default=0):g}"
        if self.order:
            weights += f" and order weights up to {shown(max(self.order))}"
        if not isinstance(self.rule, LatticeRule):
            weights += f" and node weights up to {abs(self.rule.nodes()[1]).max():g}"
        return ValueError(
            f"The worst-case error overflows float64: {weights} are too large in "
            f"{self.dimensions}. Use smaller or decaying weights, such as j^-2."
        )


@lru_cache(maxsize=64)
def inverse_powers(alpha: float) -> tuple[Fraction, Fraction]:
    """4^-α and π^-2α, to 1,200 bits: their error is below the least float64."""
    context = high_precision(22)
    return fraction_of(context.mpf(4) ** -alpha), fraction_of(context.pi ** (-2 * alpha))


def problem_of(space: Space, rule: Rule) -> Problem:
    """Check the pair, and drop the coordinates that zero weights switch off."""
    space, rule = checked_space(space), checked_rule(rule)
    if space.dim != rule.dim:
        raise ValueError(
            f"The space has {space.dim} weights but the rule has {rule.dim} dimensions: "
            "give one weight for each coordinate."
        )
    product = product_part(space.weights)
    coordinates = tuple(j for j, weight in enumerate(product) if weight)
    order = None
    if isinstance(space.weights, PODWeights):
        order = space.weights.order[: len(coordinates)]
        order = order[: max((k for k, value in enumerate(order, 1) if value), default=0)]
        coordinates = coordinates if order else ()
    return Problem(space, rule, coordinates, tuple(product[j] for j in coordinates), order)
