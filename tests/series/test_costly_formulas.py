"""A formula that needs much work in multiple precision gets a right answer or a refusal."""

import math

import pytest
from scipy.integrate import quad

import qmclib as q
from qmclib.approximation import sampling
from qmclib.formulas import singularities
from qmclib.formulas.numerical_limits import value_or_limit
from qmclib.smoothness import piecewise_formulas

# A small budget keeps these tests quick.
STEPS = 8000
OSCILLATING = "sin(1/x)/(1-cos(x))*x^2"


@pytest.fixture
def steps(monkeypatch):
    """List the steps of each value that is recomputed."""
    spent = []

    def counting(*arguments):
        value, count = value_or_limit(*arguments)
        spent.append(count)
        assert sum(spent) < 3 * STEPS
        return value, count

    monkeypatch.setattr(singularities, "value_or_limit", counting)
    monkeypatch.setattr(sampling, "_STEPS_PER_STAGE", STEPS)
    return spent


def test_refinement_stops_at_the_budget_with_a_true_noise_floor(steps):
    series = q.series.cosine_coefficients(q.formula(OSCILLATING, 1), 1)
    # The substitution t = 1/x turns the mean into a Fourier integral.
    mean, _ = quad(
        lambda t: t**-4 / (2 * math.sin(0.5 / t) ** 2), 1, math.inf, weight="sin", wvar=1
    )
    assert abs(series.values[0] - mean) <= series.noise_floor < 0.05
    assert sum(steps) < STEPS + 100


def test_a_verdict_that_would_cost_too_much_is_cannot_tell(steps):
    assert q.series.membership(q.formula(OSCILLATING, 1), q.Sobolev(1, [1])).inside is None


def test_a_steep_analytic_function_is_not_ruled_out_for_lack_of_samples(steps):
    # This function overflows only near x = 1, and its coefficients decay slowly at first.
    f = q.formula("exp(720x)/(1 + exp(720x)) + tanh(1e5 x)", 1)
    assert q.series.membership(f, q.Cosine(1, [1])).inside is not False


@pytest.mark.slow
def test_a_surface_falls_back_on_equal_panels():
    series = q.series.cosine_coefficients(q.formula("(1 - cos(x1 x2))/(x1 x2)^2", 2), 1)
    # The Taylor series is integrated term by term.
    mean = sum((-1) ** k / math.factorial(2 * k + 2) / (2 * k + 1) ** 2 for k in range(10))
    assert abs(series.values[0, 0] - mean) <= series.noise_floor < 1e-8


def test_a_refusal_names_its_cause_and_is_reached_only_once(steps):
    f = q.formula("gamma(1000x + 1)/gamma(1000x + 1.5)", 1)
    for _ in range(3):
        with pytest.raises(ValueError, match="overflows or loses its digits"):
            q.series.norm(f, q.Cosine(1, [1]))
    assert len(steps) <= 128


def test_narrow_pieces_share_one_budget(monkeypatch):
    monkeypatch.setattr(piecewise_formulas, "work_limit", lambda digits: 3000)
    with pytest.raises(ValueError, match="would take too long"):
        q.series.norm(q.formula("1e40 max(0, 1e-14 - sin(10x)^2)^3", 1), q.Sobolev(1, [1]))
