"""`quad` and `expect` on hidden mass, on functions that break down near an end, and on peaks."""

import math
import warnings
from concurrent.futures import ThreadPoolExecutor

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import cos, cosh, exp, inf, log, pi, sinh, sqrt
from scipy import special, stats

import qmclib as q

UNIT, LINE, HALF = (0, 1), (-inf, inf), (0, inf)
BUDGET = 10**6
pytestmark = pytest.mark.filterwarnings("error")


def normal(x, mean=0.0, deviation=1.0):
    return exp(-(((x - mean) / deviation) ** 2) / 2) / (deviation * sqrt(2 * pi))


def of_one_variable(f):
    return lambda x: f(x[:, 0])


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The (tolerance|integral does not exist)")
        return function(*arguments, max_evaluations=BUDGET, **options)


def assert_solved(result, exact, rtol):
    assert result.converged, result.doubt
    np.testing.assert_allclose(result.value, exact, rtol=rtol, atol=0)


SOLVABLE = {
    "two normals": (lambda x: normal(x) + normal(x, 25), LINE, 2),
    "a faint, far normal": (lambda x: normal(x) + 1e-5 * normal(x, -400), LINE, 1 + 1e-5),
    "a narrow normal on a wide one": (lambda x: normal(x) + normal(x, 1, 0.01), LINE, 2),
    "a normal at 300": (lambda x: normal(x, 300), LINE, 1),
    "a normal at 10,000": (lambda x: normal(x, 1e4), HALF, 1),
    "a layer": (lambda x: x + 1e6 * exp(-1e6 * x), UNIT, 1.5),
    "a faint layer": (lambda x: x + 1e5 * exp(-1e11 * x), UNIT, 0.5 + 1e-6),
    "poles at both ends": (lambda x: 1 / sqrt(1 - x**2), (-1, 1), pi),
    "a strong pole at 1": (lambda x: x * (1 - x) ** -0.9, UNIT, special.beta(2, 0.1)),
    "Debye": (lambda x: x**3 / (exp(x) - 1), (0, 5), 4.899892158330582),
    "a logarithm of 0": (lambda x: log(1 - exp(-x)), HALF, -(pi**2) / 6),
    "cancellation": (lambda x: (exp(x) - 1 - x) / x**2, UNIT, 0.5996203229953586),
    "cancellation to 0": (lambda x: (1 - cos(x)) / x**2, UNIT, special.sici(1)[0] + cos(1) - 1),
    "cancellation and decay": (lambda x: (1 - exp(-x) - x * exp(-x)) / x**2, HALF, 1),
    "entropy": (lambda x: -normal(x) * log(normal(x)), LINE, log(2 * pi * math.e) / 2),
    "100!": (lambda x: x**100 * exp(-x), HALF, float(math.factorial(100))),
    "an overflow after the decay": (
        lambda x: sinh(x) / cosh(x) * exp(-x / 10),
        HALF,
        float(mp.quad(lambda x: mp.tanh(x) * mp.exp(-x / 10), [0, 5, 50, mp.inf])),
    ),
}


@pytest.mark.parametrize("name", SOLVABLE)
def test_one_variable_at_the_default_tolerance(name):
    f, limits, exact = SOLVABLE[name]
    assert_solved(quietly(q.quad, of_one_variable(f), [limits]), exact, 1e-8)


TANH_TAIL = float(mp.quad(lambda x: mp.tanh(x) / (10 + x) ** 2, [0, 5, 50, mp.inf]))
ROOT_TAIL = float(mp.quad(lambda x: mp.exp(x / 2) / mp.sqrt(mp.cosh(x)) / (10 + x) ** 2, [0, 50]))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("f", "limits", "exact"),
    [
        (lambda x: sinh(x) / cosh(x) / (10 + x) ** 2, HALF, TANH_TAIL),
        # Here the overflow gives 0, and not NaN.
        (lambda x: exp(x / 2) / sqrt(cosh(x)) / (10 + x) ** 2, HALF, ROOT_TAIL + sqrt(2) / 60),
        (lambda x: 1 / (x * log(x) ** 2), (0, 0.5), 1 / log(2)),
        (lambda x: 1 / (x * log(x) ** 1.5), (2, inf), 2 / sqrt(log(2))),
        (lambda x: -((3 - x) ** -0.7) * log(3 - x), (2, 3), 1 / 0.3**2),
    ],
)
def test_what_floats_cannot_reach_is_counted_in_the_error(f, limits, exact, seed):
    result = quietly(q.quad, of_one_variable(f), [limits], rtol=1e-4, seed=seed)
    assert not result.converged and abs(result.value - exact) <= result.error < exact / 4


