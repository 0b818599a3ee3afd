"""The function ω and the vectorizable log and expm1 that it uses, against reference values."""

import math
from fractions import Fraction

import mpmath
import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qmclib._compiled import elementary
from qmclib._numerics.balls import Ball
from qmclib._numerics.omega import omega, omega_ball, omega_table
from qmclib._numerics.polynomials import bernoulli_values
from tests.reference.kernels import exact_omega

# At a half-integer α, two terms of the series for ω have poles that cancel.
HALF_INTEGERS = [k + 0.5 for k in range(1, 8)]
ALPHAS = [
    0.5 + 2**-52,
    0.500001,
    0.51,
    0.75,
    1 - 1e-15,
    1 + 1e-9,
    7.999999,
    *range(1, 9),
    *HALF_INTEGERS,
]
ALPHAS += [half + offset for half in (1.5, 2.5, 7.5) for offset in (-1e-15, 1e-12, -1e-6, 1e-3)]
ARGUMENTS = [0.0, 5e-324, 1e-300, 1e-17, 1e-6, 0.01, 0.2, 0.37, 0.5, 0.75, 1 - 2**-53, -2.25]


@pytest.mark.parametrize("alpha", ALPHAS)
def test_omega_matches_the_clausen_function(alpha):
    expected = [float(exact_omega(alpha, t)) for t in ARGUMENTS]
    assert omega(alpha, ARGUMENTS) == pytest.approx(expected, rel=1e-13, abs=1e-13)


@settings(max_examples=60)
@given(st.floats(0.5, 8, exclude_min=True), st.floats(-2, 2))
def test_omega_is_accurate_at_random_arguments(alpha, t):
    assert omega(alpha, t) == pytest.approx(float(exact_omega(alpha, t)), rel=1e-13, abs=1e-13)


@pytest.mark.parametrize("alpha", [0.51, 1.5, 2, 3.3])
def test_the_mean_over_a_grid_is_the_sum_of_the_aliased_coefficients(alpha):
    n = 1500  # This fills two blocks of the compiled loop and a part of a third.
    values = omega(alpha, (np.arange(n) / n).reshape(30, 50).T)
    assert values.shape == (50, 30)
    expected = 2 * float(mpmath.zeta(2 * alpha)) / n ** (2 * alpha)
    assert values.mean() == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("alpha", [0.5, 8.1, math.nan])
def test_alpha_outside_the_range_is_refused(alpha):
    with pytest.raises(ValueError, match="outside"):
        omega(alpha, 0.1)


def test_scaled_bernoulli_polynomials_match_mpmath():
    x = [0, 0.3, 1]
    expected = [[float(mpmath.bernpoly(k, t)) / math.factorial(k) for t in x] for k in range(1, 9)]
    np.testing.assert_allclose(bernoulli_values(8, x), expected, rtol=1e-12, atol=1e-18)


# Only compiled code can call these two functions.
compiled_log = numba.njit(lambda x: elementary.log(x))
compiled_expm1 = numba.njit(lambda x: elementary.expm1(x))


@given(st.floats(5e-324, 1e290))
def test_log_matches_the_standard_library(x):
    assert compiled_log(x) == pytest.approx(math.log(x), rel=1e-15, abs=0)


@given(st.floats(-700, 700))
def test_expm1_matches_the_standard_library(x):
    assert compiled_expm1(x) == pytest.approx(math.expm1(x), rel=1e-15, abs=0)


def hurwitz_omega(alpha, t):
    """Return an mpmath context and ω(t) by Hurwitz's formula, independently of the tested series.

    The order s is moved by 2^-260, because the formula has a removable singularity at half-integer
    α.
    """
    mp = mpmath.mp.clone()
    mp.prec = 600
    s = mp.mpf(2 * alpha) + mp.ldexp(1, -260)
    t = mp.mpf(t.numerator) / t.denominator
    if t in (0, 1):
        return mp, 2 * mp.zeta(s)
    pair = mp.zeta(1 - s, t) + mp.zeta(1 - s, 1 - t)
    return mp, pair * (2 * mp.pi) ** s / (2 * mp.gamma(s) * mp.cospi(s / 2))


@pytest.mark.slow
@pytest.mark.parametrize(
    "alpha", [0.501, 0.999, 1, 1.001, 1.24, 1.5, 1.5 + 1e-15, 2, 3.3, 4, 7.5, 8]
)
def test_tables_enclose_the_exact_values_tightly(alpha):
    n = 20011
    references = {k: hurwitz_omega(alpha, Fraction(k, n)) for k in (0, 1, 8192, n // 2)}
    for limbs in (1, 2, 4):
        table = omega_table(alpha, n, limbs)
        assert table.radius.max() < table.planes[0, 0] * 2.0 ** {1: -53, 2: -96, 4: -194}[limbs]
        for k, (mp, exact) in references.items():
            assert abs(mp.fsum(table.planes[:-1, k].tolist()) - exact) <= table.radius[k]


@pytest.mark.parametrize("alpha", [0.51, 1.4])
def test_omega_is_enclosed_near_its_cusp(alpha):
    points = [0.0, 1e-300, 1e-30, 1 - 2.0**-53, 1.0]
    values = omega_ball(alpha, Ball.from_floats(points, 2))
    for t, (high, low, radius) in zip(points, values.planes.T.tolist(), strict=True):
        mp, exact = hurwitz_omega(alpha, Fraction(t))
        assert abs(mp.mpf(high) + low - exact) <= radius
    # The point 1e-300 is too small for the series, and gets a wider bound from continuity.
    assert np.delete(values.radius, 1).max() < 1e-27
