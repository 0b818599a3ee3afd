from playwright.sync_api import expect


def test_the_gallery_and_a_typed_function_change_the_slopes(visit):
    visitor = visit("coefficients?function=x")
    assert "Fourier: slope −1.00" in visitor.figures()
    with visitor.changing_the_figure():
        visitor.select("gallery-function", "A factor of g")
    assert "odd k: slope −6.0" in visitor.figures()
    with visitor.changing_the_figure():
        visitor.type("function", "x² (1 − x)²")
    assert "Fourier: slope −4.00" in visitor.figures()
    assert visit(visitor.page.url.removeprefix(visitor.url + "/")).figures() == visitor.figures()


def test_a_bad_formula_gets_a_message_and_can_be_mended(visit):
    visitor = visit("coefficients?view=sums")
    visitor.type("function", "0,5*x")
    expect(visitor.page.locator(".qmc-problem")).to_contain_text("0,5*x")
    with visitor.settle().changing_the_figure():
        visitor.type("function", "0.5*x")
    assert visitor.problems() == []
    with visitor.changing_the_figure():
        visitor.slide("pairs")


def test_every_view_draws(visit):
    visitor = visit("coefficients")
    for view in ("Partial sums", "Why the tent works", "Two dimensions"):
        with visitor.changing_the_figure():
            visitor.click(view)
        assert visitor.problems() == []
