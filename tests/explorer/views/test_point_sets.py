"""The overview and the point sets page."""

import pytest

from qmclib.explorer.views.point_sets.nodes import PRESETS
from tests.explorer.pages import check_page, check_presets, run_page


def test_hidden_planes_lie_on_the_stated_planes():
    data = run_page("point_sets?view=cube", PRESETS["cube"]["Hidden planes"]).data("nodes")
    assert set((9 * data["x1"] - 6 * data["x2"] + data["x3"]) % 1) == {0}


@pytest.mark.parametrize(
    "link",
    [
        "",
        *(
            f"point_sets?view={view}"
            for view in ("rules", "fold", "dual", "pairs", "cube", "others")
        ),
        *(
            f"point_sets?view={view}&lattice={lattice}"
            for view in ("rules", "fold", "dual", "pairs", "cube")
            for lattice in ("1:0,0,0", "12:0,4,6", "4294967295:65535,65537,3")
        ),
        "point_sets?view=others&sets=net3,polynomial&x=3&y=1",
        "point_sets?lattice=cbc-a1&x=1000&y=7",
    ],
)
def test_views_work_and_their_snippets_give_their_numbers(link):
    check_page(link)


@pytest.mark.slow
@pytest.mark.parametrize("view", PRESETS)
def test_presets(view):
    check_presets(f"point_sets?view={view}")


@pytest.mark.parametrize(
    ("link", "kind", "words"),
    [
        ("point_sets?view=nope", "problem", "Ignored view"),
        ("point_sets?lattice=0:1,2", "problem", "Ignored lattice"),
        ("point_sets?lattice=file-123", "problem", "too long for a link"),
        ("point_sets?lattice=" + "1" * 3000, "problem", "longer than"),
    ],
)
def test_dead_ends_are_explained(link, kind, words):
    assert any(words in message for message in run_page(link).messages(kind))
