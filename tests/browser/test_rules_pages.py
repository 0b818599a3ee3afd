from urllib.parse import parse_qs, urlparse

from playwright.sync_api import expect

import qmclib as q


def parameter(visitor, name):
    return parse_qs(urlparse(visitor.page.url).query)[name][0]


def upload(visitor, name, content):
    visitor.click("Upload")
    file = {"name": name, "mimeType": "text/plain", "buffer": content}
    visitor.page.locator("input[type=file]").set_input_files(file)


def test_point_sets_follow_presets_and_typing(visit):
    visitor = visit("point_sets")
    expect(visitor.page.get_by_text("Choosing")).to_be_visible()  # app.py ran on the cold server.
    with visitor.changing_the_figure():
        visitor.click("A bad lattice")
    with visitor.changing_the_figure():
        visitor.type("lattice-text", "[1 275 167]")
    with visitor.changing_the_figure():
        visitor.type("lattice-n", "1024")
    assert parameter(visitor, "lattice") == "1024:1,275,167"
    before = visitor.figures()
    visitor.type("lattice-text", "1, 3.65E+05")
    expect(visitor.page.locator(".qmc-problem")).to_contain_text("3.65E+05")
    assert visitor.settle().figures() == before
    with visitor.changing_the_figure():
        visitor.click("A million points")
    assert "thinned" in visitor.page.locator(".gtitle").first.text_content()


def test_the_fold_plays(visit):
    visitor = visit("point_sets?view=fold")
    expect(visitor.page.locator(".gtitle")).to_have_text("Before the fold: 55 nodes")
    with visitor.changing_the_figure():
        visitor.page.locator(".updatemenu-button").first.click()
    expect(visitor.page.locator(".gtitle")).to_have_text("The tent rule: 28 nodes")


def test_an_upload_without_n_waits_for_it(visit):
    visitor = visit("point_sets")
    upload(visitor, "vector.txt", b"1\n275\n167\n")
    expect(visitor.page.locator(".qmc-problem")).to_be_visible()
    visitor.page.keyboard.press("Escape")
    with visitor.changing_the_figure():
        visitor.type("lattice-n", "1024")
    assert parameter(visitor, "lattice") == "1024:1,275,167"


def test_a_long_vector_offers_its_file_and_stays_with_its_visitor(visit, tmp_path):
    lattice = q.Lattice.korobov(1571, dim=600, n=65521)
    q.write_lattice(lattice, tmp_path / "long.txt")
    visitor = visit("point_sets")
    with visitor.changing_the_figure():
        upload(visitor, "long.txt", (tmp_path / "long.txt").read_bytes())
    expect(visitor.page.locator(".qmc-note")).to_contain_text("too long for a link")
    visitor.page.keyboard.press("Escape")
    with visitor.page.expect_download() as download:
        visitor.click("Save")
    assert q.read_lattice(download.value.path()) == lattice
    stranger = visit(f"point_sets?lattice={parameter(visitor, 'lattice')}")
    assert "too long for a link" in stranger.problems()[0]


def test_the_lattice_follows_the_visitor_and_back_returns(visit):
    visitor = visit("point_sets?lattice=1024:1,275,167,403,317,181,103,297")
    before = visitor.figures()
    with visitor.changing_the_figure():
        visitor.page.get_by_text("Rules", exact=True).click()
        visitor.page.locator("a:visible").filter(has_text="Convergence").click()
    assert parameter(visitor, "lattice").startswith("1024:1,275")
    for _ in range(2):  # Entering a page and writing its state are a step each.
        visitor.page.go_back()
        visitor.settle()
    assert visitor.figures() == before


def test_overview_moves_and_leads_on(visit):
    visitor = visit("")
    with visitor.changing_the_figure():
        visitor.slide("fibonacci")
    with visitor.page.expect_download() as download:
        visitor.click("Data (CSV)")
    assert download.value.path().read_text().startswith("n,plain,tent,symmetrized\n8,")
    with visitor.changing_the_figure():
        visitor.page.get_by_test_id("stPageLink").filter(has_text="Point sets").click()


def test_convergence_takes_a_formula_and_its_link_restores_it(visit):
    visitor = visit("convergence?m=12&dim=3")
    with visitor.changing_the_figure():
        visitor.select("integrand", "Your own formula")
    with visitor.changing_the_figure():
        visitor.type("formula", "√(x1 + 2x_2) × π")
    assert visit(visitor.page.url.split("/", 3)[3]).figures() == visitor.figures()
    visitor.type("formula", "2*x1*![a](b)")
    expect(visitor.page.locator(".qmc-problem")).to_contain_text("2*x1*![a](b)")
    with visitor.changing_the_figure():
        visitor.click("Figure 1")
    assert visitor.page.locator(".js-plotly-plot").count() == 6


def test_curves_grow_live_and_a_change_abandons_them(visit):
    visitor = visit("convergence?m=8&dim=10&rules=tent&baselines=halton")
    visitor.page.goto(visitor.page.url.replace("m=8", "m=25"))
    longest = (
        "Math.max(...document.querySelector('.js-plotly-plot')?.data?.map(t => t.x.length) ?? [0])"
    )
    early = visitor.page.wait_for_function(longest).json_value()
    expect(visitor.page.get_by_role("progressbar")).to_be_visible()
    visitor.page.wait_for_function(f"{longest} > {early}")
    assert early < 25
    visitor.click("Higher-order nets")
    visitor.page.wait_for_function(f"{longest} == 19")
    assert visitor.settle().page.get_by_role("progressbar").count() == 0
