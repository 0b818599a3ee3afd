"""A formula gives its limit where it has one, and nothing finite where it has none."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qmclib as q
from qmclib.formulas import formula, singularities
from qmclib.formulas.budget import Budget
from qmclib.formulas.functions import UNARY_FUNCTIONS

PI = math.pi


@pytest.mark.parametrize(
    ("text", "point", "limit"),
    [
        ("x/(exp(x)-1)", [0], 1),
        ("x/(exp(x)-1)", [1e-300], 1),
        ("1e-200 x/expm1(x)", [0], 1e-200),
        ("(1-cos(x))/x^2", [0], 1 / 2),
        ("(sin(tan(x)) - tan(sin(x)))/x^7", [0], -1 / 30),
        ("1/x - 1/(e^x-1)", [0], 1 / 2),
        ("1/sin(x)^2 - x^-2", [0], 1 / 3),
        ("x log(x)", [0], 0),
        ("x^0.01 log(x)", [0], 0),
        ("log(x) log(1-x)", [1], 0),
        ("log(x)/(1 + log(x))", [0], 1),
        ("(1-x)^0.1 log(1-x)", [1], 0),
        ("x^20/(1-cos(x^10))", [0], 2),
        ("x sin(1/x)", [0], 0),
        ("exp(-1/x)/x^2", [0], 0),
        ("x cot(x)", [0], 1),
        ("x gamma(x)", [0], 1),
        ("gamma(x) - 1/x", [0], -np.euler_gamma),
        ("erf(x)/x", [0], 2 / math.sqrt(PI)),
        ("abs(x)/x", [0], 1),
        ("acos(x)/sqrt(1-x)", [1], math.sqrt(2)),
        ("(x-x)/x", [0], 0),
        ("exp(1000x)/(1+exp(1000x))", [1], 1),
        # In the next four cases, float64 gives a value that is finite but wrong.
        ("(1+x)^(1/x)", [0], math.e),
        ("(1-x)/sin(pi x)", [1], 1 / PI),
        ("(1-x) tan(pi x/2)", [1], 2 / PI),
        ("atan(1/(x-1))", [1], -PI / 2),
        ("sin(pi x)/(1-x)", [1], PI),
        ("(x-0.1)/(x^2-0.01)", [0.1], 5),
        ("sin(3x-1)/(x-1/3)", [1 / 3], 3),
        ("x1/(exp(x1)-1) * x2/(exp(x2)-1)", [0, 0], 1),
        ("sin(x1 x2)/(x1 x2)", [0, 0], 1),
        ("sin(x1 x2)/x1", [0, 0.3], 0.3),
        ("(x1^2-x2^2)/(x1-x2)", [0.3, 0.3], 0.6),
        ("(exp(x1)-exp(x2))/(x1-x2)", [0, 0], 1),
        ("x1 x2/(x1+x2)", [0, 0], 0),
        ("x1^3 x2/(x1^4+x2^2)", [0, 0], 0),
        ("(x1+x2) log(x1+x2)", [0, 0], 0),
        ("(x1-x2) log|x1-x2|", [0.5, 0.5], 0),
        ("floor(2 x2) (sin(x1)/x1)", [0, 0.5], 1),
        ("sum(sin(j x_j)/x_j)", [0] * 4, 10),
        ("prod(x_j/(exp(x_j)-1))", [0] * 1999 + [1], 1 / (math.e - 1)),
        ("prod(sin(x_j))/prod(x_j)", [0] * 5, 1),
        ("sin(sqrt(sum(x_j^2)))/sqrt(sum(x_j^2))", [0] * 100, 1),
        ("sum(sin(x1 x_j)/x1)", [0, 0.5, 0.25], 0.75),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_formula_returns_its_limit(text, point, limit):
    assert q.formula(text, len(point))([point])[0] == pytest.approx(limit, rel=1e-14, abs=0)


@pytest.mark.parametrize(
    ("text", "point"),
    [
        *((text, [0]) for text in ("1/x", "sin(x)/x^2", "x/x^1.001", "log(log(1/x))", "sin(1/x)")),
        *((text, [0]) for text in ("sin(x)/x + 1e-40 log(x)", "sign(sin(1/x))", "x/sqrt(-x)")),
        ("1/x - floor(1/x)", [0]),
        ("abs(x-0.3)/(x-0.3)", [0.3]),
        ("1/sin(pi x)", [1]),
        ("log(sin(pi x))", [1]),
        ("tan(pi x)", [0.5]),
        ("1/(x^2-0.01)", [0.1]),
        ("1/(x-pi/4)", [PI / 4]),
        ("x1/(x1+x2)", [0, 0]),
        ("x1 x2/(x1^2+x2^2)", [0, 0]),
        ("atan(x1/x2)", [0, 0]),
        ("x1^2 x2/(x1^4+x2^2)", [0, 0]),
        ("x1^7 x2^3/(x1^14+x2^6)", [0, 0]),
        ("x1 x2 x3^2/(x1^2+x2^4+x3^8)", [0, 0, 0]),
        ("x1^9/x2", [0, 0]),
        ("x1 log(x2)", [0, 0]),
        ("(x1^5+x2^5)/(x1-3x2)", [0, 0]),
        ("x1^6/(x1^2-x2)^2", [0, 0]),
        ("(x1-0.5)(x2-0.5)/(x1+x2-1)", [0.5, 0.5]),
        ("(1-x1)/(sin(pi x1)+x2)", [1, 0]),
        ("x1/sum(x_j)", [0] * 30),
        ("prod(x_j)/sum(x_j)^8", [0] * 8),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_poles_and_path_dependent_limits_are_not_finite(text, point):
    assert not np.isfinite(q.formula(text, len(point))([point])[0])


def test_values_beside_a_removable_singularity_keep_their_digits():
    x = 2.0 ** -np.arange(0, 80, 0.7)
    with mpmath.workprec(400):
        exact = [float((1 - mpmath.cos(t)) / mpmath.mpf(t) ** 2) for t in x]
    assert q.formula("(1-cos(x))/x^2", 1)(x[:, None]) == pytest.approx(exact, rel=1e-9)


def test_a_rule_accepts_a_removable_singularity_at_a_node_but_not_a_pole():
    rule = q.TentRule(q.Lattice([1], 2**12))
    exact = float(mpmath.quad(lambda x: x / mpmath.expm1(x), [0, 1]))
    assert q.integrate(q.formula("x/(exp(x)-1)", 1), rule).value == pytest.approx(exact, abs=1e-8)
    with pytest.raises(ValueError, match="node"):
        q.integrate(q.formula("1/(exp(x)-1)", 1), rule)


def test_ordinary_points_need_no_limits_and_repeated_failures_stop_the_search(monkeypatch):
    calls = []
    monkeypatch.setattr(singularities, "value_or_limit", lambda *_: calls.append(1) or (np.nan, 1))
    points = np.random.default_rng(0).random((10_000, 3))
    for text in ("sin(x1)/x1", "prod(1/sqrt(x_j))", "1/(1e-9 (1 + sum(x_j)))", "tan(3 x2)"):
        q.formula(text, 3)(points)
    assert not calls
    assert np.isnan(q.formula("log(x1 - 2)", 3)(points)).all()
    assert 0 < len(calls) < 100


@pytest.mark.slow
@settings(max_examples=40, deadline=None)
@given(st.sampled_from(list(UNARY_FUNCTIONS)), st.integers(1, 19))
def test_a_difference_quotient_gives_the_derivative(name, twentieths):
    a = twentieths / 20
    shift = 1 if name == "acosh" else 0  # The domain of acosh starts at 1.
    f = q.formula(f"{name}(x + {shift})", 1)
    slope = np.diff(f([[a - 1e-6], [a + 1e-6]]))[0] / 2e-6
    quotient = q.formula(f"({f.text} - {name}({a} + {shift}))/(x - {a})", 1)
    assert quotient([[a]])[0] == pytest.approx(slope, rel=1e-7, abs=1e-8)


def test_the_floats_beside_a_pole_have_their_finite_values():
    points = [[1 - 2.0**-52], [1 - 2.0**-53], [1.0]]
    assert formula("1/(1 - x)", 1)(points).tolist() == [2.0**52, 2.0**53, math.inf]


@pytest.fixture
def recomputations(monkeypatch):
    """Make each value in multiple precision cost 100 steps, and list the points that get one."""
    points = []

    def value_or_limit(node, coordinates, axis_of_j, dim):
        points.append(coordinates)
        return 1.0, 100

    monkeypatch.setattr(singularities, "value_or_limit", value_or_limit)
    return points


@pytest.mark.parametrize("text", ["exp(2000x)/(1 + exp(2000x))", "(1 - cos(x/1e9))/(x/1e9)^2"])
def test_too_many_failures_of_float64_are_refused_early(text, recomputations):
    with pytest.raises(ValueError, match="would take too long"):
        q.formula(text, 1)(np.linspace(0.5, 1, 10_000)[:, None])
    assert len(recomputations) < 200


def test_equal_coordinates_share_one_recomputation(recomputations):
    points = np.column_stack([np.tile([0.5, 1], 5000), np.linspace(0, 1, 10_000)])
    values = q.formula("x2 + exp(2000 x1)/(1 + exp(2000 x1))", 2)(points)
    assert len(recomputations) == 2 and (values == 1 + points[:, 1]).all()


def test_calls_can_share_a_budget(recomputations):
    f = q.formula("exp(2000x)/(1 + exp(2000x))", 1)
    with Budget(1000).shared(), pytest.raises(ValueError, match="would take too long"):
        for x in np.linspace(0.5, 1, 20):
            f([[x]])
    assert len(recomputations) == 11
    assert f([[1.0]]) == [1]


def test_all_samples_of_quad_share_one_budget(monkeypatch):
    monkeypatch.setattr("qmclib.automatic.reports._MAX_PRECISE_STEPS", 20_000)
    with pytest.raises(ValueError, match="would take too long"):
        q.quad(q.formula("sin(1/x)/(1-cos(x))*x^2", 1), (0, 1))
