import numpy as np
import pytest
from playwright.sync_api import expect

import qmclib as q
from qmclib.explorer.views.embeddings.diagrams import arrow_endpoints


def test_a_region_or_an_arrow_shows_its_witness(visit):
    visitor = visit("embeddings?alpha=2")
    for place, relation, witness, phrase in (
        ((80, 22), "region-sobolev", "x^2", "x² is only in Sobolev"),
        ((66, 45), "region-cosine", "cos(pi x)", "cos πx is in cosine, not Korobov"),
        (
            (*arrow_endpoints("sobolev", "cosine").mean(axis=0), 1),
            "sobolev-in-cosine",
            "x",
            "No: Sobolev",
        ),
    ):
        with visitor.changing_the_figure():
            visitor.page.mouse.click(*visitor.pixel(*place))
        _, norms = q.series.partial_norms(q.formula(witness, dim=1), q.Cosine(2, [1]))
        assert visitor.trace(2, panel=2)["y"] == pytest.approx(norms)
        assert phrase in visitor.text() and visitor.parameters()["relation"] == relation


def test_the_gestures_of_the_other_views(visit):
    visitor = visit("embeddings?view=yours&alpha=2")
    with visitor.changing_the_figure():
        visitor.page.mouse.click(*visitor.pixel(20, 50))
    assert visitor.parameters()["function"] == "sin(2 pi x)"
    assert "Korobov: 0.7071" in visitor.text()

    visitor.open("embeddings?view=lemma")
    for start, end, y in ((0.25, 1), (0.6, 1), 0.6), ((0.5, 0.5, 1), (0.5, 0.1, 1), 0.1):
        with visitor.holding(visitor.pixel(*start), visitor.pixel(*end)):
            x = np.array(visitor.trace()["x"])
            kernel = 4 / 3 + (x * x + y * y) / 2 - np.maximum(x, y)
            assert visitor.trace()["y"] == pytest.approx(kernel, abs=1e-12)
        assert visitor.parameters()["y"] == str(y)


def test_the_diagram_follows_alpha_and_the_relation(visit):
    visitor = visit("embeddings?alpha=1.45")
    assert "Empty?" in visitor.figures()
    with visitor.changing_the_figure():
        visitor.slide("alpha")
    assert "Empty?" not in visitor.figures()
    assert "★ sin 2πx" in visitor.figures()
    with visitor.changing_the_figure():
        visitor.select("relation", "Cosine ⊂ Korobov?")
    assert "★ cos πx" in visitor.figures()


def test_a_typed_function_is_placed_and_a_bad_one_explained(visit):
    visitor = visit("embeddings?view=yours&alpha=2")
    with visitor.changing_the_figure():
        visitor.type("function", "abs(x - 0.3)")
    assert "★ your f" in visitor.figures()
    expect(visitor.page.locator(".live-text li").filter(has_text="Sobolev")).to_contain_text(
        "no (derived)"
    )
    visitor.type("function", "<b>sin(x")
    expect(visitor.page.locator(".qmc-problem:visible")).to_contain_text("<b>sin(x")
    visitor.settle()


def test_resting_on_a_region_fetches_its_frame_before_the_click(visit):
    visitor = visit("embeddings?alpha=2")
    place, before = visitor.pixel(80, 22), visitor.figures()
    with visitor.page.expect_response("**/live/frames") as answer:
        visitor.page.mouse.move(*place)
    assert answer.value.json()[0]["values"]["relation"] == "region-sobolev"
    assert visitor.settle().figures() == before
    visitor.page.route("**/live/frames", lambda route: route.abort())
    visitor.page.evaluate("addEventListener('live-frame', () => { window.at ??= location.href; })")
    visitor.page.mouse.click(*place)
    assert "x² is only in Sobolev" in visitor.settle().text()
    assert "region-sobolev" not in visitor.page.evaluate("at")  # It did not wait for the run.