def test_a_pole_whose_strength_varies_is_not_continued_by_one_law():
    result = quietly(q.quad, lambda x: (1 - x[:, 0]) ** -x[:, 1], [UNIT, (0.5, 0.8)], rtol=1e-7)
    assert not result.converged and abs(result.value - log(2.5)) <= result.error


def test_a_quantile_that_rounds_onto_the_end_is_not_used():
    def f(x):
        return log(1 - x[:, 0])

    exact = special.psi(0.3) - special.psi(2.3)
    assert_solved(quietly(q.expect, f, stats.beta(2, 0.3), rtol=1e-3), exact, 1e-3)
    result = quietly(q.expect, f, stats.beta(2, 0.3))
    assert not result.converged and abs(result.value - exact) <= result.error < 1e-3


@pytest.mark.parametrize(
    ("f", "limits", "cause"),
    [
        (of_one_variable(lambda x: sqrt(100 - x) * exp(-x)), HALF, "no real value"),
        (of_one_variable(lambda x: sqrt(5000 - x) * exp(-x)), HALF, "no real value"),
        (q.formula("sqrt(100 - x) exp(-x)", 1), HALF, "no real value"),
        (of_one_variable(lambda x: sqrt(x - 1e-7)), UNIT, "no real value"),
        (of_one_variable(lambda x: 1 + 1e-6 / x), UNIT, "may not exist"),
        (of_one_variable(lambda x: 1 / (x * log(x))), (2, inf), "may not exist"),
        (of_one_variable(lambda x: normal(x, 40) + 1e-3 / (1 + abs(x))), LINE, "may not exist"),
    ],
)
def test_an_integral_that_does_not_exist_does_not_converge(f, limits, cause):
    result = quietly(q.quad, f, [limits], rtol=1e-2)
    assert not result.converged and cause in result.doubt


def test_a_region_that_is_too_large_to_leave_out_is_an_error():
    with pytest.raises(ValueError, match="too important to leave out"):
        q.quad(of_one_variable(lambda x: x**150 * exp(-x)), [HALF])


@pytest.mark.parametrize(
    ("f", "bounds", "exact"),
    [
        (lambda x: normal(x, 4).prod(axis=1) + normal(x, -4).prod(axis=1), [LINE] * 2, 2),
        (lambda x: normal(x, 4).prod(axis=1) + normal(x, -1).prod(axis=1), [LINE] * 5, 2),
        (stats.multivariate_normal([3, 3], [[0.01, 0.009], [0.009, 0.01]]).pdf, [LINE] * 2, 1),
        (lambda x: normal(x, 0.6, 0.003).prod(axis=1), [UNIT] * 3, 1),
        (
            lambda x: -normal(x).prod(axis=1) * log(normal(x).prod(axis=1)),
            [LINE] * 2,
            1 + log(2 * pi),
        ),
        (lambda x: (x**2 * normal(x)).prod(axis=1), [LINE] * 3, 1),
        (lambda x: x[:, 0] + 1e8 * exp(-1e4 * x.sum(axis=1)), [UNIT] * 2, 1.5),
        (lambda x: x[:, 1] * (1 - x[:, 0]) ** -0.8, [UNIT] * 2, 2.5),
        (lambda x: x.mean(axis=1) + 1e7 * exp(-1e7 * x[:, 30]), [UNIT] * 40, 1.5),
    ],
)
def test_several_variables(f, bounds, exact):
    assert_solved(quietly(q.quad, f, bounds, rtol=1e-4), exact, 1e-4)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(2, 8), st.floats(0.1, 10), st.floats(0, 0.95), st.integers(0, 100))
