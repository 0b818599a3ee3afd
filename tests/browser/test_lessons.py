from playwright.sync_api import expect


def test_a_student_predicts_moves_on_and_opens_the_full_page(visit):
    visitor = visit("lessons")
    with visitor.changing_the_figure():
        visitor.slide("fibonacci")
    visitor.page.get_by_text("Hundreds").click()
    expect(visitor.page.get_by_text("No: Millions or more.")).to_be_visible()
    with visitor.changing_the_figure():
        visitor.click("Next")
    visitor.page.get_by_text("3 more digits").click()
    expect(visitor.page.get_by_text("Yes.")).to_be_visible()
    with visitor.changing_the_figure():
        visitor.page.get_by_test_id("stPageLink").click()
    assert "sin(2 pi x1)" in visitor.control("formula").locator("input").input_value()
