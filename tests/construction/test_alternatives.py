import numpy as np
import pytest

import qmclib as q
from qmclib.construction import candidate_errors, rival_errors
from tests.construction.definitions import candidates


def error(space, vector, n):
    return q.worst_case_error(space, q.PlainRule(q.Lattice(vector, n))).value


@pytest.mark.parametrize("n", [2, 6, 101, 105, 256])
@pytest.mark.parametrize(
    "weights", [[1, 0.5], [1, 0.5, 0], [0, 1], [2], q.PODWeights([1, 0.5, 0.1], [1, 2, 6])]
)
def test_candidate_errors_equal_the_direct_ones(weights, n):
    space = q.Korobov(7, weights)
    before = q.cbc(space, n).vector[:-1]
    found = candidate_errors(space, q.Lattice([*before, 1], n), space.dim)
    assert found.candidates.tolist() == candidates(n)
    direct = [error(space, [*before, z], n) for z in candidates(n)]
    np.testing.assert_allclose(found.errors, direct, rtol=1e-8)


def test_the_choice_that_float64_gets_wrong():
    found = candidate_errors(q.Korobov(3, [1, 0.25]), q.Lattice([1], 2**16), 2)
    errors = dict(zip(found.candidates.tolist(), found.errors, strict=True))
    assert errors[19463] == pytest.approx(found.errors.min(), rel=1e-9, abs=0)
    assert errors[1023] / errors[19463] == pytest.approx(4400, rel=0.02)


def test_rivals_are_seeded_and_no_better_than_the_search_in_two_dimensions():
    space = q.Korobov(2, [1, 0.5])
    rivals = rival_errors(space, 61, count=40, seed=3)
    assert rivals.multipliers.tolist() == candidates(61)
    assert rivals.korobov_form.min() == pytest.approx(error(space, q.cbc(space, 61).vector, 61))
    assert set(rivals.random) <= set(rivals.korobov_form)
    again, other = (rival_errors(space, 61, count=40, seed=seed).random for seed in (3, 4))
    assert again.tolist() == rivals.random.tolist() != other.tolist()


@pytest.mark.parametrize(
    ("lattice", "j", "message"),
    [([1, 3], 2, "Expected a Lattice"), (q.Lattice([1], 8), 3, "at most 2")],
)
def test_refusals(lattice, j, message):
    with pytest.raises(ValueError, match=message):
        candidate_errors(q.Korobov(1, [1] * 4), lattice, j)
