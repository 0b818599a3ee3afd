import pytest

import qmclib as q
from qmclib.construction import sequences
from qmclib.data.catalog import OWN_SEQUENCES


@pytest.mark.parametrize("name", ["cbc-a1", "cbc-a2"])
def test_a_prefix_is_rebuilt(name):
    assert sequences.extend(name, 12, None) == q.published(name, dim=12)


def test_a_prefix_of_cbc_a3_is_rebuilt_from_its_second_component():
    shipped = q.published("cbc-a3", dim=14)
    assert sequences.extend("cbc-a3", 14, sequences.head(shipped.vector[1])) == shipped


def test_cbc_a3_beats_hkkn_on_its_own_ground():
    ours, theirs = (sequences.mean_head_error(q.published(name)) for name in ("cbc-a3", "hkkn"))
    assert ours < theirs


@pytest.mark.parametrize("name", OWN_SEQUENCES)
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
