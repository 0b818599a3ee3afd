from itertools import permutations

import numpy as np
import pytest

from qmclib.experiments import coefficients as examples
from qmclib.experiments import embeddings
from qmclib.series import membership
from qmclib.spaces import SPACES
from tests.series.common import typed


@pytest.mark.parametrize("alpha", [0.75, 1, 1.25, 1.5, 2, 2.5, 3, 8])
def test_every_relation_agrees_with_the_verdicts_on_its_function(alpha):
    spaces = embeddings.spaces_at(alpha)
    for inner, outer in permutations(SPACES, 2):
        found = embeddings.relation(inner, outer, alpha)
        assert (found.status == "undefined") == (not {inner, outer} <= set(spaces))
        if found.status != "undefined":
            f = typed(found.function)
            assert membership(f, spaces[inner]).inside
            assert membership(f, spaces[outer]).inside == (found.status != "fails")


def test_only_the_gap_in_the_paper_is_unsettled():
    unsettled = {
        (inner, outer, alpha)
        for inner, outer in permutations(SPACES, 2)
        for alpha in (1, 1.25, 1.5, 2)
        if embeddings.relation(inner, outer, alpha).status == "unsettled"
    }
    assert unsettled == {("korobov", "cosine", 1.25), ("korobov-cosine", "cosine", 1.25)}


def test_an_open_verdict_leaves_several_regions():
    verdicts = {"korobov": False, "cosine": None, "korobov-cosine": True}
    assert embeddings.regions(verdicts, 1.5) == ["cosine", "korobov-cosine"]
    assert embeddings.regions(verdicts | {"cosine": True}, 1.5) == ["cosine"]


@pytest.mark.parametrize("alpha", [1, 2, 5, 8])
def test_norm_ratios_stay_under_the_embedding_constant(alpha):
    constant = embeddings.embedding_constant(alpha)
    assert constant**2 == pytest.approx(sum(np.pi ** (2 * t) for t in range(alpha + 1)))
    assert embeddings.norm_ratio(typed("cos(2 pi x)"), alpha, 0.3) == pytest.approx(np.pi**alpha)
    for text in ("cos(pi x)", "exp(cos(pi x))"):
        assert embeddings.norm_ratio(typed(text), alpha, 0.3) < constant
    assert (embeddings.norm_ratio(typed("x"), alpha, 1) is None) == (alpha > 1)


def test_the_tent_turns_cosine_coefficients_into_fourier_ones():
    fourier, cosine, floor = examples.folding_identity(typed("x"))
    assert [fourier, cosine] == pytest.approx([-2 / np.pi**2] * 2, abs=floor)
