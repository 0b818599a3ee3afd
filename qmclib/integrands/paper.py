"""The test functions g and h of Dick, Nuyens and Pillichshammer."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np

from qmclib import _checks
from qmclib._checks import Floats
from qmclib._compiled.sums import COEFFICIENTS, multiply_factor
from qmclib.integrands.base import Integrand, checked_dim, coordinate_weights


@dataclass(frozen=True, repr=False)
class PolynomialProduct(Integrand):
    """Π (1 + w^j p(x_j − 1/2)), which `integrate` runs in one fused loop."""

    w: float
    polynomial: tuple[float, ...]

    def _evaluate(self, x: Floats) -> Floats:
        products = np.ones(len(x))
        for column, weight in zip(x.T, coordinate_weights(self.dim, self.w), strict=True):
            multiply_factor(products, column.copy(), len(x), self.polynomial, weight)
        return products


def g(dim: int = 8, w: float = 0.9) -> Integrand:
    """Π (1 + w^j (−10 + 42x² − 42x⁵ + 21x⁶)/21) over x = x_j. Its integral is 1."""
    return _product("g", dim, w, _g_polynomial())


def h(dim: int = 10, w: float = 0.9) -> Integrand:
    """Π (1 + w^j (31 − 84x² + 8x³ + 70x⁴ − 28x⁶ + 8x⁷ − 16 cos 1 − 16 sin x)/8); integral 1."""
    return _product("h", dim, w, _h_polynomial())


def _product(name: str, dim: int, w: float, polynomial: tuple[float, ...]) -> Integrand:
    dim, w = checked_dim(dim), _checks.real("w", w)
    coordinate_weights(dim, w)  # Refuses an overflow now, not at the first call.
    return PolynomialProduct(f"{name}(dim={dim}, w={w})", dim, 1.0, w, polynomial)


@cache
def _g_polynomial() -> tuple[float, ...]:
    return _centred([Fraction(c, 21) for c in (-10, 0, 42, 0, 0, -42, 21)])


@cache
def _h_polynomial() -> tuple[float, ...]:
    # A call to sin would not vectorize. About 1/2, the terms that are cut sum to under 1e-18.
    powers = [Fraction(c, 8) for c in (31, 0, -84, 8, 70, 0, -28, 8)] + [Fraction(0)] * 24
    for k in range(len(powers)):
        sine_or_cosine = Fraction((-1) ** (k // 2), math.factorial(k))
        powers[k if k % 2 else 0] -= 2 * sine_or_cosine
    return _centred(powers)


def _centred(powers: list[Fraction]) -> tuple[float, ...]:
    """The same polynomial in x − 1/2, where it loses fewer digits."""
    return tuple(
        float(sum(c * math.comb(k, i) / 2 ** (k - i) for k, c in enumerate(powers) if k >= i))
        for i in range(COEFFICIENTS)
    )
