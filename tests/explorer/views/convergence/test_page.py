"""The convergence page."""

import numpy as np
import pytest

import qmclib as q
from qmclib.explorer.views.convergence.captions import sparse_grid_verdict
from tests.explorer.claims import words
from tests.explorer.pages import check_page, check_presets, run_page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preset", "order"),
    [
        ("Symmetrized wins", ["symmetrized", "tent", "plain"]),
        ("Higher-order nets", ["net3", "net2", "sobol"]),
        ("Periodizing fails", ["tent", "monte-carlo", "sine"]),
        ("Sparse grid wins", ["sparse-grid", "tent"]),
        ("Sparse grid loses", ["tent", "sparse-grid"]),
    ],
)
def test_convergence_presets_rank_the_methods_as_their_titles_say(preset, order):
    data = run_page("convergence", run_page("convergence").presets[preset]).data("convergence")
    final = dict(zip(data["method"], data["error"], strict=True))
    assert sorted(order, key=final.get) == order


@pytest.mark.parametrize(
    ("grid_errors", "uncertainty", "phrase"),
    [
        ([1e-9, 1e-2, 1e-5, 1e-6], 0, "grid wins**: from 4 evaluations on"),
        ([1, 1, 1, 1e-2], 0, "tent rule beats the sparse grid**: with 8 evaluations"),
        ([1, 1, 1e-5, 1e-6], 1e-3, "no clear winner"),
        ([1, 1, 1, 1e-6, 1e-7], 0, "grid wins**: from 8 evaluations on"),
        ([1, 1, 1, 1, 1e-6], 0, "no clear winner"),  # It is ahead only with more evaluations.
    ],
)
def test_the_verdict_on_the_sparse_grid(grid_errors, uncertainty, phrase):
    def study(errors):
        return [q.Level(2**m, 2**m, error, error, 1e-15, 0) for m, error in enumerate(errors)]

    studies = {"tent": study([1, 0.1, 0.01, 1e-4]), "sparse-grid": study(grid_errors)}
    assert phrase in sparse_grid_verdict(studies, uncertainty)


def test_intervals_miss_a_narrow_peak_too_often():
    values = run_page("convergence?view=intervals").presets["A narrow peak"]
    text = run_page("convergence?view=intervals", values).text
    assert int(text.split(" of 60**")[0].rpartition("*")[2]) < 48


@pytest.mark.slow
@pytest.mark.parametrize(
    "link",
    [
        "convergence?view=figure1",
        "convergence?view=intervals",
        "convergence?against=seconds&m=10&baselines=halton,shifted-tent,sine,sparse-grid",
        "convergence?integrand=formula&formula=sqrt(x1%2Bx2)&dim=2&m=10",
        "convergence?integrand=formula&formula=exp(x)&dim=1&exact=e-1&m=10",
        "convergence?integrand=formula&formula=0&dim=1&m=8",
        "convergence?integrand=keister&m=10&baselines=shifted-tent",
        "convergence?lattice=1021:1,374,428&dim=3&m=12",
    ],
)
def test_views_work_and_their_snippets_give_their_numbers(link):
    check_page(link)


@pytest.mark.slow
@pytest.mark.parametrize("link", ["convergence", "convergence?view=intervals"])
def test_presets(link):
    check_presets(link)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("link", "kind", "phrase"),
    [
        ("convergence?dim=30&m=10", "note", "symmetrized rule is left out"),
        ("convergence?lattice=55:1,34&m=10", "note", "cbc-a2 stands in"),
        ("convergence?integrand=keister&m=8", "note", "shift the rule"),
        ("convergence?rules=none&baselines=none", "problem", "Choose a rule"),
        ("convergence?integrand=formula&formula=x9", "problem", "x9"),
        ("convergence?m=26&dim=100&baselines=net3", "problem", "Reduce the evaluations"),
        ("convergence?m=99&dim=1", "problem", "Ignored m"),
        ("convergence?m=8&level=9", "problem", "Ignored level"),
        ("convergence?m=8&nodes=halton", "problem", "Ignored nodes"),
        ("convergence?w=nan&m=8", "problem", "Ignored w"),
    ],
)
def test_dead_ends_are_explained(link, kind, phrase):
    assert any(phrase in message for message in run_page(link).messages(kind))


