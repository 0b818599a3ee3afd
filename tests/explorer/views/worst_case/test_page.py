"""The worst-case page without a browser: its views, snippets and dead ends."""

import math

import pytest

import qmclib as q
from qmclib.explorer.views.worst_case import error_curves_data
from qmclib.explorer.views.worst_case.error_curves_figure import error_curves_figure
from qmclib.explorer.views.worst_case.running_times import CurveBudget
from qmclib.plots.texts import error_text
from qmclib.worst_case import WorstCaseError
from tests.explorer.pages import check_page, run_page

VIEWS = ["curves", "gap", "hardest", "dual", "optimal", "points"]


@pytest.mark.slow
@pytest.mark.parametrize("view", VIEWS)
def test_defaults(view):
    check_page(f"worst_case?view={view}")


@pytest.mark.slow
@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize(
    "state",
    [
        "alpha=0.55&space=sobolev&spaces=sobolev,korobov&m=4&float64=1",
        "lattice=1:0,0&dim=2",
        "lattice=13:1&dim=3&m=5",
        "lattice=12:2,3&weights=1, 0&dim=2&rule=symmetrized",
        "space=korobov&spaces=korobov&order_weights=k!&m=4",
    ],
)
def test_unusual_states(view, state):
    check_page(f"worst_case?view={view}&{state}")


@pytest.mark.slow
@pytest.mark.parametrize("view", ["curves", "hardest", "optimal", "points"])
def test_projection_dependent_weights(view):
    check_page(f"worst_case?view={view}&m=5&shifted=1", {"weights": "{1}: 1, {1,2}: 0.5"})


def test_the_gap_of_thirteen_points():
    data = check_page("worst_case?view=gap&lattice=13:1,5&alpha=1&weights=1").data("gap")
    assert [round(e, 6) for e in data["exact_squared"][1::2]] == [0.257588, 0.109745, 0.023399]
    assert [round(e, 6) for e in data["bound_squared"][1::2]] == [0.475864, 0.475864, 0.037042]


def test_float64_fails_where_the_exact_error_is_still_accurate():
    link = "worst_case?spaces=korobov&rules=plain&alpha=3&dim=1&m=12&float64=1"
    data = check_page(link).data("errors")
    last = data["kind"].count("exact") - 1
    truth = 2 * math.pi**6 / 945 / 2**72
    assert data["e"][last] ** 2 == pytest.approx(truth, rel=1e-8, abs=0)
    assert abs(data["float64_e_squared"][last] - truth) > 0.99 * truth


def test_pasted_points_are_scored_with_their_weights():
    run = check_page("worst_case", {"view": "points", "points": "x,weight\n0.5,2", "alpha": "1"})
    data = run.data("scores")
    # e² = 1 - 2w + w² K(1/2, 1/2), and the Sobolev kernel is 1 + 1/12 there.
    assert data["e"][data["space"].index("sobolev")] == pytest.approx(math.sqrt(4 / 3))
    assert any("sum to 2, not 1" in note for note in run.messages("note"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "phrase"),
    [
        ("spaces=none", "at least one space"),
        ("weights=0", "make a weight positive"),
        ("weights=-1", "not negative"),
        ("weights=1e200", "overflows"),
        ("lattice=4294967291:1,5&rules=plain", "take too long"),
        ("view=gap&lattice=4294967291:1,5", "Reduce n"),
        ("view=gap&weights=0", "make a weight positive"),
        ("view=gap&weights={1,2}: 1", "one number for each j is needed"),
        ("view=dual&weights={1,2}: 1", "need product weights"),
        ("view=hardest&weights=0", "error is zero"),
        ("view=optimal&lattice=2003:1,5", "takes up to 1,024"),
        ("view=dual&weights=0", "error is zero"),
        ("view=points&points=0.5, 1.5", "1.5"),
        ("view=points&points=file-123", "Ask the sender"),
    ],
)
def test_dead_ends_say_why(query, phrase):
    (message,) = run_page(f"worst_case?{query}").messages()
    assert phrase in message


def test_the_map_under_custom_points_is_in_the_chosen_space():
    run = check_page("worst_case?view=points&space=korobov&alpha=1&weights=1&points=0,0")
    # With one node at the origin f is 1 − K(x, 0), and ω is π²/3 at 0 and −π²/6 at 1/2.
    peak, middle = ((1 + math.pi**2 * multiple) ** 2 - 1 for multiple in (1 / 3, -1 / 6))
    percent = run.scene.panels[0].data[0].z
    assert (percent[0, 0], percent[32, 32]) == (-100, round(-100 * middle / peak))
    assert f"on the grid: {math.sqrt(peak):.2f}." in run.text


@pytest.mark.slow
def test_the_nodes_of_the_hardest_function_open_in_the_view_of_custom_points():
    run = run_page("worst_case?view=hardest&space=sobolev")
    run.app.button("move-nodes").click()
    data = run.commit({}).data("scores")
    rule = q.TentRule(q.published("cbc-a2", dim=2, n=64))
    e = q.worst_case_error(q.Sobolev(2, [1, 0.25]), rule).value
    assert data["e"][data["space"].index("sobolev")] == pytest.approx(e, rel=1e-7)
    assert run_page("worst_case?view=hardest&rule=symmetrized").app.button("move-nodes").disabled


def test_unresolved_errors_are_drawn_and_printed_as_such():
    lattice = q.Lattice([1], 2**10)
    study = error_curves_data.error_study(
        q.Korobov(4, [1e-290]), ["plain"], lattice, budget=CurveBudget(1, 1)
    )
    traces = {trace.name: trace for trace in error_curves_figure(study).data}
    assert 4 in traces["Plain"].x
    assert 2**10 in traces["below resolution"].x
    assert 2**10 not in traces["Plain"].x
    assert error_text(WorstCaseError(1e-30, 1e-30, False, "")) == "below resolution"


def test_a_first_line_that_may_be_a_header_is_pointed_out():
    run = run_page("worst_case?view=points", {"points": "0\n0.3\n0.35\n0.9\n"})
    assert any("may be the header" in note for note in run.messages("note"))
