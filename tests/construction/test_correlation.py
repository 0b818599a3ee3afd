"""The fast correlation against sums of Python integers, and its claim about its own rounding."""

import math
from fractions import Fraction

import numpy as np
import pytest

from qmclib._support import threads
from qmclib.construction.correlation import Correlator, norm
from qmclib.construction.layout import Layout

# A power of two, primes whose half is smooth or prime, and composites.
SIZES = [2**15, 12289, 16381, 10007, 12109, 3**9, 2 * 5**6, 15015, 4 * 4099, 2 * 3 * 2039]


def positions(layout, z):
    out = np.empty(layout.size)
    layout.move(np.arange(layout.size, dtype=float), z, out)
    return out.astype(int)


@pytest.mark.parametrize("n", SIZES)
def test_layout_lists_every_point_once(n):
    layout = Layout(n)
    k = np.arange(n)
    counts = np.bincount(layout.indices, weights=layout.multiplicities)
    assert counts.tolist() == np.bincount(np.minimum(k, n - k)).tolist()
    assert set(layout.candidates) == {z for z in range(1, n // 2 + 1) if math.gcd(z, n) == 1}
    for z in (0, 6, n - 1, *layout.candidates[[3, -1]].tolist()):
        moved = layout.indices * z % n
        assert (layout.indices[positions(layout, z)] == np.minimum(moved, n - moved)).all()


@pytest.mark.parametrize("depth", [0, 1, 5])
@pytest.mark.parametrize("n", SIZES)
def test_sums_are_within_their_doubt(n, depth):
    layout = Layout(n)
    random = np.random.default_rng(n)
    # Positive and equal to each other: the largest sums, and so the largest rounding.
    table = random.integers(2**52, 2**53, (3, n // 2 + 1))[:, layout.indices]
    limbs = table * 2.0 ** (-53 * np.arange(1, 4))[:, None]
    integers = sum(table[i].astype(object) << 53 * (2 - i) for i in range(3))
    if not depth:
        limbs, integers = limbs[:1], table[0].astype(object) << 106
    size = norm(limbs[0, layout.fixed :])
    [sums], doubt = Correlator(layout, limbs, 0.0, depth).sums(limbs, size, [n])
    counted = integers * layout.multiplicities.astype(int)
    excess = sums.excess.ravel()
    for place in (0, 1, len(excess) - 1, *np.argsort(excess)[:3]):
        terms = counted * integers[positions(layout, int(layout.candidates[place]))]
        truth = Fraction(terms[layout.fixed :].sum(), 2**318)
        found = sums.least + Fraction(excess[place])
        assert abs(found - truth) <= doubt / 8 + excess[place] * 2.0**-50
    assert doubt < n * 2.0 ** (-40 - 15 * depth)


def test_shares_cover_the_range_even_when_every_thread_of_the_pool_asks_for_them():
    def covered(_):
        shares = threads.in_shares(range, 1000, threads.LEAST_SHARED_NUMBERS, step=64)
        return [index for share in shares for index in share]

    assert list(threads.ordered_map(covered, range(8))) == [list(range(1000))] * 8
