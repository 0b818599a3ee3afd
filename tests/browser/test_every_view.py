"""What holds in each view of each page."""

import pytest

from qmclib.explorer.page import TITLES

PAGES = [name.replace("overview", "") for name in TITLES]
TYPE_SIZE = "parseFloat(getComputedStyle(document.querySelector('.live-notice')).fontSize)"
# For each panel, the pixels in which it clearly differs from a new drawing of its data. A
# neighbour may stand in, since Plotly's margins can shift by half a pixel between drawings.
DIFFERING = """async () => {
    const pixels = async plot => {
        const text = new XMLSerializer().serializeToString(plot.querySelector('.main-svg'));
        const image = new Image();
        image.src = `data:image/svg+xml,${encodeURIComponent(text)}`;
        await image.decode();
        const pen = new OffscreenCanvas(image.width, image.height).getContext('2d');
        pen.fillStyle = 'white';
        pen.fillRect(0, 0, image.width, image.height);
        pen.drawImage(image, 0, 0);
        return pen.getImageData(0, 0, image.width, image.height);
    };
    const counts = [];
    for (const plot of document.querySelectorAll('.js-plotly-plot')) {
        const moved = await pixels(plot);
        plot.querySelectorAll('.trace, .hm').forEach(part => part.remove());
        const drawn = await pixels(await Plotly.redraw(plot));
        const near = [0, -1, 1].flatMap(y => [0, -4, 4].map(x => x + 4 * y * moved.width));
        const lacking = ({data}, other) => data.filter((value, i) =>
            near.every(step => other.data[i + step] < value - 70)
            || near.every(step => other.data[i + step] > value + 70)).length;
        counts.push(lacking(moved, drawn) + lacking(drawn, moved));
    }
    return counts;
}"""


def views(visitor):
    """Open each tab in turn, and yield its name."""
    tabs = visitor.control("view").get_by_role("radio").all()
    yield visitor.parameters().get("view", "")
    for tab in tabs[1:]:
        before = visitor.page.url
        tab.click()
        visitor.page.wait_for_function("before => location.href !== before", arg=before)
        yield visitor.settle().parameters()["view"]


@pytest.mark.parametrize("page", PAGES)
def test_each_view_fits_a_projector(visit, page):
    visitor = visit(page)
    assert {view: faults for view in views(visitor) if (faults := visitor.misfits())} == {}


def test_a_window_that_is_too_low_is_noticed(visit):
    assert "live-notice is off the screen" in visit("kernels", height=400).misfits()


@pytest.mark.parametrize("page", PAGES)
def test_what_the_main_slider_moves_equals_a_whole_new_drawing(visit, page):
    visitor, differing = visit(page), {}
    for view in views(visitor):
        if not (name := visitor.main_slider()):
            continue
        slider = visitor.control(name).get_by_role("slider")
        here = int(slider.input_value())
        there = max(here - 3, 0) if here else 1
        with visitor.holding(visitor.stop(name, here), visitor.stop(name, there), may_wait=True):
            differing[view] = sum(visitor.page.evaluate(DIFFERING))
    assert differing == dict.fromkeys(differing, 0) != {}


def test_a_drawing_that_lags_behind_its_data_is_noticed(visit):
    page = visit("kernels?view=slices").page
    page.locator(".js-plotly-plot").evaluate(
        "({data: [curve]}) => { curve.y = curve.y.map(y => y + 0.05); }"
    )
    assert page.evaluate(DIFFERING)[0] > 100


def test_a_view_looks_the_same_after_another(visit):
    size = "document.querySelector('.js-plotly-plot')._fullLayout._size"
    visitor = visit("kernels?view=difference")
    visitor.click("Eigenvalues")
    assert visitor.settle().page.evaluate(size) == visit("kernels?view=eigen").page.evaluate(size)


def test_a_clicker_steps_through_every_view_and_each_fits(visit):
    visitor, seen, faults = visit("?present=1"), [], {}
    assert not visitor.page.get_by_text("Choosing", exact=True).is_visible()
    while (place := visitor.place()) not in seen:
        seen.append(place)
        faults[place] = visitor.misfits(controls=False)
        visitor.page.keyboard.press("PageDown")
        visitor.settle()
    assert list(dict.fromkeys(page for page, _ in seen)) == PAGES
    assert len(seen) == 58
    assert {place: found for place, found in faults.items() if found} == {}


def test_page_up_leads_to_the_last_view_of_the_page_before_and_escape_leaves(visit):
    visitor = visit("coefficients?present=1&alpha=2")
    large = visitor.page.evaluate(TYPE_SIZE)
    visitor.page.keyboard.press("PageUp")
    assert visitor.settle().place() == ("kernels", "product")
    assert visitor.parameters()["alpha"] == "2"
    visitor.page.keyboard.press("Escape")
    assert visitor.settle().page.get_by_text("Choosing", exact=True).is_visible()
    assert large > 1.25 * visitor.page.evaluate(TYPE_SIZE)
    visitor.page.keyboard.press("PageUp")
    assert visitor.settle().place() == ("kernels", "product")
