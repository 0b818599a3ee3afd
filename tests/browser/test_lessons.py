from playwright.sync_api import expect


def test_a_student_predicts_moves_on_and_opens_the_full_page(visit):
    visitor = visit("lessons")
    with visitor.changing_the_figure():
        visitor.slide("fibonacci")
    visitor.page.get_by_text("Fewer than a thousand").click()
    expect(visitor.page.get_by_text("No: Millions or more.")).to_be_in_viewport(ratio=1)
    expect(visitor.page.get_by_role("button", name="Next")).to_be_in_viewport(ratio=1)
    with visitor.holding(visitor.stop("fibonacci", 4), visitor.stop("fibonacci", 0)):
        assert "these 8 lattice points" in visitor.text() and "Millions" not in visitor.text()
    with visitor.changing_the_figure():
        visitor.click("Next")
    visitor.page.get_by_text("3 more digits").click()
    expect(visitor.page.get_by_text("Yes.")).to_be_visible()
    with visitor.changing_the_figure():
        visitor.page.get_by_test_id("stPageLink").click()
    assert "sin(2 pi x1)" in visitor.control("formula").locator("input").input_value()


def test_a_lessons_lattice_stays_on_the_page_that_it_opens(visit):
    visitor = visit("lessons")
    with visitor.changing_the_figure():
        visitor.page.get_by_test_id("stPageLink").click()
    assert "34 nodes" in visitor.text()
    with visitor.changing_the_figure():
        visitor.page.get_by_text("Rules", exact=True).click()
        visitor.page.locator("a:visible").filter(has_text="Convergence").click()
    assert "lattice=hkkn" in visitor.page.url