TYPED = "convergence?integrand=formula&formula=x1%2Bx2&dim=2&exact=1&m=8"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("view", "name", "value", "integral"),
    [
        ("live", "formula", "x1*x2/3", "0.0833"),
        ("live", "dim", "3", "1"),
        ("intervals", "formula", "x1/3", "0.1666"),
    ],
)
def test_an_exact_value_is_cleared_when_its_formula_or_dimension_changes(
    view, name, value, integral
):
    run = run_page(f"{TYPED}&view={view}&shifts=2").set("seed", 1)
    assert "the value that was given, 1" in run.text
    given, first_run = run.parameters, run

    def previewed(values):
        frame = first_run.preview(values, 20)
        return frame["notice"] + frame["more"]

    assert "the value that was given, 1" in previewed(given | {"seed": "2"})
    assert f"a computed reference, {integral}" in previewed(given | {name: value})
    run = run.set(name, value)
    assert run.app.text_input("control-exact").value == ""
    assert f"a computed reference, {integral}" in run.text and "cleared" in run.messages("note")[0]
    # A browser may still be at the state from before that run.
    assert "a computed reference" in previewed(given | {name: value})
    assert "the value that was given, 1" in run.set("exact", "1").text


def test_a_wrong_exact_value_is_questioned():
    assert run_page(TYPED).messages("note") == []
    assert "looks wrong" in run_page(TYPED.replace("exact=1", "exact=1.01")).messages("note")[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "phrase"),
    [
        ("nodes=symmetrized&level=3&dim=4", "with 65 nodes. All are drawn over a slice"),
        ("nodes=sobol&level=12&dim=3", "those for $n$ = 1,024, which are among them"),
        ("nodes=sine&baselines=sine&dim=2", "drawn over a map of $f$"),
        ("nodes=monte-carlo&level=0&dim=1", "with 1 node. It is drawn on the graph of $f$"),
        ("nodes=plain&lattice=2003:1,765&dim=2", "shows a random sample"),
        ("integrand=keister&dim=3", "The chosen curve was left out"),
        ("integrand=formula&formula=x3&dim=3", "are equal up to rounding"),
        ("integrand=formula&formula=1/sqrt(abs(x3-0.5))&dim=3&exact=sqrt(8)", "is not finite"),
    ],
)
def test_the_caption_says_which_nodes_and_which_slice_are_drawn(query, phrase):
    assert phrase in words(check_page(f"convergence?m=12&{query}"))


def test_in_one_dimension_the_nodes_lie_on_the_graph():
    run = run_page("convergence?integrand=formula&formula=x^2&dim=1&exact=1/3&m=6&level=3")
    nodes = run.scene.panels[1].data[1]
    assert sorted(nodes.x) == [0, 0.25, 0.5, 0.75, 1]
    np.testing.assert_array_equal(nodes.y, np.square(nodes.x))


@pytest.mark.slow
def test_cached_curves_are_redrawn_during_a_drag_even_if_they_were_slow_to_compute():
    run = run_page("convergence?m=18")
    frame = run.preview({"m": "18", "level": "5"}, 0.001)
    size = q.TentRule(q.published("hkkn", dim=8, n=32)).size
    assert f"with {size} nodes" in frame["notice"]


@pytest.mark.parametrize(
    ("formula", "dim", "cause"),
    [
        ("max(0,sign(1-sum(x_j)))", 10, "every value was equal"),
        ("1/x", 1, "heavy tails"),
        ("x^-0.99", 1, "heavy tails"),
    ],
)
def test_no_reference_is_given_when_sampling_cannot_determine_the_integral(formula, dim, cause):
    run = run_page("convergence?integrand=formula&m=8", {"formula": formula, "dim": str(dim)})
    assert cause in run.messages()[0] and not run.offers


def test_the_caption_gives_the_measured_rate_of_a_nonperiodic_function():
    # The periodic extensions of x1² and −x2 have opposite jumps, whose first-order errors cancel.
    run = run_page("convergence?integrand=formula&formula=x1^2-x2&dim=2&exact=-1/6&m=12")
    assert "**4.0** for the plain rule" in run.text


@pytest.mark.slow
def test_the_intervals_view_accepts_a_typed_formula():
    run = check_page("convergence?view=intervals&integrand=formula&formula=x^3&dim=1&shifts=4")
    assert run.data("intervals")["value"] == pytest.approx([1 / 4] * 60, abs=1e-3)
    assert "a computed reference, 0.25" in run.text
