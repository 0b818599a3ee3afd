from playwright.sync_api import expect


def test_a_deep_link_draws_and_alpha_changes_the_maps(visit):
    visitor = visit("kernels?alpha=1.5")
    expect(visitor.page.locator(".js-plotly-plot")).to_contain_text("Sobolev (α = 2")
    with visitor.changing_the_figure():
        visitor.slide("alpha")
    assert "alpha=1.6" in visitor.page.url


def test_every_view_draws(visit):
    visitor = visit("kernels")
    for view in ("Slices", "Difference", "Eigenvalues", "Random functions", "Two dimensions"):
        with visitor.changing_the_figure():
            visitor.click(view)
        assert visitor.problems() == []
        assert visitor.page.locator(".katex-error").count() == 0


def test_a_copied_link_gives_the_same_random_functions(visit):
    visitor = visit("kernels?view=random")
    with visitor.changing_the_figure():
        visitor.type("seed", "7")
    assert visit(visitor.page.url.rpartition("/")[2]).figures() == visitor.figures()


def test_the_preset_for_lemma_1(visit):
    visitor = visit("kernels?view=difference")
    with visitor.changing_the_figure():
        visitor.click("Sobolev is cosine")
    expect(visitor.page.get_by_text("They are equal")).to_be_visible()
