"""The integrate page."""

import math
import re
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special

import qmclib as q
from qmclib.explorer.views.integrate.captions import sparse_grid_comparison
from qmclib.explorer.views.integrate.computation import RunStep
from qmclib.explorer.views.integrate.digit_column import scale_exponent, split_digits
from qmclib.explorer.views.integrate.presets import PRESETS
from tests.explorer.pages import check_page, check_presets, run_page


def call_price():
    deviation = 0.2 * math.sqrt(2 * np.sum((np.pi * (np.arange(16) + 0.5)) ** -4.0))
    d = 0.015 / deviation
    forward = math.exp(0.015 + deviation**2 / 2)
    return 100 * math.exp(-0.05) * (forward * special.ndtr(d + deviation) - special.ndtr(d))


def resistivity():
    a = np.sin(np.arange(1, 101.0)) / np.arange(1, 101.0) ** 2 / 2
    return integrate.quad(lambda t: math.exp(-t) * np.prod(np.sinh(t * a) / (t * a)), 0, 150)[0]


@pytest.mark.slow
def test_each_preset_shows_only_digits_of_its_true_value():
    exact_values = {
        "Asian option": call_price(),
        "Probability": special.ndtr(1 / math.sqrt(1 + np.sum(np.arange(1, 11.0) ** -4))),
        "Reciprocal": resistivity(),
        "Pole": 4,
        "Half line": math.sqrt(math.pi) / 2 * (2 / 5 * (4**2.5 - 1) - 2 / 3 * (4**1.5 - 1)),
        "Heated rod": q.integrands.diffusion(20).exact,
        "Sparse grid wins": special.exprel(1 / np.arange(1, 9)).prod(),
        "Lattice wins": (2 - math.exp(-1 / 3) - math.exp(-2 / 3)) ** 8,
        "Triangle": math.sin(1) - math.sin(2) / 2,
        "Disc": math.pi * (1 - 1 / math.e),
    }
    for title, run in check_presets("integrate").items():
        printed = re.match(r"The integral is \*\*([\d.]+)\*\*", run.scene.caption)[1]
        assert printed == f"{exact_values[title]:.{len(printed.partition('.')[2])}f}"
        assert len(printed.replace(".", "").lstrip("0")) >= int(PRESETS[title]["digits"]) - 1
        # The only note that a preset may have is the description of the diffusion problem.
        notes = [note for note in run.messages("note") if "evenly heated rod" not in note]
        assert notes == [] and "for Sobol' points" in run.text
        if title.endswith("wins"):
            verdict = "is cheaper here" if title == "Sparse grid wins" else "still differs"
            assert f"A sparse grid {verdict}" in run.text


@pytest.mark.parametrize(
    ("distances", "phrase"),
    [
        (
            {1: 0, 3: 1, 7: 0, 15: 0, 31: 0},
            "cheaper here**: it comes within 0.02 of this value after 7",
        ),
        ({31: 1, 63: 0, 127: 0, 255: 0}, "A sparse grid comes within 0.02 of this value after 63"),
        ({31: 1, 63: 0.01}, "is within 0.02 of this value after 63"),
        ({7: 0, 15: 0, 31: 0, 63: 0.3}, "still differs by about 0.3 after 63"),
    ],
)
def test_the_sparse_grid_is_called_cheaper_only_if_it_agrees_early_and_stays(distances, phrase):
    assert phrase in sparse_grid_comparison(RunStep(100, 1, 0.0095, 0.019), distances)
    assert sparse_grid_comparison(RunStep(100, 1, 0.0095, math.inf), distances) == ""


def test_the_sparse_grid_need_only_reach_the_digits_that_are_wanted():
    last, distances = RunStep(1000, 1, 1e-15, 2e-15), {10: 0.1, 20: 1e-4, 40: 1e-6, 80: 1e-8}
    sentence = sparse_grid_comparison(last, distances, allowed_error=0.00045)
    assert "cheaper here" in sentence and "after 20 evaluations" in sentence


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.one_of(st.floats(-1e9, 1e9), st.sampled_from([1, 0.25, 9.99999, 100.0001, -1e-7])),
    st.floats(-12, 1),
    st.floats(-1, 1),
)
def test_certain_digits_hold_for_every_value_in_the_interval(value, exponent, offset):
    radius = max(abs(value), 1e-20) * 10**exponent
    step = RunStep(100, value, radius / 2, radius)
    certain, _ = split_digits(step, step, 12)
    if re.search(r"\d", certain) and (
        "." in certain or certain == "".join(split_digits(step, step, 12))
    ):
        printed = Decimal(certain.replace("−", "-"))
        exact = Decimal(value + offset * radius).scaleb(-scale_exponent(step))
        assert abs(exact - printed) <= Decimal(1).scaleb(printed.as_tuple().exponent)


