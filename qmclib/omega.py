"""ω_α(t) = 2 Σ_{h≥1} cos(2πht) / h^(2α), the function behind all four kernels, in float64.

For integer α it is a polynomial. Otherwise, with s = 2α and u = 2·dist(t, ℤ), the polylogarithm's
expansion about t = 0 gives

    ω = A u^(s-1) + Σ_k c_k u^(2k),   A = π^s / (Γ(s) cos(πs/2)),   c_k = 2 (-π²)^k ζ(s-2k) / (2k)!.

Let 2m + 1 be the odd integer nearest to s, and ε = s - (2m + 1). Both A and c_m have a pole at
ε = 0, so they are regrouped as A u^(2m) (u^ε - 1) + (A + c_m) u^(2m). The first term is stable
with expm1. It vanishes at u = 1, so the known ω(1/2) gives A + c_m without any cancellation.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qmclib._compiled.kernels import Expansion, fill_omega

MAX_ALPHA = 8

_TAYLOR_TERMS = 32  # they fall by a factor of four each
_KEPT_TERMS = 16  # of the Chebyshev series, which falls by a factor of fourteen


def omega(alpha: float, t: ArrayLike) -> NDArray[np.float64]:
    """ω_α at any finite t, for α in (1/2, 8], to about 1e-13 (relative where |ω| > 1)."""
    arguments = np.asarray(t, dtype=np.float64)
    values = np.empty(arguments.shape)
    fill_omega(values.reshape(-1), arguments.flatten(), expansion(float(alpha)))
    return values


@lru_cache(maxsize=256)
def expansion(alpha: float) -> Expansion:
    """The coefficients from which the compiled loops evaluate ω_α."""
    if not 0.5 < alpha <= MAX_ALPHA:
        raise ValueError(f"alpha = {alpha} is outside (1/2, {MAX_ALPHA}]; choose a value inside.")
    if alpha.is_integer():
        return _bernoulli_expansion(int(alpha))
    return _polylogarithm_expansion(alpha)


def scaled_bernoulli(degree: int, x: ArrayLike) -> NDArray[np.float64]:
    """B_τ(x)/τ! for τ = 1, ..., degree, as an array of shape (degree, *x.shape)."""
    centred = np.asarray(x, dtype=np.float64) - 0.5
    values = np.empty((degree, *centred.shape))
    for order in range(1, degree + 1):
        values[order - 1] = np.polyval(_centred_bernoulli(order), centred)
    return values


@lru_cache(maxsize=2 * MAX_ALPHA + 1)
def _centred_bernoulli(degree: int) -> tuple[float, ...]:
    """B_degree(1/2 + z)/degree! in powers of z, highest first."""
    if degree == 0:
        return (1.0,)
    # Each is the antiderivative of the last that has mean zero over z in [-1/2, 1/2].
    polynomial = np.polyint(_centred_bernoulli(degree - 1))
    powers = np.arange(degree, -1, -1)
    polynomial[-1] = -math.fsum((polynomial * 0.5**powers / (powers + 1))[powers % 2 == 0])
    return tuple(polynomial.tolist())


def _bernoulli_expansion(alpha: int) -> Expansion:
    in_z_squared = np.array(_centred_bernoulli(2 * alpha))[::2]  # z = (u - 1)/2
    terms = in_z_squared * 0.25 ** np.arange(alpha, -1, -1)
    terms *= (-1) ** (alpha + 1) * (2 * math.pi) ** (2 * alpha)
    return Expansion(np.pad(terms, (-len(terms) % 4, 0)), 1.0, 0.0, 0, 0.0)


def _polylogarithm_expansion(alpha: float) -> Expansion:
    from scipy.special import factorial, zeta

    s = 2 * alpha
    power = math.floor(alpha)
    # At ε = 0 the term is a logarithm; an ε far below rounding gives it by the same formula.
    excess = (s - (2 * power + 1)) or 1e-30
    scale = -((-1) ** power) * math.pi**s / (math.gamma(s) * math.sin(math.pi * excess / 2))

    k = np.arange(_TAYLOR_TERMS)
    terms = 2 * (-(math.pi**2)) ** k * zeta(s - 2 * k) / factorial(2 * k)
    terms[power] = 0.0
    at_half = 2 * math.expm1((1 - s) * math.log(2)) * zeta(s)
    terms[power] = at_half - math.fsum(terms)
    return Expansion(np.flip(_economizer() @ terms).copy(), 0.0, scale, power, excess)


@lru_cache(maxsize=1)
def _economizer() -> NDArray[np.float64]:
    """The matrix that takes Taylor coefficients to half as many that do as well on [0, 1]."""
    # The shifted Chebyshev polynomial of degree n is at most 1 on [0, 1] and has leading
    # coefficient 2^(2n-1), so subtracting a multiple of it removes v^n almost for free.
    matrix = np.eye(_TAYLOR_TERMS)
    for n in range(_TAYLOR_TERMS - 1, _KEPT_TERMS - 1, -1):
        monic = [
            (-1) ** (n - k) * 2 * n * math.comb(n + k, 2 * k) / ((n + k) * 4 ** (n - k))
            for k in range(n + 1)
        ]
        matrix[: n + 1] -= np.outer(monic, matrix[n])
    return matrix[:_KEPT_TERMS]