def test_a_normal_density_integrates_to_one_wherever_it_lies(dim, deviation, correlation, seed):
    mean = np.random.default_rng(seed).uniform(-2, 2, dim)
    covariance = deviation**2 * (correlation + (1 - correlation) * np.eye(dim))
    density = stats.multivariate_normal(mean, covariance).pdf
    assert_solved(quietly(q.quad, density, [LINE] * dim, rtol=1e-3, seed=seed), 1, 2e-3)


def test_the_moments_of_a_posterior_under_its_prior():
    data, noise = np.array([2.5, -1.5, 1.0]), 0.02

    def f(theta):
        likelihood = normal(theta, data, noise).prod(axis=1, keepdims=True)
        return likelihood * np.column_stack([np.ones(len(theta)), theta])

    evidence = normal(data, 0, math.hypot(1, noise)).prod()
    exact = evidence * np.append(1, data / (1 + noise**2))
    result = quietly(q.expect, f, [stats.norm()] * 3, rtol=1e-6)
    assert_solved(result, exact, 1e-6)
    assert "around a peak" in result.reasons["transform"]
    with ThreadPoolExecutor(3) as executor:
        assert quietly(q.expect, f, [stats.norm()] * 3, rtol=1e-6, executor=executor) == result


@pytest.mark.parametrize("seed", range(8))
def test_a_spike_that_any_evaluation_has_hit_is_not_forgotten(seed):
    highest = 0.0

    def f(x):
        nonlocal highest
        spike = normal(x[:, 0], 0.4321, 1e-4)
        highest = max(highest, spike.max())
        return x[:, 0] + spike

    result = quietly(q.quad, f, [UNIT], rtol=1e-6, seed=seed)
    assert highest < 1e-6 or not result.converged or abs(result.value - 1.5) < 1.5e-6


@pytest.mark.parametrize("is_imaginary", [False, True])
def test_a_box_that_only_the_pilot_has_hit_keeps_every_transform_from_converging(is_imaginary):
    first_points = []

    def f(x):
        first_points.append(x[0].copy())
        box = 1e6 * (abs(x - first_points[0]).max(axis=1) < 1e-4)
        return exp(x.sum(axis=1)) + (1j * box if is_imaginary else box)

    with pytest.warns(RuntimeWarning):
        result = q.quad(f, [UNIT] * 2, rtol=1e-4, max_evaluations=200_000)
    assert not result.converged


def test_the_peak_of_a_small_component_counts():
    def f(x):
        return np.column_stack([1e12 * normal(x), normal(x) + normal(x, 300), normal(x, -70) / 1e9])

    assert_solved(quietly(q.quad, f, [LINE], rtol=1e-7), [1e12, 2, 1e-9], 1e-7)


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("unit", [1e-25, 1, 1e25])
def test_the_unit_of_f_does_not_matter(unit, level):
    def f(x):
        return unit * (level + 1e4 * np.maximum(x - 0.97, 0) ** 2 + 1e7 * exp(-x / 1e-10))

    exact = unit * (level + 1e4 * 0.03**3 / 3 + 1e-3)
    assert_solved(quietly(q.quad, of_one_variable(f), [UNIT], rtol=1e-5), exact, 1e-5)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(64, 40_000), st.sampled_from(list(SOLVABLE)))
def test_the_searches_keep_to_the_budget(budget, name):
    f, limits, _ = SOLVABLE[name]
    counts = []

    def counted(x):
        counts.append(len(x))
        return f(x[:, 0])

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The tolerance")
        assert (
            q.quad(counted, [limits], max_evaluations=budget).evaluations == sum(counts) <= budget
        )


@pytest.mark.parametrize("seed", range(3))
def test_the_error_covers_the_rounding_of_nodes_in_a_layer(seed):
    result = q.quad(lambda x: x[:, 0] + 1e6 * np.exp(-1e6 * x[:, 0]), (0, 1), seed=seed)
    assert result.converged
    assert abs(result.value - 1.5) <= result.error


