"""ω_α(t) = 2 Σ_{h≥1} cos(2πht)/h^(2α), the function behind all four kernels.

`omega` is fast, in float64. `omega_ball`, `omega_at` and `omega_table` have any precision and a
rigorous radius; they use only IEEE arithmetic and mpmath, so every machine gives the same bits.

For integer α it is a Bernoulli polynomial. Otherwise the polylogarithm's expansion about 0 gives

    ω(t) = Σ c_k t^(2k) + C t^(2α-1),   c_k = 2 (-1)^k (2π)^(2k) ζ(2α - 2k)/(2k)!.

C and one c_k have cancelling poles where 2α is odd. Writing 2α - 1 = 2m + ε and
g(t) = (t^ε - 1)/ε (the logarithm at ε = 0), the pair becomes (c_m + C) t^(2m) + Cε t^(2m) g(t),
whose coefficients are bounded. Balls find c_m + C with spare bits. Floats work in u = 2t instead:
g(u) vanishes at t = 1/2, so the known ω(1/2) gives that coefficient without any cancellation.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from qmclib._compiled.kernels import Expansion, fill_omega
from qmclib._numerics.balls import LIMB_BITS, Ball, high_precision
from qmclib._numerics.polynomials import bernoulli, centred_bernoulli
from qmclib._support.checks import Floats, Integers
from qmclib._support.threads import ordered_map

MAX_ALPHA = 8

_TAYLOR_TERMS = 32  # they fall by a factor of four each
_KEPT_TERMS = 16  # of the Chebyshev series, which falls by a factor of fourteen
_ANCHORS = 128  # g is tabulated at the mantissas i/128, and expanded about them
_LEAST_EXPONENT = -800
_TABLE_BLOCK = 2**13


def omega(alpha: float, t: ArrayLike) -> Floats:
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


def _bernoulli_expansion(alpha: int) -> Expansion:
    in_z_squared = np.array(centred_bernoulli(2 * alpha))[::2]  # z = (u - 1)/2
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
def _economizer() -> Floats:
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


def omega_table(alpha: float, n: int, limbs: int) -> Ball:
    """ω(k/n) for k = 0 … n // 2. For any other k it is entry min(k, n - k)."""
    table = Ball.empty((n // 2 + 1,), limbs)

    def fill(start: int) -> None:
        k = np.arange(start, min(start + _TABLE_BLOCK, n // 2 + 1))
        planes = omega_at(alpha, k, n, max(limbs, 2)).planes  # one limb is rounded from two
        target = table.planes[:, start : start + _TABLE_BLOCK]
        target[:-1], target[-1] = planes[:limbs], np.abs(planes[limbs:]).sum(axis=0) * (1 + 2**-50)

    fill(0)  # alone, so that the threads find the coefficients ready
    list(ordered_map(fill, range(_TABLE_BLOCK, n // 2 + 1, _TABLE_BLOCK)))
    return table


def omega_at(alpha: float, k: Integers, n: int, limbs: int) -> Ball:
    """ω(k/n) for a vector or matrix of k in 0 … n, without a table."""
    k = np.minimum(k, n - k)
    t = Ball.of(k, limbs) * Ball.rounded([Fraction(1, n)], limbs)
    return omega_ball(alpha, t.scaled(k > 0))  # zero must be exact: ω may have a cusp there


def omega_ball(alpha: float, t: Ball, *, period: int = 1) -> Ball:
    """ω(t/period) for t in [0, period]; the period is 1 or 2."""
    if alpha != int(alpha):
        return _omega_series(alpha, t, period)
    v = t * (t.scaled(-1.0) + period)
    scales = float(period) ** (-2 * np.arange(alpha + 1))
    return v.polynomial(omega_polynomial(int(alpha), t.limbs).scaled(scales))


def omega_operations(alpha: float, limbs: int) -> float:
    """About how many ball operations one value of `omega_ball` takes."""
    return alpha + 3 if alpha == int(alpha) else 34 * limbs + 45


@lru_cache(maxsize=64)
def omega_polynomial(alpha: int, limbs: int) -> Ball:
    """The coefficients of ω as a polynomial of degree α in t(1 - t)."""
    context = high_precision(limbs)
    scale = (-1) ** (alpha + 1) * (2 * context.pi) ** (2 * alpha)
    rest = list(bernoulli(2 * alpha))
    coefficients = []
    for i in range(alpha + 1):  # the lowest power left is t^i, so take out (t - t²)^i
        lowest = rest[i]
        coefficients.append(scale * lowest.numerator / lowest.denominator)
        for j in range(i + 1):
            rest[i + j] -= lowest * math.comb(i, j) * (-1) ** j
    return Ball.rounded(coefficients, limbs)


@dataclass(frozen=True)
class _BallExpansion:
    regular: Ball  # in t²
    singular: Ball  # in t², the factor of g(t)
    epsilon: float
    g_near_one: Ball  # of g(1 + δ) in δ
    g_of_anchor: Ball
    g_of_exponent: Ball  # g(2^-i)
    reciprocal: Ball  # of the anchors
    at_zero: Ball


@lru_cache(maxsize=64)
def _ball_expansion(alpha: float, limbs: int) -> _BallExpansion:
    bits = LIMB_BITS * limbs
    m = math.floor(alpha)
    epsilon = 2 * alpha - 1 - 2 * m
    # On the pole itself, step aside by far less than the precision and pay for the cancellation.
    context = high_precision(limbs)
    careful = high_precision(limbs, spare_bits=2 * bits + 128 if epsilon == 0 else 128)
    step = careful.mpf(epsilon) or careful.ldexp(1, -bits - 64)
    order = 2 * m + 1 + step

    def coefficient(k: int) -> object:
        c = careful if k == m else context
        s = order if k == m else context.mpf(2 * alpha)
        return 2 * (-1) ** k * (2 * c.pi) ** (2 * k) * c.zeta(s - 2 * k) / c.factorial(2 * k)

    def g(t: float) -> object:
        return context.expm1(context.log(t) * step) / step

    singular = careful.pi * (2 * careful.pi) ** (order - 1)
    singular /= careful.gamma(order) * careful.cospi(order / 2)
    terms = math.ceil(alpha) + 1
    while _tail(alpha, terms) > 2.0**-bits:
        terms += 1
    regular = [coefficient(k) for k in range(terms)]
    regular[m] = singular + regular[m]
    binomials = [Fraction(0), Fraction(1)]  # binomial(ε, k)/ε, none above 1 in size
    for k in range(1, bits // 7 + 2):
        binomials.append(binomials[-1] * (Fraction(epsilon) - k) / (k + 1))
    anchors = range(_ANCHORS // 2, _ANCHORS + 1)
    return _BallExpansion(
        regular=_with_tail(Ball.rounded(regular, limbs), _tail(alpha, terms)),
        singular=Ball.rounded([0] * m + [singular * step], limbs),
        epsilon=epsilon,
        g_near_one=_with_tail(Ball.rounded(binomials, limbs), 2 * 0.008 ** len(binomials)),
        g_of_anchor=Ball.rounded([g(i / _ANCHORS) for i in anchors], limbs),
        g_of_exponent=_g_of_exponents(Ball.rounded([0, g(0.5)], limbs), epsilon),
        reciprocal=Ball.rounded([Fraction(_ANCHORS, i) for i in anchors], limbs),
        at_zero=Ball.rounded([2 * context.zeta(2 * alpha)], limbs),
    )


def _g_of_product(g_a: Ball, g_b: Ball, epsilon: float) -> Ball:
    return g_a.multiply_add(epsilon, 1.0).multiply_add(g_b, g_a)


def _g_of_exponents(table: Ball, epsilon: float) -> Ball:
    """Extend g(1), g(1/2) to all the powers of two that are needed, by doubling."""
    while table.shape[0] <= -_LEAST_EXPONENT:
        table = Ball.join([table, _g_of_product(table[-1], table[1:], epsilon)])
    return table


def _tail(alpha: float, terms: int) -> float:
    """Bounds Σ |c_k| t^(2k) over k ≥ terms ≥ α + 1 for t² ≤ 0.26, by ζ's functional equation."""
    gammas = math.exp(math.lgamma(2 * terms - 2 * alpha + 1) - math.lgamma(2 * terms + 1))
    return 7 * (2 * math.pi) ** (2 * alpha - 1) * gammas * 0.26**terms


def _with_tail(coefficients: Ball, tail: float) -> Ball:
    return coefficients.widened(np.eye(1, coefficients.shape[0])[0] * tail)


def _omega_series(alpha: float, t: Ball, period: int) -> Ball:
    series = _ball_expansion(alpha, t.limbs)
    upper = t.planes[0] > period / 2
    t = t.scaled(np.where(upper, -1.0, 1.0)) + period * upper
    for _ in range(t.limbs - 1):  # after cancellation, carry the value up to the leading limb
        t = t + 0.0
    # Where t is zero or barely known, the answer comes from continuity instead.
    leading, doubt = t.planes[0].copy(), np.abs(t.planes[1:]).sum(axis=0)
    near_zero = (leading < 2.0 ** (_LEAST_EXPONENT + 1)) | (doubt > leading * 2.0**-14)
    distance = (np.abs(leading) + doubt)[near_zero]
    t.planes[:, near_zero] = Ball.of([period / 2], t.limbs).planes
    t = t * (1 / period)

    mantissa, exponent = np.frexp(t.planes[0])
    anchor = np.rint(mantissa * _ANCHORS).astype(np.int64) - _ANCHORS // 2
    delta = t.scaled(np.ldexp(1.0, -exponent)).multiply_add(series.reciprocal.take(anchor), -1.0)
    g = delta.polynomial(series.g_near_one)
    g = _g_of_product(g, series.g_of_anchor.take(anchor), series.epsilon)
    g = _g_of_product(g, series.g_of_exponent.take(-exponent.astype(np.int64)), series.epsilon)
    square = t * t
    values = square.polynomial(series.singular).multiply_add(g, square.polynomial(series.regular))

    # 1 - cos x ≤ 2 (x/2)^β for β ≤ 2, so |ω(t) - ω(0)| ≤ 4 (πt)^β ζ(2α - β).
    beta = min(2.0, 0.9 * (2 * alpha - 1))
    values.planes[:, near_zero] = series.at_zero.planes
    values.radius[near_zero] += 5 * (4 * distance) ** beta * (1 + 10 / (2 * alpha - 1))
    return values
