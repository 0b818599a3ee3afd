from playwright.sync_api import expect


def test_pin_change_and_copy_the_link(visit):
    visitor = visit("weights?dim=12")
    with visitor.changing_the_figure():
        visitor.click("Pin this")
    with visitor.changing_the_figure():
        visitor.slide("power")
    legend = visitor.page.locator(".legendtext").all_text_contents()
    assert legend[:2] == ["α = 2, γ = j^-2.25", "Pinned: α = 2, γ = j^-2"]
    assert visit(visitor.page.url.rpartition("/")[2]).figures() == visitor.figures()


def test_every_view_draws(visit):
    visitor = visit("weights")
    for view in (
        "By coordinate and pair",
        "Points for the worst case",
        "Mismatch",
        "For an integrand",
    ):
        with visitor.changing_the_figure():
            visitor.click(view)
        assert visitor.problems() == []
        assert visitor.page.locator(".katex-error").count() == 0


def test_bad_weights_get_a_message_and_good_ones_a_figure(visit):
    visitor = visit("weights?family=typed&dim=3")
    visitor.type("weights", "1 - j")
    expect(visitor.page.locator(".qmc-problem")).to_contain_text("not negative")
    visitor.type("weights", "1, 1/2, 1/4")
    expect(visitor.page.locator(".legendtext").first).to_have_text("α = 2, γ = 1, 1/2, 1/4")
    assert visitor.problems() == []


def test_a_suggestion_becomes_the_visitors_weights(visit):
    visitor = visit("weights?view=suggest&dim=3&top=8")
    visitor.click("Use this α")
    expect(visitor.page.get_by_text("These are now your α and weights")).to_be_visible()
    with visitor.changing_the_figure():
        visitor.click("Against dimension")
    assert visitor.control("weights").locator("input").input_value().count(",") == 2
