"""Multiword arithmetic against exact rationals, and ω tables against mpmath."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qmclib._balls import Ball
from qmclib._compiled.multiword import dd_add, dd_multiply
from qmclib._omega_balls import omega
from qmclib.omega_grid import omega_grid

rationals = st.builds(
    lambda top, bottom, exponent: Fraction(top, bottom) * Fraction(2) ** exponent,
    st.integers(-(2**70), 2**70),
    st.integers(1, 2**70),
    st.integers(-80, 80) | st.just(-600),
)


def assert_encloses(ball, truths, scales):
    """The truth is inside, and the radius is no more than a few bits above the precision."""
    columns = ball.planes.reshape(ball.limbs + 1, -1).T
    for (*limbs, radius), truth, scale in zip(columns, truths, scales, strict=True):
        assert abs(sum(map(Fraction, limbs)) - truth) <= radius
        assert radius <= scale * 2.0 ** (12 - 53 * ball.limbs) + 1e-250


@pytest.mark.parametrize("limbs", [1, 2, 3, 4])
@given(rows=st.lists(st.tuples(rationals, rationals, rationals), min_size=1, max_size=19))
def test_balls_enclose_the_exact_result(limbs, rows):
    a, b, c = (Ball.rounded(column, limbs) for column in zip(*rows, strict=True))
    assert_encloses(a - b, [x - y for x, y, _ in rows], [abs(x) + abs(y) for x, y, _ in rows])
    assert_encloses(
        a.multiply_add(b, c),
        [x * y + z for x, y, z in rows],
        [abs(x * y) + abs(z) for x, y, z in rows],
    )
    products = [x * y for x, y, _ in rows]
    assert_encloses(a.dot(b), [sum(products)], [sum(map(abs, products))])
    outer = [x * y for x, _, _ in rows for _, y, _ in rows]
    assert_encloses(a.reshape(len(rows), 1) * b, outer, map(abs, outer))


@given(a=rationals.filter(lambda x: abs(x) > 1e-100), b=rationals.filter(lambda x: abs(x) > 1e-100))
def test_double_double_scalars_keep_their_stated_bounds(a, b):
    x, y = Ball.rounded([a, b], 2).planes[:2].T
    a, b = sum(map(Fraction, x)), sum(map(Fraction, y))
    assert abs(sum(map(Fraction, dd_add(*x, *y))) - (a + b)) <= (abs(a) + abs(b)) / 2**104
    assert abs(sum(map(Fraction, dd_multiply(*x, *y))) - a * b) <= abs(a * b) / 2**103


def true_omega(alpha, t):
    """By Hurwitz's formula, which shares nothing with the series under test."""
    mp = mpmath.mp.clone()
    mp.prec = 600
    s, t = mp.mpf(2 * alpha) + mp.ldexp(1, -260), mp.mpf(t.numerator) / t.denominator
    if t in (0, 1):
        return mp, 2 * mp.zeta(s)
    pair = mp.zeta(1 - s, t) + mp.zeta(1 - s, 1 - t)
    return mp, pair * (2 * mp.pi) ** s / (2 * mp.gamma(s) * mp.cospi(s / 2))


@pytest.mark.parametrize(
    "alpha", [0.501, 0.999, 1, 1.001, 1.24, 1.5, 1.5 + 1e-15, 2, 3.3, 4, 7.5, 8]
)
def test_tables_are_within_their_error(alpha):
    n = 20011
    truths = {k: true_omega(alpha, Fraction(k, n)) for k in (0, 1, 8192, n // 2)}
    for limbs in (1, 2, 4):
        grid = omega_grid(alpha, n, limbs=limbs)
        assert grid.error < grid.limbs[0, 0] * 2.0 ** {1: -53, 2: -96, 4: -194}[limbs]
        for k, (mp, truth) in truths.items():
            assert abs(mp.fsum(grid.limbs[:, k].tolist()) - truth) <= grid.error


@pytest.mark.parametrize("alpha", [0.51, 1.4])
def test_omega_is_enclosed_beside_its_cusp(alpha):
    points = [0.0, 1e-300, 1e-30, 1 - 2.0**-53, 1.0]
    values = omega(alpha, Ball.of(points, 2))
    for t, (high, low, radius) in zip(points, values.planes.T.tolist(), strict=True):
        mp, truth = true_omega(alpha, Fraction(t))
        assert abs(mp.mpf(high) + low - truth) <= radius
    assert np.delete(values.radius, 1).max() < 1e-27
