"""The views that choose weights and say what they mean, checked against their definitions."""

import itertools
import math
import re

import numpy as np
import pytest
from hypothesis import given, seed
from hypothesis import strategies as st

import qmclib as q
from qmclib.explorer import jobs, lattices
from qmclib.explorer.views.weights import running_times
from qmclib.explorer.views.weights.tradeoff import Tradeoff
from tests.browser.views import view_groups, view_keys
from tests.explorer.pages import check_page, check_presets, run_page

# Three variables and few points keep the sums over all subsets short.
SMALL = {"b": "1, 0.5, 0.1", "order_bounds": "k!", "built": "10", "n": "61"}
B = [1, 0.5, 0.1]
SUBSETS = [u for size in (1, 2, 3) for u in itertools.combinations(range(3), size)]
MAX_SUMMARY_CHARACTERS = 330


def summary(run):
    return run.scene.caption.partition("\n\n")[0].replace("**", "")


def set_weight(product, order, u):
    return order[len(u) - 1] * math.prod(product[j] for j in u)


def norm_by_definition(product, order):
    terms = [
        (math.factorial(len(u)) * math.prod(B[j] for j in u)) ** 2 / set_weight(product, order, u)
        for u in SUBSETS
    ]
    return math.sqrt(sum(terms))


def error_by_definition(product, order, lattice):
    x = np.outer(np.arange(lattice.n), lattice.vector) % lattice.n / lattice.n
    bernoulli = x**2 - x + 1 / 6
    terms = [set_weight(product, order, u) * bernoulli[:, u].prod(axis=1).mean() for u in SUBSETS]
    return math.sqrt(sum(terms))


@pytest.fixture
def downloads(monkeypatch):
    """The lattices that the page offers for download, by the keys of their buttons."""
    offered = {}
    monkeypatch.setattr(
        lattices, "download", lambda lattice, _, key, **__: offered.update({key: lattice})
    )
    return offered


def test_the_groups_list_every_view_in_order():
    assert [key for group in view_groups("weights") for key in group] == view_keys("weights")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "view"),
    [("", "bounds"), ("present=1", "bounds"), ("alpha=1&dim=12", "dimension")],
)
def test_a_link_without_a_view_keeps_its_figure(query, view):
    assert run_page(f"weights?{query}").parameters["view"] == view


def test_a_tab_opens_the_first_view_of_its_group():
    run = run_page("weights?view=unknown&variables=2")
    run = run.set_widget("view-group", "What does a weight mean?")
    assert run.parameters["view"] == "tradeoff"
    assert run.set("view", "textbook").scene.name == "textbook-weights"


@pytest.mark.slow
@pytest.mark.parametrize("view", ["bounds", "unknown", "tradeoff", "textbook"])
def test_presets_and_their_snippets(view):
    for run in check_presets(f"weights?view={view}&built=10").values():
        assert len(summary(run)) <= MAX_SUMMARY_CHARACTERS


@pytest.mark.slow
@pytest.mark.parametrize("view", ["bounds", "tradeoff", "textbook"])
@pytest.mark.parametrize(
    "state",
    [
        {"variables": "1"},
        {"b": "0, 1, 0", "order_bounds": "1"},
        {"b": "100", "order_bounds": "k!^3", "variables": "6"},
        {"b": "1e-9/j", "order_bounds": "1, 1, 0, 0, 0, 0", "variables": "3", "n": "2"},
    ],
)
def test_unusual_bounds(view, state):
    check_page(f"weights?view={view}&built=10&n=64", state)


@pytest.mark.parametrize(
    ("view", "state", "message"),
    [
        ("bounds", {"b": "j^"}, "bounds bⱼ"),
        ("bounds", {"b": "1 - j"}, "not negative"),
        ("bounds", {"b": "1, 1", "order_bounds": "1, 2"}, "k = 1 to 4"),
        ("bounds", {"b": "0", "variables": "2"}, "constant"),
        ("bounds", {"variables": "1000"}, "Reduce the points"),
        ("textbook", {"order_bounds": "0", "variables": "2"}, "constant"),
        ("tradeoff", {"b": "1, 0"}, "Choose another variable"),
        ("tradeoff", {"order_bounds": "1e200", "variables": "2"}, "Rescale"),
    ],
)
def test_bad_bounds_get_a_message(view, state, message):
    run = run_page(f"weights?view={view}", state)
    assert message in " ".join(run.messages())
    assert run.app.text_input, "the controls are gone"


