import pytest
from playwright.sync_api import expect

import qmclib as q


def test_stepping_through_the_search_and_the_views(visit):
    visitor = visit("construct?alpha=1")
    assert visitor.main_slider() == "j"
    assert "g₂ = 275" in visitor.figures()
    with visitor.changing_the_figure():
        visitor.slide("j")
    assert "g₃ = 167" in visitor.figures()
    for view in ("Against other vectors", "One vector for many n"):
        with visitor.changing_the_figure():
            visitor.click(view)
        assert visitor.problems() == []


def test_clicking_a_candidate_overrules_the_search(visit):
    visitor, space = visit("construct?alpha=1&dim=4&m=7"), q.Korobov(1, [1, 1 / 4, 1 / 9, 1 / 16])
    dots, own = visitor.trace(), q.cbc(space, 128, start=[1, 5])
    with visitor.changing_the_figure():
        visitor.page.mouse.click(*visitor.pixel(5, dots["y"][dots["x"].index(5)]))
    assert visitor.parameters()["overrule"] == "2:5"
    errors = q.worst_case.error_by_dimension(space, q.PlainRule(own))
    assert visitor.trace(1, panel=1)["y"] == pytest.approx([error.value for error in errors])
    assert f"g = (1, ◆5, {own.vector[2]}, {own.vector[3]})" in visitor.text()
    with visitor.page.expect_download() as download:
        visitor.control("controls").get_by_role("button", name="Download").click()
    assert q.read_lattice(download.value.path()) == own
    with visitor.holding(visitor.stop("j", 0), visitor.stop("j", 1)):
        found = q.construction.candidate_errors(space, own, 3)
        assert visitor.trace()["y"] == pytest.approx(found.errors)
    visitor.click("Use on every page")
    assert visitor.settle().parameters()["lattice"] == f"128:{','.join(map(str, own.vector))}"
    with visitor.changing_the_figure():
        visitor.click("Reset")
    assert visitor.parameters()["overrule"] == "" and "◆" not in visitor.text()


def test_the_vector_is_downloaded_and_follows_to_other_pages(visit):
    visitor = visit("construct?alpha=1&dim=4")
    with visitor.page.expect_download() as download:
        visitor.control("controls").get_by_role("button", name="Download").click()
    assert q.read_lattice(download.value.path()) == q.Lattice([1, 275, 167, 403], 1024)
    visitor.click("Use on every page")
    visitor.page.get_by_role("link", name="Its points").click()
    box = visitor.page.get_by_role("textbox", name="Generating vector g", include_hidden=True)
    expect(box).to_have_value("1, 275, 167, 403")
