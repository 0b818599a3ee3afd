import numpy as np
import pytest

import qmclib as q
from qmclib.construction import sequences
from qmclib.construction.steady import steady_vector
from qmclib.data.catalog import OWN_SEQUENCES
from qmclib.worst_case.error import brackets_by_dimension


@pytest.mark.parametrize("name", ["cbc-a1", "cbc-a2"])
def test_a_prefix_is_rebuilt(name):
    assert sequences.extend(name, 12, None) == q.published(name, dim=12)


def test_a_prefix_of_cbc_a3_is_rebuilt_from_its_second_component():
    shipped = q.published("cbc-a3", dim=14)
    assert sequences.extend("cbc-a3", 14, sequences.head(shipped.vector[1])) == shipped


def test_cbc_a3_beats_hkkn_on_its_own_ground():
    ours, theirs = (sequences.mean_head_error(q.published(name)) for name in ("cbc-a3", "hkkn"))
    assert ours < theirs


@pytest.mark.parametrize("name", [*OWN_SEQUENCES, "cbc-tent"])
def test_no_component_repeats_where_the_level_has_room(name):
    assert (q.published(name).dim, q.published(name).n) == (1000, 2**20)
    for n in (2**m for m in range(10, 21)):
        vector = q.published(name, dim=min(n // 4, 1000), n=n).vector
        assert len({min(g, n - g) for g in vector if g % 2}) == len(vector)


@pytest.mark.parametrize(("name", "alpha"), [("cbc-a1", 1), ("cbc-a2", 2)])
@pytest.mark.parametrize("n", [2**6, 2**10, 2**14])
def test_levels_are_nearly_as_good_as_their_own_search(name, alpha, n):
    space = q.Korobov(alpha, [j**-2 for j in range(1, 201)])
    shipped, searched = (
        q.worst_case_error(space, q.PlainRule(lattice)).value
        for lattice in (q.published(name, dim=200, n=n), q.cbc(space, n))
    )
    assert shipped < 2 * searched


@pytest.mark.parametrize(("options", "limit"), [({"dim": 1001}, "1000"), ({"n": 2**21}, r"2\^20")])
def test_limits_are_named(options, limit):
    with pytest.raises(ValueError, match=limit):
        q.published("cbc-a2", **options)


def tent_errors(space, lattices):
    """By level, in the first 2, 3, ... dimensions."""
    rows = (brackets_by_dimension(space, q.TentRule(lattice))[1:] for lattice in lattices)
    return np.sqrt([[each.lower for each in row] for row in rows])


def test_the_beam_against_a_full_search_of_its_loss():
    space, levels = q.Cosine(2, [1, 0.5, 0.25]), [16, 32, 64]
    standards = tent_errors(space, [q.cbc(space, n, rule=q.TentRule) for n in levels])

    def loss(vector):
        return ((tent_errors(space, [q.Lattice(vector, n) for n in levels]) / standards) ** 2).sum()

    odd = range(1, 32, 2)
    distinct = [
        (1, a, b) for a in odd for b in odd if len({min(g % 16, -g % 16) for g in (1, a, b)}) == 3
    ]
    assert loss(steady_vector([space], levels, [16, 16])) == pytest.approx(min(map(loss, distinct)))


@pytest.mark.slow
@pytest.mark.parametrize("weight", [lambda j: 0.75**j, lambda j: j**-1.5])
def test_cbc_tent_beats_the_others_on_weights_that_it_was_not_built_for(weight):
    space, levels = q.Cosine(2, [*map(weight, range(1, 11))]), [2**m for m in range(6, 21)]
    best = tent_errors(space, [q.cbc(space, n, rule=q.TentRule) for n in levels])
    ours, *others = (
        (tent_errors(space, [q.published(name, dim=10, n=n) for n in levels]) / best)[:, 3:]
        for name in ("cbc-tent", "hkkn", *OWN_SEQUENCES)
    )
    assert all(ours.max() < other.max() for other in others)
    assert all(np.log(ours).mean() < np.log(other).mean() for other in others)


def test_cbc_tent_has_no_stall_where_cbc_a3_has():
    space = q.Cosine(3, [j**-2 for j in range(1, 5)])
    ours, theirs, stalled = (
        q.worst_case_error(space, q.TentRule(q.published(name, dim=4))).value
        for name in ("cbc-tent", "hkkn", "cbc-a3")
    )
    assert ours < theirs < stalled / 10
