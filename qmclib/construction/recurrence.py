"""How the chosen components enter q, the factor that the next component's ω is summed against.

With product weights q = Π (1 + γ_j ω_j). With POD weights q = Σ Γ_{l+1} p_l, where p_l sums the
products of l of the γ_j ω_j. Both are recurrences on *rows* of values, one value a point. They are
recorded here as steps, which any arithmetic can replay. Every row carries a power of two of its
own, so that nothing overflows in any dimension.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from qmclib.weights import PODWeights, Weights, product_part, trimmed


@dataclass(frozen=True, slots=True)
class Update:
    """rows[target] = keep·rows[target] + shift + ω·(gain·rows[source] + lift)."""

    target: int
    source: int
    terms: tuple[float, float, float, float]  # keep, shift, gain, lift


@dataclass(frozen=True)
class Step:
    component: int
    updates: tuple[Update, ...]


@dataclass(frozen=True)
class Combination:
    """q = constant + scale·Σ shares[row]·rows[row], where no share is above 1."""

    constant: Fraction
    scale: Fraction
    shares: dict[int, Fraction]


class Recurrence:
    """The steps so far, for the coordinates that count: those with a positive weight."""

    def __init__(self, weights: Weights, largest_omega: float) -> None:
        self.steps: list[Step] = []
        self._weights = product_part(weights)
        self._order = weights.order if isinstance(weights, PODWeights) else None
        self._max_rows = row_count(weights)
        self._omega_size = math.log2(largest_omega)
        self._exponents: list[int] = []
        # While a product is near 1 its row holds q - 1, which keeps the digits of small weights.
        self._one_apart = True

    def extend(self, coordinate: int, component: int, largest: list[float]) -> None:
        """Record a component, given the largest magnitude that each row now holds."""
        weight = self._weights[coordinate]
        if not weight or not self._max_rows:
            return
        sizes = [
            exponent + math.log2(magnitude) if magnitude else -math.inf
            for exponent, magnitude in zip(self._exponents, largest, strict=True)
        ]
        if len(sizes) < self._max_rows:
            sizes.append(-math.inf)
            self._exponents.append(0)
        rows = reversed(range(len(sizes)))
        self.steps.append(Step(component, tuple(self._update(row, weight, sizes) for row in rows)))

    def combination(self) -> Combination:
        """q in terms of the rows. Without shares, it is the same at every point."""
        powers = [Fraction(2) ** exponent for exponent in self._exponents]
        if self._order is None:
            constant, factors = Fraction(self._one_apart), dict(enumerate(powers))
        else:
            constant = Fraction(self._order[0])
            orders = enumerate(zip(self._order[1:], powers, strict=False))
            factors = {row: Fraction(order) * power for row, (order, power) in orders if order}
        scale = Fraction(2) ** max(map(_exponent_above, factors.values()), default=0)
        return Combination(constant, scale, {row: f / scale for row, f in factors.items()})

    def _update(self, row: int, weight: float, sizes: list[float]) -> Update:
        """One row's update, scaled so that the result is at most about 1. Sizes are in log2."""
        source = max(row - 1, 0)
        reads_row = (self._order is None or row > 0) and sizes[source] > -math.inf
        reads_one = row == 0 and self._one_apart
        source_size = max(sizes[source] if reads_row else -math.inf, 0 if reads_one else -math.inf)
        size = max(sizes[row], math.log2(weight) + self._omega_size + source_size)
        exponent = math.ceil(size) if size > -math.inf else 0
        takes_one_in = self._order is None and self._one_apart and exponent >= 0
        terms = (
            math.ldexp(1.0, self._exponents[row] - exponent) if sizes[row] > -math.inf else 0.0,
            math.ldexp(1.0, -exponent) if takes_one_in else 0.0,
            math.ldexp(weight, self._exponents[source] - exponent) if reads_row else 0.0,
            math.ldexp(weight, -exponent) if reads_one else 0.0,
        )
        self._exponents[row] = exponent
        self._one_apart &= not takes_one_in
        return Update(row, source, terms)


def row_count(weights: Weights) -> int:
    """How many rows the recurrence reaches."""
    return max(len(trimmed(weights.order)) - 1, 0) if isinstance(weights, PODWeights) else 1


def _exponent_above(number: Fraction) -> int:
    """The least e with 2^e ≥ number, whose denominator is a power of two."""
    return (number.numerator - 1).bit_length() - number.denominator.bit_length() + 1
