"""The captions and presets of the worst-case page agree with the data of their figures."""

import math

import numpy as np
import pytest
from scipy.special import zeta

import qmclib as q
from tests.explorer.claims import number, preset_runs, words
from tests.explorer.pages import check_page, check_presets, run_page

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("query", "present", "absent"),
    [
        ("spaces=korobov&rules=plain&m=4", "CBC bound", "dashed"),
        ("spaces=sobolev&m=4", "In the long run", "CBC bound"),
        ("m=4&float64=1", "off 0 of 9 times", "crosses"),
        ("view=dual&alpha=8&lattice=13:1,5&weights=1", "first 2 bars tie", "first bar is"),
        ("view=dual&dim=1", "here all of the bars", "tie"),
        (
            "view=optimal&space=korobov&weights=1e-40&lattice=13:1,5",
            "cannot be determined",
            "factor",
        ),
        ("view=points&lattice=1009:1,5", "example's points have", "lattice rule shown"),
        ("view=points&points=0\n0.5&alpha=1", "in none of these spaces", "in Korobov."),
        ("view=points&points=0.25\n0.75&alpha=1&lattice=2:0", "shown in Korobov, Cosine,", "none"),
    ],
)
def test_a_caption_claims_only_what_holds_at_its_setting(query, present, absent):
    text = words(run_page(f"worst_case?{query}"))
    assert present in text and absent not in text


@pytest.mark.parametrize("alpha", [0.51, 8])
def test_the_first_bar_in_one_dimension_is_one_over_zeta(alpha):
    run = run_page(f"worst_case?view=dual&dim=1&alpha={alpha}")
    fraction = 1 / zeta(2 * alpha)
    percentage = "over 99%" if fraction > 0.99 else f"{fraction:.0%}"
    assert f"first bar is {percentage} of" in words(run)


def test_presets_of_the_curves():
    runs = check_presets("worst_case?alpha=0.9&weights=3&order_weights=k!&lattice=12:2,3")
    fails, four, hundred, stall, shifts = runs.values()
    plain, tent = (_shift_averaged(shifts, f"sobolev, {rule}") for rule in ("plain", "tent"))
    assert max(plain) == max(tent) == 2**16 and plain[2**16] > 30**2 * tent[2**16]
    assert number(fails, "and # of those are zero or negative") > 0
    assert len(set(four.data("errors")["space"])) == 4
    assert max(hundred.data("errors")["curve_n"]) == 2**18 and "At $n$ = 262,144" in words(hundred)
    assert "From n = 262,144 to 1,048,576" in words(stall) and "(43, -5, 0, 4)" in words(stall)
    assert np.dot([43, -5, 0, 4], q.published("cbc-a3", dim=4).vector) % 2**20 == 0


def test_the_smallest_error_keeps_its_digits():
    tiny = run_page("worst_case?rules=tent&alpha=4&dim=1&m=20")
    assert min(tiny.data("errors")["e"]) == pytest.approx(math.sqrt(2 * zeta(8)) / 2**80, abs=0)
    assert "1.17 × 10⁻²⁴" in words(tiny)


@pytest.mark.parametrize(
    "query",
    [
        "spaces=cosine&rules=tent,symmetrized&shifted=1",
        "spaces=cosine&rules=tent&weights=1",
        "spaces=cosine&rules=tent&order_weights=k!&weights=j^-4&cosine_orders=1&dim=12",
        "spaces=korobov,korobov-cosine&rules=symmetrized&alpha=1.5",
        "spaces=sobolev&rules=tent,symmetrized&alpha=1",
    ],
)
def test_no_curve_with_a_bracket_stops_early(query):
    run = check_page(f"worst_case?m=14&dim=30&{query}")
    data = run.data("errors")
    last = [name for name, n in zip(data["curve"], data["curve_n"], strict=True) if n == 2**14]
    curves = len(run.parameters["spaces"].split(",")) * len(run.parameters["rules"].split(","))
    assert sum("error_bracket" in name for name in last) == curves
    assert run.messages("note") == []


def test_in_sobolev_2_the_tent_rules_bound_continues_past_its_exact_errors():
    run = check_page("worst_case?spaces=sobolev&rules=tent&alpha=2&dim=3&m=16")
    data = run.data("errors")
    assert set(data["kind"]) == {"exact"} and max(data["curve_n"]) == 2**16
    assert (np.square(data["e"]) < data["squared_upper"][: len(data["e"])]).all()
    (note,) = run.messages("note")
    assert "no known bracket" in note and "Randomly shifted" in note


def _shift_averaged(run, curve):
    """Return the squared shift-averaged errors of a curve such as "cosine, tent", by n."""
    data = run.data("errors")
    rows = zip(data["curve"], data["curve_n"], data["squared_upper"], strict=True)
    return {n: squared for name, n, squared in rows if name == f"{curve}: mean_shifted_error"}


@pytest.mark.parametrize(
    ("alpha", "rule", "squared"),
    [(1, "plain", 3.09376811e-3), (1, "tent", 3.09376811e-3), (2, "tent", 2.32617996e-5)],
)
def test_the_shift_averaged_errors_of_thirteen_points(alpha, rule, squared):
    run = check_page(f"worst_case?spaces=sobolev&lattice=13:1,5&weights=1&alpha={alpha}&shifted=1")
    assert _shift_averaged(run, f"sobolev, {rule}") == {13: pytest.approx(squared, rel=1e-8)}
    assert ("one curve hides the other" in words(run)) == (alpha == 1)
    assert "The symmetrized rule has no shifted version" in words(run)


