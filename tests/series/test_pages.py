import numpy as np
import pytest

from qmclib import integrands
from qmclib.series.examples import GALLERY, SURFACES
from tests.pages import check_page, check_presets, run_page
from tests.series.common import typed

ONE_VARIABLE = [
    *(f"coefficients?view={view}" for view in ("decay", "sums", "extension")),
    *(f"embeddings?view={view}" for view in ("yours", "split", "lemma", "constant")),
]


def text_of(run):
    return " ".join(element.value for element in run.app.markdown)


@pytest.mark.parametrize("link", [*ONE_VARIABLE, "coefficients?view=map", "embeddings"])
def test_every_view_at_its_defaults(link):
    check_page(link)


@pytest.mark.parametrize("name", ["coefficients", "embeddings"])
def test_presets(name):
    check_presets(name)


@pytest.mark.parametrize("text", GALLERY)
def test_the_gallery(text):
    check_page("coefficients", {"function": text})
    check_page("embeddings?view=yours&alpha=1", {"function": text})


def test_the_gallery_of_surfaces():
    for text in SURFACES:
        assert run_page("coefficients?view=map", {"surface": text}).messages() == []


def test_the_factors_are_those_of_g_and_h():
    x = np.linspace(0, 1, 7)[:, None]
    for text, paper in zip(list(GALLERY)[-2:], (integrands.g, integrands.h), strict=True):
        assert typed(text)(x) == pytest.approx(paper(dim=1, w=1)(x), abs=1e-13)


@pytest.mark.parametrize("link", ONE_VARIABLE)
def test_degenerate_functions_and_bad_ones(link):
    for text in ("0", "3", "log(x)"):
        problems = run_page(link, {"function": text}).messages()
        assert len(problems) == (text == "log(x)" and "split" in link)
    for text, message in (("1/x", "could not be resolved"), ("x +", "")):
        [problem] = run_page(link, {"function": text}).messages()
        assert message in problem


def test_the_open_question_is_answered_with_its_witness():
    run = run_page("embeddings?alpha=2&relation=sobolev-in-korobov-cosine")
    assert "Goda, Suzuki and Yoshiki" in text_of(run)
    assert run.data("theorem-1")["norm_sobolev"] == pytest.approx([(1 / 9 + 1 + 4) ** 0.5])
    assert run.data("theorem-1")["norm_korobov_cosine"] == [np.inf]


def test_what_the_sources_leave_open_is_said():
    assert "Not settled" in text_of(run_page("embeddings?alpha=1.25&relation=korobov-in-cosine"))
    assert "whole α only" in text_of(check_page("embeddings?alpha=2.5&relation=sobolev-in-cosine"))


def test_lemma_1_is_at_rounding_level():
    assert np.abs(run_page("embeddings?view=lemma").data("lemma-1")["difference"]).max() < 2e-15
