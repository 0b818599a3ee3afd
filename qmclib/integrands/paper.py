"""The test functions g and h of Dick, Nuyens and Pillichshammer."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property

import numpy as np

from qmclib._compiled.sums import COEFFICIENTS, multiply_factor
from qmclib._numerics.polynomials import centred
from qmclib._support import checks
from qmclib._support.checks import Floats
from qmclib.integrands.base import Integrand, checked_dim, coordinate_weights

_TAME_BOUND = 100


@dataclass(frozen=True, repr=False)
class PolynomialProduct(Integrand):
    """Π (1 + w^j p(x_j − 1/2)), which `integrate` runs in one fused loop."""

    w: float
    polynomial: tuple[float, ...]

    @cached_property
    def is_tame(self) -> bool:
        """Whether |f| stays too small for heavy tails."""
        largest = np.abs(np.polyval(self.polynomial[::-1], np.linspace(-0.5, 0.5, 33))).max()
        logs = np.log1p(largest * np.abs(coordinate_weights(self.dim, self.w)))
        return bool(logs.sum() < math.log(_TAME_BOUND))

    def _evaluate(self, x: Floats) -> Floats:
        products = np.ones(len(x))
        for column, weight in zip(x.T, coordinate_weights(self.dim, self.w), strict=True):
            multiply_factor(products, column.copy(), len(x), self.polynomial, weight)
        return products


def g(dim: int = 8, w: float = 0.9) -> Integrand:
    """The paper's polynomial Π (1 + w^j (−10 + 42x² − 42x⁵ + 21x⁶)/21), over x = x_j.

    Parameters
    ----------
    dim : int, optional
        The number of variables.
    w : float, optional
        Coordinate j matters like w^j.

    Returns
    -------
    Integrand
        Its integral is 1.

    Notes
    -----
    Section 5 of the paper. Each factor is flat at both ends, and its cosine coefficients fall like
    k^-6.

    Examples
    --------
    >>> import qmclib as q
    >>> q.integrands.g(dim=2, w=1)([[0, 0]]) * 21**2
    array([121.])
    """
    return _product("g", dim, w, _g_polynomial())


def h(dim: int = 10, w: float = 0.9) -> Integrand:
    """The paper's Π (1 + w^j (31 − 84x² + 8x³ + 70x⁴ − 28x⁶ + 8x⁷ − 16 cos 1 − 16 sin x)/8).

    Parameters
    ----------
    dim : int, optional
        The number of variables.
    w : float, optional
        Coordinate j matters like w^j.

    Returns
    -------
    Integrand
        Its integral is 1.

    Notes
    -----
    Section 5 of the paper. At w = 0.1 the tent and symmetrized rules show second order on it, where
    the paper expects first.

    Examples
    --------
    >>> import qmclib as q
    >>> f = q.integrands.h(dim=3, w=0.1)
    >>> round(q.integrate(f, q.TentRule(q.published("hkkn", dim=3))).value, 9)
    1.0
    """
    return _product("h", dim, w, _h_polynomial())


def _product(name: str, dim: int, w: float, polynomial: tuple[float, ...]) -> Integrand:
    dim, w = checked_dim(dim), checks.real("w", w)
    coordinate_weights(dim, w)  # Refuses an overflow now, not at the first call.
    return PolynomialProduct(f"{name}(dim={dim}, w={w})", dim, 1.0, w, polynomial)


@cache
def _g_polynomial() -> tuple[float, ...]:
    return centred([Fraction(c, 21) for c in (-10, 0, 42, 0, 0, -42, 21)], COEFFICIENTS)


@cache
def _h_polynomial() -> tuple[float, ...]:
    # A call to sin would not vectorize. About 1/2, the terms that are cut sum to under 1e-18.
    powers = [Fraction(c, 8) for c in (31, 0, -84, 8, 70, 0, -28, 8)] + [Fraction(0)] * 24
    for k in range(len(powers)):
        sine_or_cosine = Fraction((-1) ** (k // 2), math.factorial(k))
        powers[k if k % 2 else 0] -= 2 * sine_or_cosine
    return centred(powers, COEFFICIENTS)