def test_shifted_curves_reach_the_largest_n_and_replace_the_unshifted_ones_in_several_panels():
    spaces = ["korobov", "cosine", "korobov-cosine", "sobolev"]
    run = check_page(f"worst_case?spaces={','.join(spaces)}&rules=plain,tent&dim=30&m=12&shifted=1")
    for space, panel in zip(spaces, run.scene.panels, strict=True):
        for rule in "plain", "tent":
            assert max(_shift_averaged(run, f"{space}, {rule}")) == 2**12
        names = [trace.name for trace in panel.data if "shifted" in (trace.name or "")]
        assert names == ["Plain, shifted", "Tent, shifted"]
    assert run.messages("note") == [] and "dashed" not in words(run)


def test_the_data_keep_the_unshifted_errors_when_the_rules_are_shifted():
    link = "worst_case?spaces=cosine,sobolev&m=6&shifted="
    unshifted, shifted = (run_page(link + flag).data("errors") for flag in "01")
    assert all(shifted[name] == unshifted[name] for name in ("space", "rule", "kind", "n", "e"))


@pytest.mark.parametrize(
    ("query", "phrase"),
    [
        ("rules=symmetrized", "The symmetrized rule has no shifted version"),
        ("spaces=korobov,cosine&alpha=1.5", "whole α: tent in Korobov, plain in Cosine."),
    ],
)
def test_a_note_names_what_has_no_shifted_version(query, phrase):
    (note,) = check_page(f"worst_case?m=5&shifted=1&{query}").messages("note")
    assert phrase in note


def test_the_tent_sequence_is_the_default_but_not_in_a_link_that_names_none():
    def lattice(run):
        return run.parameters["lattice"]

    assert lattice(run_page("worst_case?view=gap")) == "cbc-tent"
    assert lattice(run_page("worst_case").set("dim", 8)) == "cbc-tent"
    assert lattice(run_page("worst_case")) == "cbc-a2"
    assert lattice(run_page("worst_case?view=gap&dim=6")) == "cbc-a2"
    assert lattice(run_page("worst_case?view=gap&dim=6&lattice=cbc-a2")) == "cbc-a2"
    assert lattice(run_page("worst_case?view=gap&dim=2&lattice=cbc-tent")) == "cbc-tent"
    assert lattice(run_page("convergence?dim=8&m=8")) == "hkkn"


def test_presets_of_the_gap():
    thirteen, ten, none = preset_runs("worst_case", "gap")
    assert "0.257588 where Theorem 2 gives 0.475864" in words(thirteen)
    assert number(ten, "Theorem 2 gives #.") > 10 * number(ten, "$e^2$ = # where")
    assert "gives the same" in words(none)


def test_presets_of_the_hardest_function():
    good, bad, cosine = preset_runs("worst_case", "hardest")
    assert min(number(run, "$e$ = #.") for run in (bad, cosine)) > 4 * number(good, "$e$ = #.")
    assert "at 34 of 34 nodes" in words(good)
    nodes = q.Lattice([1, 21], 34).points()
    negative_count = np.sum(q.Cosine(2, [1, 1]).kernel(nodes, nodes).mean(axis=1) > 1)
    assert number(cosine, "at # of 34 nodes") == negative_count < 17


def test_presets_of_the_dual_vectors():
    good, bad, one = preset_runs("worst_case", "dual")
    assert number(good, "each at #%") < 15 and number(bad, "first bar is #%") > 80
    assert "first bar is over 99%" in words(one)


def test_presets_of_the_optimal_weights():
    much, nothing, rough = preset_runs("worst_case", "optimal")
    data = much.data("optimal-weights")
    assert data["e_equal"][-1] > 1000 * data["e_optimal"][-1] and "shrinking" not in words(much)
    assert "within 1% of the best" in words(nothing)
    # In the Korobov space a lattice's best weights are equal, and sum to 1/(1 + e²).
    squared = rough.data("optimal-weights")["e_equal"][-1] ** 2
    assert number(rough, "a factor of #.") == pytest.approx(math.sqrt(1 + squared), abs=0.005)
    assert number(rough, "sum to #.") == pytest.approx(1 / (1 + squared), rel=0.005)
    assert squared > 1 and "within 1% of the best" not in words(rough)


def test_presets_of_the_custom_points():
    runs = preset_runs("worst_case", "points")
    assert [run.data("scores")["nodes"][0] for run in runs] == [32, 25, 25]
    x, y, weight = np.loadtxt(runs[2].parameters["points"].splitlines()[1:], delimiter=",").T
    assert weight @ (x * y) ** 3 == pytest.approx(1 / 16)


def test_a_bound_that_overflows_leaves_the_exact_curve():
    run = check_page("worst_case?spaces=sobolev&rules=tent&alpha=2&dim=50&m=4&weights=2.6e6")
    assert set(run.data("errors")["kind"]) == {"exact"} and "dashed" not in words(run)


def test_the_sobolev_space_takes_order_weights_on_request():
    run = check_page(
        "worst_case?spaces=sobolev&rules=plain&shifted=1&sobolev_orders=1&order_weights=k!"
        "&weights=0.5&alpha=1&dim=2&lattice=13:1,5"
    )
    space, rule = q.Sobolev(1, q.PODWeights([0.5, 0.5], [1, 2])), q.PlainRule(q.Lattice([1, 5], 13))
    expected = q.worst_case.mean_shifted_error(space, rule).value
    assert run.data("errors")["squared_upper"][-1] == pytest.approx(expected**2)
