"""Each part of the split against its own closed form, since the tail is a difference."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qmclib as q

KINDS = [
    (q.PlainRule, False),
    (q.PlainRule, True),
    (q.TentRule, False),
    (q.TentRule, True),
    (q.SymmetrizedRule, False),
]


def waves_against(kind, k, h):
    """c(h) of exp(iπkx) for whole k, from ∫ exp(iπmx) dx."""

    def integral(m):
        return np.where(m == 0, 1, ((-1.0) ** m - 1) / (1j * np.pi * np.where(m == 0, 1, m)))

    if kind is q.PlainRule:
        return integral(k - 2 * h)
    h = h * (1 if kind is q.TentRule else 2)
    return (integral(k + h) + integral(k - h)) / 2


def dual_by_definition(lattice, radius):
    box = np.indices((2 * radius + 1,) * lattice.dim).reshape(lattice.dim, -1).T - radius
    return box[(box @ lattice.vector % lattice.n == 0) & box.any(axis=1)]


def random_rule(random, dim, kind, is_shifted):
    n = int(random.integers(1, 14))
    lattice = q.Lattice(random.integers(0, n, dim), n)  # Shared factors and zeros are welcome.
    return kind(lattice, random.random(dim)) if is_shifted else kind(lattice)


@pytest.mark.parametrize("dim", [1, 2, pytest.param(3, marks=pytest.mark.slow)])
@settings(max_examples=15, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6), case=st.sampled_from(KINDS))
def test_a_trigonometric_polynomial_has_its_own_coefficients_as_terms(dim, seed, case):
    """It is built from the waves of the rule, so its dual sum ends, and the tail is known."""
    random, (kind, _) = np.random.default_rng(seed), case
    top, count = {1: (6, 12), 2: (6, 5), 3: (2, 2)}[dim]
    rule, k = random_rule(random, dim, *case), random.integers(-top, top + 1, (count, dim))
    sizes, radius = random.normal(size=count) + 1j * random.normal(size=count), top // 2
    if kind is q.TentRule:
        signs = 1 - 2 * np.indices((2,) * dim).reshape(dim, -1).T
        k, sizes = (signs[:, None] * k).reshape(-1, dim), np.tile(sizes.real, len(signs))
    else:
        k, sizes = np.vstack([2 * k, -2 * k]), np.concatenate([sizes, sizes.conj()])

    def f(x):
        return np.cos(np.pi * x @ k.T + np.angle(sizes)) @ np.abs(sizes)

    def c(h):
        shift = np.exp(2j * np.pi * h @ (rule.shift or np.zeros(dim)))
        return shift * (waves_against(kind, k, h[:, None]).prod(axis=2) @ sizes)

    found, every = q.series.aliasing(f, rule, radius), dual_by_definition(rule.lattice, top)
    np.testing.assert_array_equal(found.frequencies, dual_by_definition(rule.lattice, radius))
    assert np.abs(found.terms - c(found.frequencies)).max(initial=0) <= found.noise_floor < 1e-11
    beyond = every[np.abs(every).max(axis=1) > radius]
    assert found.tail == pytest.approx(c(beyond).sum(), abs=1e-11)
    assert found.boundary == pytest.approx(0, abs=1e-12)
    error = q.integrate(f, rule).value - c(np.zeros((1, dim), int))[0].real
    assert found.terms.sum() + found.tail + found.boundary == pytest.approx(error, abs=1e-12)


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize(("kind", "is_shifted"), KINDS)
def test_an_exponential_against_its_closed_form(dim, kind, is_shifted):
    rates = np.array([1, -0.5, 2])[:dim]
    f = q.formula("exp(" + " + ".join(f"({a}) x{j}" for j, a in enumerate(rates, 1)) + ")", dim)
    lattice = q.Lattice([1, 5, 3][:dim], 13)
    rule = kind(lattice, [0.3, 0.11, 0.7][:dim]) if is_shifted else kind(lattice)
    found = q.series.aliasing(f, rule, radius=20)
    h = found.frequencies
    omega = np.pi * h * (1 if kind is q.TentRule else 2)
    factors = np.expm1(rates - 1j * omega) / (rates - 1j * omega)
    terms = (factors if kind is q.PlainRule else factors.real).prod(axis=1)
    terms = terms * np.exp(2j * np.pi * h @ (rule.shift or np.zeros(dim)))
    assert np.abs(found.terms - terms).max() <= found.noise_floor < 1e-13
    error = q.integrate(f, rule).value - np.prod(np.expm1(rates) / rates)
    assert found.error == pytest.approx(error, abs=found.noise_floor)
    assert found.terms.sum() + found.tail + found.boundary == pytest.approx(error, abs=1e-13)
    at_origin = (1 - np.prod((1 + np.exp(rates)) / 2)) / 13
    assert found.boundary == pytest.approx(at_origin * (rule == q.PlainRule(lattice)), abs=1e-15)


def test_the_tail_of_a_parabola_is_the_rest_of_a_zeta_series():
    f, rule = q.formula("x1^2 + x2^2", 2), q.PlainRule(q.Lattice([1, 21], 34))
    found = q.series.aliasing(f, rule, radius=70)
    assert found.tail == pytest.approx(2 * (math.pi**2 / 6 - 1.25) / (34 * math.pi) ** 2, abs=1e-14)
    assert found.boundary == pytest.approx(-1 / 34, abs=1e-16)


@pytest.mark.parametrize(
    ("vector", "shift", "boundary"),
    [([1, 2], None, -2 / 6 - 1 / 6), ([1, 5], [0.25, 1 / 6], -1 / 6), ([1, 0], None, -1 / 6 - 1)],
)
def test_every_node_on_a_face_counts(vector, shift, boundary):
    """Across x1 = 0 the function falls by 2, and across x2 = 0 too. Each node there loses half."""
    f, rule = q.formula("2 x1 + 2 x2", 2), q.PlainRule(q.Lattice(vector, 6), shift)
    assert q.series.aliasing(f, rule, radius=2).boundary == pytest.approx(boundary, abs=1e-15)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "dim", "integral"),
    [
        ("abs(x - 1/3)", 1, 5 / 18),
        ("abs(x1 - x2)", 2, 1 / 3),
        ("floor(x1 + 0.3) x2", 2, 0.15),
        ("abs(x1 - 1/3) x2 x3", 3, 5 / 72),
        ("max(x1, x2, x3)", 3, 3 / 4),
    ],
)
def test_the_noise_floor_holds_for_kinks_and_jumps(text, dim, integral):
    f, rule = q.formula(text, dim), q.TentRule(q.Lattice([1, 5, 3][:dim], 13))
    found = q.series.aliasing(f, rule, radius=8)
    assert abs(q.integrate(f, rule).value - integral - found.error) <= found.noise_floor < 2e-3


def test_radius_zero_leaves_everything_to_the_tail():
    found = q.series.aliasing(q.formula("x^2", 1), q.TentRule(q.Lattice([1], 8)), radius=0)
    assert found.frequencies.shape == (0, 1)
    assert found.tail == pytest.approx(1 / 96, abs=1e-15)


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_a_radius_that_costs_too_much_is_refused_with_its_cost(dim):
    f, rule = q.formula("sum(x_j)", dim), q.TentRule(q.Lattice([1, 5, 3][:dim], 13))
    with pytest.raises(q.worst_case.TooExpensiveError, match=r"terms, and take about .* GB") as got:
        q.series.aliasing(f, rule, radius=10**9)
    largest = int(re.search(r"at most ([\d,]+)", str(got.value))[1].replace(",", ""))
    with pytest.raises(q.worst_case.TooExpensiveError, match=f"at most {largest:,}"):
        q.series.aliasing(f, rule, radius=largest + 1)


@pytest.mark.parametrize(
    ("f", "rule", "radius", "message"),
    [
        (np.sin, q.CustomRule([[0.5]]), 4, "Only a lattice rule"),
        (np.sin, q.PlainRule(q.Lattice([1] * 4, 5)), 4, "up to three dimensions"),
        (q.formula("x", 1), q.PlainRule(q.Lattice([1, 2], 5)), 4, "1 dimensions, not 2"),
        (np.sin, q.PlainRule(q.Lattice([1], 5)), -1, "radius = -1 is too small"),
        (q.formula("log(1 - x)", 1), q.PlainRule(q.Lattice([1], 5)), 4, "opposite a node"),
    ],
)
def test_bad_input_names_its_cause(f, rule, radius, message):
    with pytest.raises(ValueError, match=message):
        q.series.aliasing(f, rule, radius)
