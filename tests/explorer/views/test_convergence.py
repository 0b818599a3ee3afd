"""The convergence page."""

import pytest

from tests.explorer.pages import check_page, check_presets, run_page


@pytest.mark.parametrize(
    ("preset", "order"),
    [
        ("Symmetrized wins", ["symmetrized", "tent", "plain"]),
        ("Higher-order nets", ["net3", "net2", "sobol"]),
        ("Periodizing fails", ["tent", "monte-carlo", "sine"]),
    ],
)
def test_convergence_presets_show_what_they_promise(preset, order):
    data = run_page("convergence", run_page("convergence").presets[preset]).data("convergence")
    final = dict(zip(data["method"], data["error"], strict=True))
    assert sorted(order, key=final.get) == order


def test_intervals_miss_a_narrow_peak_too_often():
    values = run_page("convergence?view=intervals").presets["A narrow peak"]
    text = " ".join(block.value for block in run_page("convergence", values).app.markdown)
    assert int(text.split(" of 60**")[0].rpartition("*")[2]) < 48


@pytest.mark.parametrize(
    "link",
    [
        "convergence?view=figure1",
        "convergence?view=intervals",
        "convergence?against=seconds&m=10&baselines=halton,shifted-tent,sine",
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


@pytest.mark.parametrize(
    ("link", "kind", "words"),
    [
        ("convergence?dim=30&m=10", "note", "symmetrized rule is left out"),
        ("convergence?lattice=55:1,34&m=10", "note", "cbc-a2 stands in"),
        ("convergence?integrand=keister&m=8", "note", "shift the rule"),
        ("convergence?rules=none&baselines=none", "problem", "Choose a rule"),
        ("convergence?integrand=formula&formula=x9", "problem", "x9"),
        ("convergence?m=26&dim=100&baselines=net3", "problem", "Reduce the evaluations"),
        ("convergence?m=99&dim=1", "problem", "Ignored m"),
        ("convergence?w=nan&m=8", "problem", "Ignored w"),
    ],
)
def test_dead_ends_are_explained(link, kind, words):
    assert any(words in message for message in run_page(link).messages(kind))
