import numpy as np
import pytest
from playwright.sync_api import expect

import qmclib as q
from qmclib.explorer import integrands


def click_marker(visitor, curve, index, panel=0):
    """Click a marker of a curve, and return its coordinates."""
    trace = visitor.trace(curve, panel)
    place = trace["x"][index], trace["y"][index]
    with visitor.changing_the_figure():
        visitor.page.mouse.click(*visitor.pixel(*place, panel))
    return place


def drawn_nodes(visitor):
    nodes = visitor.trace(1, panel=1)
    return set(zip(nodes["x"], nodes["y"], strict=True))


def projection(points):
    return set(map(tuple, points[:, :2].tolist()))


def test_a_marker_shows_its_nodes_over_the_integrand(visit):
    visitor = visit("convergence?m=10&dim=3&rules=symmetrized&baselines=sobol&seed=4")
    place = click_marker(visitor, 1, 7)
    assert drawn_nodes(visitor) == projection(q.baselines.points("sobol", dim=3, n=128, seed=4))
    assert visitor.parameters().items() >= {("nodes", "sobol"), ("level", "7")}
    highlight, heat = visitor.trace(5), visitor.trace(0, panel=1)
    assert (*highlight["x"], *highlight["y"]) == place
    f = q.integrands.g(3, 0.9)(np.array([(x, y, 0.5) for y in heat["y"] for x in heat["x"]]))
    assert np.ravel(heat["z"]) == pytest.approx((f - f.min()) / np.ptp(f), abs=1e-6)

    def symmetrized_nodes(n):
        return projection(q.SymmetrizedRule(q.published("hkkn", dim=3, n=n)).nodes()[0])

    click_marker(visitor, 0, 5)
    assert drawn_nodes(visitor) == symmetrized_nodes(64) and visitor.main_slider() == "level"
    with visitor.holding(visitor.stop("level", 5), visitor.stop("level", 3)):
        assert drawn_nodes(visitor) == symmetrized_nodes(16) and "with 65 nodes" in visitor.text()
    assert visitor.parameters().items() >= {("nodes", "symmetrized"), ("level", "4")}


def test_a_marker_of_figure_1_opens_its_nodes(visit):
    visitor = visit("convergence?view=figure1")
    _, error = click_marker(visitor, 0, 8, panel=3)
    expected = {"view": "live", "integrand": "h", "dim": "10", "w": "0.1", "nodes": "plain"}
    assert visitor.parameters().items() >= expected.items()
    assert drawn_nodes(visitor) == projection(q.published("hkkn", n=512).points())
    assert visitor.trace(8)["y"] == [error]


def test_convergence_takes_a_formula_and_its_link_restores_it(visit):
    visitor = visit("convergence?m=12&dim=3")
    with visitor.changing_the_figure():
        visitor.select("integrand", integrands.LABELS["formula"])
    with visitor.changing_the_figure():
        visitor.type("formula", "√(x1 + 2x_2) × π")
    assert visit(visitor.page.url.split("/", 3)[3]).figures() == visitor.figures()
    visitor.type("formula", "2*x1*![a](b)")
    expect(visitor.page.locator(".qmc-problem:visible")).to_contain_text("2*x1*![a](b)")
    with visitor.changing_the_figure():
        visitor.choose_view("figure1")
    assert visitor.page.locator(".js-plotly-plot").count() == 6


def test_curves_grow_live_and_a_change_abandons_them(visit):
    visitor = visit("convergence?m=8&dim=10&rules=tent&baselines=halton")
    visitor.page.goto(visitor.page.url.replace("m=8", "m=25"))
    longest = (
        "Math.max(0, ...document.querySelector('.js-plotly-plot')?.data?.map("
        "t => t.name ? t.x.length : 0) ?? [])"
    )
    early = visitor.wait_for(longest)
    expect(visitor.page.get_by_role("progressbar")).to_be_visible()
    visitor.wait_for(f"{longest} > {early}")
    assert early < 25
    visitor.choose_preset(4)  # The higher-order nets, up to n = 2^18.
    visitor.wait_for(f"{longest} == 19")
    assert visitor.settle().page.get_by_role("progressbar").count() == 0