# Each function goes on where its floating-point form is exactly 0.
CANCELLED = {
    "1 - Φ": (lambda x: exp(3 * x) * (1 - special.ndtr(x)), LINE, exp(4.5) / 3),
    "1 - tanh": (
        lambda x: exp(1.5 * x) * (1 - np.tanh(x)),
        HALF,
        (special.digamma(5 / 8) - special.digamma(1 / 8)) / 2,
    ),
    "log(1 + tiny)": (lambda x: exp(0.7 * x) * log(1 + exp(-x)), LINE, pi / 0.7 / np.sin(0.7 * pi)),
    "a slow tail": (
        lambda x: sqrt(x) * (1 - x / sqrt(1 + x**2)),
        HALF,
        -special.beta(1.25, -0.75) / 2,
    ),
}


@pytest.mark.parametrize("name", CANCELLED)
def test_a_tail_that_cancels_to_zero_counts_in_the_error(name):
    f, limits, exact = CANCELLED[name]
    result = quietly(q.quad, of_one_variable(f), limits)
    assert "rounding errors" in result.doubt
    assert abs(result.value - exact) <= result.error
    assert_solved(quietly(q.quad, of_one_variable(f), limits, rtol=2e-3), exact, 2e-3)


def test_a_tail_that_cancels_is_noticed_in_one_component_among_many_variables():
    tail, _, exact = CANCELLED["1 - tanh"]

    def f(x):
        return np.column_stack([exp(-x[:, 0]), tail(x[:, 0]) * 2 * x[:, 1:].mean(axis=1)])

    result = quietly(q.quad, f, [HALF] + [UNIT] * 4, rtol=1e-5)
    assert not result.converged
    assert np.all(np.abs(result.value - [1, exact]) <= result.error)


@pytest.mark.parametrize(
    ("f", "exact"),
    [
        (lambda x: exp(-x) * (x < 6), 1 - exp(-6)),
        (lambda x: (exp(-x) * (x < 6)).astype(np.float32), 1 - exp(-6)),
        (lambda x: sqrt(np.maximum(9 - x, 0)), 18),
        (lambda x: np.maximum(np.floor(6 - x), 0), 15),
    ],
)
def test_a_function_that_really_ends_is_not_taken_for_one_that_cancels(f, exact):
    assert_solved(quietly(q.quad, of_one_variable(f), HALF, rtol=2e-4), exact, 2e-4)


@pytest.mark.parametrize("seed", range(4))
def test_a_function_that_overflows_on_its_way_to_infinity_has_no_integral(seed):
    result = quietly(q.quad, lambda x: exp(1 / x), UNIT, seed=seed)
    assert "may not exist" in result.doubt


def test_the_error_covers_a_pole_inside_the_interval():
    exact = (0.3**0.7 + 0.7**0.7) / 0.7
    for seed in range(20):
        result = quietly(q.quad, lambda x: abs(x - 0.3) ** -0.3, UNIT, rtol=3e-3, seed=seed)
        assert result.converged
        assert abs(result.value - exact) <= result.error


@pytest.mark.parametrize(
    ("f", "exact"),
    [
        (lambda x: 1 / x - log(1 + 1 / x), 2 * log(2) - 1),
        (lambda x: pi / 2 - np.arctan(x) - 1 / x, 1 - pi / 4 - log(2) / 2),
    ],
)
@pytest.mark.parametrize("seed", range(2))
def test_the_search_for_peaks_stays_out_of_a_tail_that_is_mere_noise(f, exact, seed):
    assert_solved(quietly(q.quad, f, (1, inf), rtol=1e-4, seed=seed), exact, 1e-4)


def test_an_expectation_is_examined_in_the_far_tail():
    assert "may not exist" in quietly(q.expect, exp, stats.lognorm(0.25)).doubt
    assert "no real value" in quietly(q.expect, log, stats.norm(10)).doubt
