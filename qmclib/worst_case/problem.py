"""A space and a rule together, which we call a problem, and the structure that the pair has.

A coordinate whose weight γ_j is zero does not affect the error. The other coordinates are called
*active*, and a `Problem` describes only those.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

from qmclib._numerics.balls import Ball
from qmclib._numerics.periodic_kernel import PeriodicKernel
from qmclib._support.checks import short_repr
from qmclib.lattice import Lattice, projected, without_repeated_points
from qmclib.rules import LatticeRule, Rule, RuleKind, checked_rule, kind_of, node_source
from qmclib.spaces import Korobov, Sobolev, Space, checked_space
from qmclib.weights import ProductWeights, SetTree, Weights, as_weights
from qmclib.worst_case.korobov_reduction import (
    bracket_applies,
    has_cosine_kernel,
    has_korobov_bound,
    second_order_bound_applies,
)
from qmclib.worst_case.shift_invariant import ShiftInvariantSpace, periodic_kernel

# Callers often compute the errors of many lattices in one space, at one or two precisions. An entry
# grows with the dimension, so only so many are kept.
CACHED_WEIGHT_ARRAYS = 4


class OverflowRefusal(ValueError):
    """The exception for a worst-case error that is too large for float64."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A space and a rule, restricted to the active coordinates."""

    space: Space
    rule: Rule
    #: The active coordinates, counted from 0.
    coordinates: tuple[int, ...]
    #: The weights of the active coordinates. They take the place of the weights of `space`.
    weights: Weights
    #: A factor on every γ_j. It is kept apart because the products would be rounded in float64.
    weight_scale: Fraction = Fraction(1)

    def scaled_weights(self, limbs: int) -> Ball:
        """Return the γ_j, multiplied by `weight_scale` in ball arithmetic."""
        return weight_balls(self.weights.product, self.weight_scale, limbs)

    @cached_property
    def set_tree(self) -> SetTree:
        return self.weights.set_tree()

    @property
    def periodic_kernel(self) -> PeriodicKernel:
        return periodic_kernel(self.space)

    @property
    def kind(self) -> RuleKind:
        return kind_of(self.rule)

    @property
    def alpha(self) -> float:
        return self.space.alpha

    @property
    def dim(self) -> int:
        """The number of active coordinates, which may be zero."""
        return len(self.coordinates)

    @property
    def dimension_text(self) -> str:
        return "1 dimension" if self.dim == 1 else f"{self.dim} dimensions"

    @cached_property
    def lattice(self) -> Lattice:
        """The lattice of a lattice rule in the active coordinates, without repeated points."""
        assert isinstance(self.rule, LatticeRule)
        lattice = self.rule.lattice
        if self.dim < lattice.dim:
            lattice = projected(lattice, self.coordinates)
        return without_repeated_points(lattice)

    @property
    def shift(self) -> tuple[float, ...] | None:
        """The shift in the active coordinates, or None if none of them is shifted."""
        if not isinstance(self.rule, LatticeRule) or self.rule.shift is None:
            return None
        shift = tuple(self.rule.shift[j] for j in self.coordinates)
        return shift if any(shift) else None

    @property
    def is_single_sum(self) -> bool:
        """Whether this is the plain rule in the Korobov space, or in another shift-invariant space.

        The kernel then depends only on the difference of two lattice points, which is again a
        lattice point, so e² is a single sum.
        """
        return isinstance(self.space, Korobov | ShiftInvariantSpace) and self.kind.is_plain

    @property
    def has_symmetrized_kernel(self) -> bool:
        """Whether e² is that of the untransformed lattice under a symmetrized kernel.

        Such a kernel depends on ω through ω(x − y) + ω(x + y). It arises for the symmetrized rule
        in every space, and for the unshifted tent rule in a space with a cosine kernel.
        """
        if self.kind.applies_tent:
            return has_cosine_kernel(self.space) and self.shift is None
        return self.kind.reflects

    @property
    def has_korobov_upper_bound(self) -> bool:
        """Whether a Korobov error bounds this error from above, and is not just the same sum."""
        if second_order_bound_applies(self.space, type(self.rule)):
            return True
        return not self.is_single_sum and has_korobov_bound(self.space, type(self.rule))

    @property
    def has_bracket(self) -> bool:
        """Whether Korobov errors bound this error from both sides, as in `error_bracket`."""
        return self.has_symmetrized_kernel and bracket_applies(self.space, type(self.rule))

    @property
    def bernoulli_orders(self) -> range:
        """The τ for which the kernel has a term B_τ(x) B_τ(y)/τ!².

        Only the Sobolev kernel has such terms, and symmetrization cancels those of odd order.
        """
        if not isinstance(self.space, Sobolev):
            return range(0)
        step = 2 if self.has_symmetrized_kernel else 1
        return range(step, int(self.alpha) + 1, step)

    def weight_defect(self) -> Fraction:
        """Return 1 minus the sum of the rule's weights, which is its error on the constant 1."""
        if isinstance(self.rule, LatticeRule):
            return Fraction(0)
        source = node_source(self.rule)
        weights = source.block(0, source.index_count)[1]
        return 1 - sum(map(Fraction, weights.tolist()), Fraction(0)) / source.denominator

    def overflow_error(self) -> ValueError:
        """Return the exception to raise when a value exceeds the range of float64."""
        causes = f"weights up to {max(self.weights.product, default=0):g}"
        # The first list holds the γ_j, which have just been named.
        for name, values in list(self.weights.named_lists().items())[1:]:
            causes += f" and {name} up to {short_repr(max(values))}"
        if not isinstance(self.rule, LatticeRule):
            causes += f" and node weights up to {abs(self.rule.nodes()[1]).max():g}"
        return OverflowRefusal(
            f"The worst-case error overflows float64: {causes} are too large in "
            f"{self.dimension_text}. Use smaller or decaying weights, such as j^-2."
        )


@lru_cache(maxsize=CACHED_WEIGHT_ARRAYS)
def weight_balls(weights: tuple[float, ...], scale: Fraction, limbs: int) -> Ball:
    """Return the weights times the scale. The result is shared, and must not be modified."""
    balls = Ball.from_floats(weights, limbs)
    return balls if scale == 1 else balls * Ball.enclosing([scale], limbs)


def problem_of(space: Space, rule: Rule) -> Problem:
    """Check that the space and the rule match, and drop the coordinates of weight zero."""
    space = checked_space(space)
    rule = checked_rule(rule)
    if space.dim != rule.dim:
        raise ValueError(
            f"The space has {space.dim} weights but the rule has {rule.dim} dimensions: "
            "give one weight for each coordinate."
        )
    weights = as_weights(space.weights)
    coordinates = tuple(j for j, weight in enumerate(weights.product) if weight)
    if 0 < len(coordinates) < space.dim:
        weights = weights.restricted(coordinates)
    if not coordinates or not (weights.is_product or any(weights.set_tree().factors[1:])):
        # Every nonempty set has the weight zero, so the space holds only the constants.
        return Problem(space, rule, (), ProductWeights(()))
    return Problem(space, rule, coordinates, weights)
