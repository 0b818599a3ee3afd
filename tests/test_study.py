import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qmclib as q
from qmclib import comparison, digits
from qmclib.study import Level

RULES = [q.PlainRule, q.TentRule, q.SymmetrizedRule]


def last(study):
    return list(study)[-1]


@pytest.mark.parametrize("rule", RULES)
@given(st.lists(st.integers(0, 99), min_size=2, max_size=2), st.sampled_from([1, 7, 24, 60, 64]))
def test_every_level_equals_a_fresh_integration(rule, vector, n):
    f = q.integrands.h(2)
    study = list(q.convergence(f, rule(q.Lattice(vector, n))))
    assert study[-1].n == n
    for level in study:
        fresh = q.integrate(f, rule(q.Lattice(vector, level.n)))
        assert level.value == pytest.approx(fresh.value, rel=1e-15)
        assert level.error == abs(level.value - 1)


@pytest.mark.parametrize("shift", [[0.5, 0.25], [1 / 64, 3 / 64], [0.123, 0.789]])
def test_shifted_levels_equal_fresh_integrations(shift):
    f = q.integrands.h(2)
    for level in q.convergence(f, q.TentRule(q.Lattice([1, 27], 64), shift)):
        fresh = q.integrate(f, q.TentRule(q.Lattice([1, 27], level.n), shift))
        assert level.value == pytest.approx(fresh.value, rel=1e-15)


@pytest.mark.parametrize("rule", RULES)
def test_levels_are_lazy_and_reuse_earlier_nodes(rule):
    seen = []

    def f(x):
        seen.extend(map(tuple, x))
        return x[:, 0]

    finest = rule(q.published("hkkn", dim=3, n=512))
    study = q.convergence(f, finest)
    first = next(study)
    assert (first.n, first.error, len(seen)) == (2, None, first.evaluations)
    assert last(study).evaluations == len(seen) == len(set(seen)) == finest.size


def test_rates_of_the_rectangle_and_trapezoidal_rules():
    lattice, f = q.Lattice([1], 2**14), q.formula("exp(x)", 1)
    for rule, order in [(q.PlainRule, 1), (q.TentRule, 2)]:
        study = q.convergence(f, rule(lattice), exact=math.e - 1)
        assert q.fit_rate(study) == pytest.approx(order, abs=0.01)


def test_cancellation_in_a_formula_raises_the_floor():
    f = q.formula("(1e8 + x/3) - 1e8", 1)
    level = last(q.convergence(f, q.TentRule(q.Lattice([1], 8)), exact=1 / 6))
    assert 1e-12 < level.error < level.floor


def test_the_fit_ignores_the_rounding_floor():
    study = [Level(2**m, 2**m, 1, max(16.0**-m, 2e-16), 9e-16, 0) for m in range(1, 21)]
    assert q.fit_rate(study) == pytest.approx(4)
    assert q.fit_rate(study[12:]) is None
    assert q.fit_rate(study, uncertainty=1e-3) is None


@pytest.mark.parametrize(
    ("panel", "errors"),
    [
        (1, ["7.4e-06", "2.8e-13", "2.3e-11"]),
        (2, ["1.5e+04", "1.8e-01", "1.1e-04"]),
        (3, ["2.9e-07", "1.6e-13", "9.5e-09"]),
        (4, ["2.3e-02", "1.3e-03", "1.3e-03"]),
        (5, ["1.1e+00", "8.6e-02", "7.5e-03"]),
    ],
)
def test_figure_1_ends_at_the_known_errors_and_counts(panel, errors):
    integrand, dim, w = comparison.FIGURE_1[panel]
    methods = ("plain", "tent", "symmetrized")
    ends = [comparison.figure_1_study(integrand(dim, w), method)[-1] for method in methods]
    assert [f"{end.error:.1e}" for end in ends] == errors
    assert [end.evaluations for end in ends] == [2**20, 2**20, 2**20 + 1]


@pytest.mark.parametrize(
    ("text", "dim", "exact", "wanted"),
    [
        ("exp(sum(x_j))", 3, (math.e - 1) ** 3, 1e-9),
        ("abs(x - 1/3)", 1, 5 / 18, 1e-8),
        ("1/sqrt(x1) + x2", 2, 2.5, 1e-3),
        ("1/sqrt(1 - x)", 1, 2, 1e-4),
        ("ln(1 - x)", 1, -1, 1e-4),
        ("prod(1 + (x_j - 0.5)/j)", 20, 1, 1e-4),
    ],
)
def test_a_computed_reference_is_within_its_uncertainty(text, dim, exact, wanted):
    value, uncertainty = comparison.reference_value(q.formula(text, dim), dim, 2**18)
    assert abs(value - exact) <= uncertainty < wanted


def test_one_failing_study_does_not_stop_the_others():
    f, lattice = q.integrands.keister(2), q.published("hkkn", dim=2)
    curves = [comparison.Curve(m, f, lattice, 64, 0, f.exact) for m in ("tent", "shifted-tent")]
    steps = list(comparison.interleaved({curve.method: curve.levels() for curve in curves}))
    assert steps[0][0] == "tent" and "shift" in str(steps[0][1])
    assert [level.n for _, level in steps[1:]] == [2, 4, 8, 16, 32, 64]


@pytest.mark.parametrize(
    ("value", "uncertainty", "text"),
    [
        (1.2345e-7, 0, "1.23 × 10⁻⁷"),
        (-0.012345, 1e-4, "−0.012"),
        (999.96, 0, "1.00 × 10³"),
        (0.25, 0.001, "0.25"),
        (0.1499, 0.01, "about 0.1"),
        (1e-16, 1e-15, "below resolution"),
    ],
)
def test_only_certain_digits_are_printed(value, uncertainty, text):
    assert digits.pretty(value, uncertainty).split() == text.split()


@given(st.floats(1e-30, 1e30), st.floats(1e-12, 1), st.floats(-1, 1))
def test_certain_digits_hold_for_any_value_in_the_range(value, relative, where):
    count = digits.certain_digits(value, value * relative)
    truth = np.clip(value + where * value * relative, value - value * relative, None)
    assert count == 0 or f"{truth:.{count - 1}e}" == f"{value:.{count - 1}e}"