def test_certain_digits_of_particular_steps():
    last = RunStep(1, 0.57258126, 1e-8, 2e-8)
    assert split_digits(RunStep(1, 0.5725, 1e-4, 2e-4), last, 6) == ("0.572", "500")
    # This step has an error bar of 0, but the last step contradicts it.
    assert split_digits(RunStep(1, 0.6, 0, 0), last, 3) == ("0.", "599")
    assert split_digits(RunStep(1, 0.6, 0, math.inf), last, 3) == ("", "0.599")
    one = RunStep(1, 0.99999999, 1e-6, 2e-6)
    assert split_digits(one, one, 8) == ("1.0000", "····")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("choice", "plan"),
    [
        ("use_transform=plain", {"transform": "plain"}),
        ("use_weights=equal", {"weights": [1] * 10}),
        (
            "use_weights=own&weights=2^-j&use_alpha=3",
            {"weights": 0.5 ** np.arange(1, 11), "alpha": 3},
        ),
        (
            "use_order=reversed&use_vector=own&lattice=hkkn",
            {"order": range(9, -1, -1), "lattice": q.published("hkkn")},
        ),
    ],
)
def test_the_caption_gives_the_cost_of_overriding_the_plan(choice, plan):
    text = check_page(f"integrate?digits=4&{choice}").scene.caption
    f = q.formula("exp(sum(x_j / j^2))", 10)
    options = {"rtol": 1e-4 / 4, "max_evaluations": 2**22}
    own, automatic = (q.quad(f, [(0, 1)] * 10, plan=p, **options) for p in (q.Plan(**plan), None))
    ratio = float(re.search(r"Your choices take ([\d.]+) times", text)[1])
    assert ratio == float(f"{own.evaluations / automatic.evaluations:.2g}")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The tolerance")
@pytest.mark.parametrize(
    ("link", "phrase"),
    [
        ("formula=1/x&dim=1", "No digit is certain"),
        ("formula=0&dim=3", "The integral is **0**"),
        ("formula=x^3&dim=1&domain=box&places=absolute", "**0 to within"),
        ("formula=1e-90+exp(x)&dim=1", "1.7182818\u00a0×\u00a010⁻⁹⁰"),
        ("integrand=keister&dim=1", "**1.380388"),
        ("dim=1&formula=floor(x%2B0.37)&effort=12", "**0.4**"),
    ],
)
def test_unusual_integrals_are_stated_with_their_certain_digits(link, phrase):
    assert phrase in check_page(f"integrate?{link}").scene.caption


@pytest.mark.parametrize(
    ("link", "phrase"),
    [
        ("domain=box&bounds=1..1", "exactly 0"),
        ("formula=log(x)&dim=1&domain=normal", "is nan at"),
        ("dim=100&effort=26", "Reduce the evaluations"),
    ],
)
def test_dead_ends_are_explained(link, phrase):
    assert phrase in run_page(f"integrate?{link}").messages()[0]


@pytest.mark.slow
def test_the_function_and_its_domain_carry_over_to_other_pages():
    run = run_page("integrate?digits=3").preset("Half line")
    (integral,) = run.data("integral")["integral"]
    run = run.go("convergence?m=12&rules=none&baselines=shifted-tent")
    assert run.data("convergence")["value"][-1] == pytest.approx(integral, rel=1e-4)
    assert run.go("weights?view=suggest&top=8").data("suggestion")["coordinate"] == range(1, 3)


def test_a_bound_may_depend_on_an_earlier_variable():
    query = "integrand=formula&formula=x1*x2&dim=2&domain=box&bounds=0..1,0..x1"
    scene = check_page(f"integrate?{query}").scene
    assert scene.data["integral"] == pytest.approx([1 / 8], rel=1e-7)
    assert scene.heading.endswith("for $x_{1}$ from 0 to 1 and $x_{2}$ from 0 to $x_{1}$")
    check_page(f"convergence?{query}")
