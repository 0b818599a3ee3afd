from playwright.sync_api import expect

import qmclib as q


def test_stepping_through_the_search_and_the_views(visit):
    visitor = visit("construct?alpha=1")
    assert "g₂ = 275" in visitor.figures()
    with visitor.changing_the_figure():
        visitor.slide("j")
    assert "g₃ = 167" in visitor.figures()
    for view in ("Against other vectors", "One vector for many n"):
        with visitor.changing_the_figure():
            visitor.click(view)
        assert visitor.problems() == []


def test_the_vector_is_downloaded_and_follows_to_other_pages(visit):
    visitor = visit("construct?alpha=1&dim=4")
    with visitor.page.expect_download() as download:
        visitor.click("Download")
    assert q.read_lattice(download.value.path()) == q.Lattice([1, 275, 167, 403], 1024)
    visitor.click("Use on every page")
    visitor.page.get_by_role("link", name="Its points").click()
    box = visitor.page.get_by_role("textbox", name="Generating vector g", include_hidden=True)
    expect(box).to_have_value("1, 275, 167, 403")