def test_the_answer_is_the_first_size_that_meets_the_target_and_its_vector_is_offered(downloads):
    run = run_page("weights?view=bounds&tolerance=0.003", SMALL)
    for name, alpha in ("plain", 1), ("tent", 2):
        n = downloads[f"vector-{name}"].n
        enough, fewer = (
            q.tuning.from_bounds(B, size, order=math.factorial, alpha=alpha) for size in (n, n // 2)
        )
        assert enough.bound <= 0.003 < fewer.bound
        assert downloads[f"vector-{name}"] == enough.lattice
        assert f"{n:,} points suffice with the {name} rule" in summary(run)
        assert run.data("guarantee")[f"{name}_weight"] == enough.space.weights.product
    assert "tent_measured" not in run.data("guarantee")


def test_an_extrapolated_answer_says_so_and_can_be_built(downloads):
    run = run_page("weights?view=bounds&tolerance=1e-5", SMALL)
    assert summary(run).count("roughly") == 2 and "suffice" not in summary(run)
    assert "The built guarantees (filled markers) are theorems" in summary(run)
    assert len(summary(run)) <= MAX_SUMMARY_CHARACTERS
    assert not downloads
    run.app.button("build-tent").click().run()
    n = downloads["vector-tent"].n
    assert q.tuning.from_bounds(B, n, order=math.factorial, alpha=2).bound <= 1e-5
    out_of_reach = summary(run.commit({"tolerance": "1e-20"}))
    assert out_of_reach.count("beyond the plot") == 2
    assert len(out_of_reach) <= MAX_SUMMARY_CHARACTERS


def test_the_example_is_recognized_however_it_is_typed_and_stays_below_its_guarantee():
    state = {"b": "0.5, 0.125", "order_bounds": "0.75*k!", "built": "10"}
    data = check_page("weights?view=bounds", state).data("guarantee")
    for name in "plain", "tent":
        assert np.all(np.less(data[f"{name}_measured"], data[f"{name}_bound"]))


def test_the_three_curves_and_their_minimum_match_sums_over_subsets():
    run = run_page("weights?view=tradeoff&variable=3&weight=5", SMALL)
    best = q.tuning.from_bounds(B, 61, order=math.factorial)
    product, order = best.space.weights.product, best.space.weights.order

    def factors(weight):
        moved = [*product[:2], weight]
        return norm_by_definition(moved, order), error_by_definition(moved, order, best.lattice)

    data = run.data("tradeoff")
    norm, error = np.transpose([factors(weight) for weight in data["weight"]])
    np.testing.assert_allclose([data["norm"], data["error"]], [norm, error], rtol=1e-7)
    assert np.all(np.diff(norm) < 0) and np.all(np.diff(error) > 0)
    least, where = min((math.prod(factors(x)), x) for x in np.geomspace(0.01, 1, 500))
    assert f"γ₃ ≈ {where:#.2g}." in summary(run)
    assert f"{math.prod(factors(5)) / least:.2f} times" in summary(run)
    variables = {}
    exec(run.scene.code, variables)
    np.testing.assert_allclose(variables["M"], norm, rtol=1e-9)


def test_a_lone_weight_has_no_best_value():
    assert "hardly depends" in summary(run_page("weights?view=tradeoff&variables=1&n=61"))


@seed(0)
@given(st.tuples(*[st.floats(1e-3, 1e3)] * 4))
def test_no_weight_on_the_axis_beats_the_best_one(coefficients):
    a, b, c, d = coefficients
    ends = np.array([1e-5, 1e3])
    tradeoff = Tradeoff(tuple(c + d / ends), tuple(a + b * ends))
    weights = np.append(np.geomspace(*ends, 200), tradeoff.best_weight)
    bounds = np.sqrt((a + b * weights) * (c + d / weights))
    np.testing.assert_allclose(tradeoff.factors(weights)[2], bounds, rtol=1e-12)
    assert bounds[-1] <= bounds.min() * (1 + 1e-9)


@pytest.mark.slow
def test_the_textbook_bounds_match_independent_values():
    state = {"b": "j^-2", "order_bounds": "1", "variables": "30", "n": "1999", "lambda": "0.55"}
    run = run_page("weights?view=textbook", state)
    data = run.data("textbook-weights")
    bounds = dict(zip(data["lambda"], data["textbook_bound"], strict=True))
    # The searches that gave these values may break ties differently, hence the tolerance.
    assert bounds[0.55] == pytest.approx(1.50e-3, rel=0.02)
    assert min(bounds.values()) == pytest.approx(8.49e-4, rel=0.02)
    assert data["minimized_bound"][0] < min(bounds.values())
    printed = float(re.search(r"error of at most ([0-9.]+),", summary(run))[1])
    assert bounds[0.55] <= printed < 1.01 * bounds[0.55]
    variables = {}
    exec(run.scene.code, variables)
    assert variables["bound"] == pytest.approx(bounds[0.55], rel=1e-7)


def test_the_cost_of_knowing_nothing_is_the_largest_ratio_of_the_errors(downloads):
    run = check_page("weights?view=unknown&variables=6&true_decay=5")
    data = run.data("unknown-weights")
    printed = re.findall(r"up to ([0-9.,]+) times", summary(run))
    for name, text in zip(["published", "reverse"], printed, strict=True):
        ratio = max(data[name] / data["tailored"])
        assert ratio <= float(text.replace(",", "")) < 1.1 * ratio
    assert downloads["vector"] == q.published("cbc-tent", dim=6)


@pytest.mark.slow
def test_a_suggestion_comes_with_its_vector_and_a_warning(downloads):
    run = run_page("weights?view=suggest&dim=3&top=8")
    space = q.tuning.suggest(q.integrands.h(dim=3, w=0.5)).space
    assert downloads["vector"] == q.cbc(space, 256)
    assert "estimates, not guarantees" in summary(run)


@pytest.mark.slow
def test_a_bare_visit_samples_the_worked_example():
    assert check_page("weights?view=suggest").parameters["integrand"] == "diffusion"


@pytest.mark.parametrize(("dim", "is_heavy"), [(10, False), (20, False), (100, True)])
def test_sampling_the_worked_example_is_long_work_only_in_many_dimensions(dim, is_heavy):
    seconds = running_times.suggestion(q.integrands.diffusion(1), dim)
    assert (seconds > jobs._LONG_SECONDS) == is_heavy
