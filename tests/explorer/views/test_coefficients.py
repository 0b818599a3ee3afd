import numpy as np
import pytest

from qmclib import integrands
from qmclib.experiments.coefficients import GALLERY, SURFACES
from tests.explorer.pages import check_page, check_presets, run_page
from tests.series.common import typed

ONE_VARIABLE = [
    *(f"coefficients?view={view}" for view in ("decay", "sums", "extension")),
    *(f"embeddings?view={view}" for view in ("yours", "split", "lemma", "constant")),
]


@pytest.mark.parametrize("link", [*ONE_VARIABLE, "coefficients?view=map", "embeddings"])
def test_every_view_at_its_defaults(link):
    check_page(link)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["coefficients", "embeddings"])
def test_presets(name):
    check_presets(name)


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("link", ONE_VARIABLE)
def test_degenerate_functions_and_bad_ones(link):
    for text in ("0", "3", "log(x)"):
        problems = run_page(link, {"function": text}).messages()
        assert len(problems) == (text == "log(x)" and "split" in link)
    for text, message in (("1/x", "could not be resolved"), ("x +", "")):
        [problem] = run_page(link, {"function": text}).messages()
        assert message in problem
