from playwright.sync_api import expect


def test_the_diagram_follows_alpha_and_the_relation(visit):
    visitor = visit("embeddings?alpha=1.45")
    assert "Not settled" in visitor.figures()
    with visitor.changing_the_figure():
        visitor.slide("alpha")
    assert "Not settled" not in visitor.figures()
    assert "★ sin 2πx" in visitor.figures()
    with visitor.changing_the_figure():
        visitor.select("relation", "Cosine ⊂ Korobov?")
    assert "★ cos πx" in visitor.figures()


def test_a_typed_function_is_placed_and_a_bad_one_explained(visit):
    visitor = visit("embeddings?view=yours&alpha=2")
    with visitor.changing_the_figure():
        visitor.type("function", "abs(x - 0.3)")
    assert "★ your f" in visitor.figures()
    expect(visitor.page.get_by_role("listitem").filter(has_text="Sobolev")).to_contain_text(
        "no (derived)"
    )
    visitor.type("function", "<b>sin(x")
    expect(visitor.page.locator(".qmc-problem")).to_contain_text("<b>sin(x")
    visitor.settle()


def test_every_view_draws(visit):
    visitor = visit("embeddings")
    for view in ("Best split", "Lemma 1", "Embedding constant"):
        with visitor.changing_the_figure():
            visitor.click(view)
        assert visitor.problems() == []
