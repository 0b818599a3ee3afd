"""The live figure still works if plotly.js lacks the private data that the fast drawing uses."""

import pytest

from tests.browser.driver import centre
from tests.browser.test_every_view import DIFFERING
from tests.browser.test_live_figure import SLICES, shows_alpha, stop_of

COUNT_FULL_REDRAWS = """() => {
    const {react} = Plotly;
    window.fullRedraws = 0;
    Plotly.react = (...values) => { fullRedraws += 1; return react(...values); };
}"""
# Each of these is a function of the chart. Plotly restores what they damage when it draws anew.
DAMAGES = {
    "missing field": "plot => { for (const trace of plot._fullData) delete trace._length; }",
    "missing layer": "plot => plot.querySelector('.scatterlayer').removeAttribute('class')",
    "call that throws": """plot => { for (const trace of plot._fullData)
        trace._module = {...trace._module, plot() { throw new Error('This has changed.'); }}; }""",
}


def full_redraws_in_a_drag(visitor, start, end):
    """Drag α, check the figure before the release, and count the calls of `Plotly.react`."""
    visitor.page.evaluate("fullRedraws = 0")
    with visitor.holding(stop_of(visitor, start), stop_of(visitor, end)):
        count = visitor.page.evaluate("fullRedraws")
        assert shows_alpha(visitor, end) and not shows_alpha(visitor, start)
        assert visitor.page.evaluate(DIFFERING) == [0]
    return count


@pytest.mark.parametrize("damage", DAMAGES)
def test_without_a_private_piece_every_later_drag_is_drawn_by_public_calls(visit, damage):
    visitor = visit(SLICES)
    visitor.page.evaluate(COUNT_FULL_REDRAWS)
    assert full_redraws_in_a_drag(visitor, 2, 3) == 0
    visitor.page.locator(".js-plotly-plot").evaluate(DAMAGES[damage])
    assert full_redraws_in_a_drag(visitor, 3, 1) > 0
    assert full_redraws_in_a_drag(visitor, 1, 2) > 0


@pytest.mark.parametrize("link", [SLICES, "weights", "point_sets"])
def test_without_the_pixel_scales_a_handle_moves_as_it_does_with_them(visit, link):
    outcomes = []
    for is_damaged in False, True:
        visitor = visit(link)
        if is_damaged:
            visitor.page.locator(".js-plotly-plot").first.evaluate(
                "plot => { delete plot._fullLayout.xaxis.p2d; }"
            )
        handle = visitor.page.locator(".live-handle:visible").first
        x, y = centre(handle)
        with visitor.changing_the_figure(), visitor.holding((x, y), (x + 40, y + 30)):
            pass
        outcomes.append((visitor.parameters(), centre(handle)))
    (parameters, place), (damaged_parameters, damaged_place) = outcomes
    assert damaged_parameters == parameters
    assert damaged_place == pytest.approx(place, abs=1)
