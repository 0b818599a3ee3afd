"""Each page is the first that a new server is asked for."""

import pytest
from playwright.sync_api import expect

from qmclib.explorer.page import TITLES
from tests.browser import driver

CONTROLS = {
    "overview": "fibonacci",
    "lessons": "n",
    "integrate": "digits",
    "point_sets?lattice=hkkn": "m",
    "aliasing": "g",
    "convergence?m=12": "dim",
    "kernels": "alpha",
    "coefficients?view=sums": "pairs",
    "embeddings": "alpha",
    "worst_case": "dim",
    "weights": "alpha",
    "construct": "j",
}


def test_no_page_is_left_out():
    assert [link.partition("?")[0] for link in CONTROLS] == list(TITLES)


@pytest.mark.parametrize(("link", "control"), CONTROLS.items())
def test_a_deep_link_opens_and_its_copy_restores_a_changed_figure(browser, visit, link, control):
    with driver.server() as (url, _):
        first = driver.Visitor(browser, url).open(link.replace("overview", ""))
        expect(first.page.get_by_text("Choosing", exact=True)).to_be_visible()
        with first.changing_the_figure():
            first.slide(control)
        copied, shown = first.page.url.removeprefix(f"{url}/"), first.figures()
        first.page.context.close()
    assert visit(copied).figures() == shown  # Another server, and another browser profile.
