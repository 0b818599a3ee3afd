import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qmclib.experiments import point_sets
from qmclib.lattice import Lattice

SEEDED = settings(derandomize=True, deadline=None, max_examples=150)


def lattices(dim):
    return st.integers(1, 60).flatmap(
        lambda n: st.lists(st.integers(0, n - 1), min_size=dim, max_size=dim).map(
            lambda vector: Lattice(vector, n)
        )
    )


@SEEDED
@given(lattices(2))
def test_each_stage_of_the_fold_counts_its_distinct_points(lattice):
    n = lattice.n
    points = {tuple(k * g % n for g in lattice.vector) for k in range(n)}
    across = {(min(x, n - x), y) for x, y in points}
    both = {(x, min(y, n - y)) for x, y in across}
    totals = [stage.total for stage in point_sets.fold_stages(lattice, 100)]
    assert totals == [len(points), len(across), len(both), len(both)]


def test_a_thinned_fold_still_shows_its_points_meeting():
    lattice = Lattice.fibonacci(20)
    first, *_, last = point_sets.fold_stages(lattice, 610)
    x, y = np.rint(first.points * lattice.n).astype(int).T
    assert len(x) <= 610 and not ((x * lattice.vector[1] - y) % lattice.n).any()
    assert len(np.unique(np.rint(last.points * lattice.n), axis=0)) == (len(x) + 1) // 2


@SEEDED
@given(lattices(2) | lattices(3))
def test_no_dual_vector_is_shorter_than_the_shortest(lattice):
    box = np.array(list(itertools.product(range(-9, 10), repeat=lattice.dim)))  # Hermite's bound.
    dual = box[(box @ lattice.vector % lattice.n == 0) & box.any(axis=1)]
    h = point_sets.shortest_dual_vector(lattice)
    assert h @ lattice.vector % lattice.n == 0
    assert h @ h == (dual**2).sum(axis=1).min()


@pytest.mark.parametrize("index", [9, 21, 47])
def test_a_fibonacci_lattice_of_odd_index_is_a_square_grid(index):
    lattice = Lattice.fibonacci(index)
    h = point_sets.shortest_dual_vector(lattice)
    assert h @ h == lattice.n


def test_empty_cells():
    assert point_sets.empty_cells(np.array([[0, 0], [0.4, 0.1], [1, 1], [0.6, 0.9]]), 2) == 2
