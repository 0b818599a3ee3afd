"""Building a vector for a space and scoring it: the step that every study here repeats."""

from dataclasses import dataclass

import numpy as np

from qmclib import _checks
from qmclib._integers import is_power_of_two
from qmclib._threads import Progress, part_of
from qmclib.construction import cbc
from qmclib.construction.cost import search_seconds
from qmclib.construction.search import MAX_N
from qmclib.lattice import Lattice
from qmclib.pod_weights import leading
from qmclib.rules import PlainRule
from qmclib.spaces import Korobov
from qmclib.worst_case import WorstCaseError, cbc_bound, error_by_dimension
from qmclib.worst_case._error import estimated_seconds

# A lattice to score, or the n of one that is to be built for the space.
Source = Lattice | int

_BOUND_PLACES = 6


@dataclass(frozen=True)
class Growth:
    """The errors in 1, ..., dim dimensions; for a built vector, the CBC bound in a few of them."""

    errors: tuple[WorstCaseError, ...]
    bounds: dict[int, float]


def lattice_for(space: Korobov, source: Source, progress: Progress | None) -> Lattice:
    return source if isinstance(source, Lattice) else cbc(space, source, progress=progress)


def growth(space: Korobov, source: Source, *, progress: Progress | None = None) -> Growth:
    """The error against dimension."""
    lattice = lattice_for(space, source, part_of(progress, 0, 2))
    errors = error_by_dimension(space, PlainRule(lattice), progress=part_of(progress, 1, 2))
    if isinstance(source, Lattice):
        return Growth(errors, {})
    dims = np.unique(np.geomspace(1, space.dim, _BOUND_PLACES).round().astype(int)).tolist()
    prefixes = {dim: Korobov(space.alpha, leading(space.weights, dim)) for dim in dims}
    return Growth(errors, {dim: cbc_bound(part, source).value for dim, part in prefixes.items()})


def seconds(space: Korobov, source: Source, scorings: float = 1) -> float:
    """About how long it takes to get the lattice and to score it so many times."""
    given = isinstance(source, Lattice)
    lattice = source if isinstance(source, Lattice) else Lattice([1] * space.dim, source)
    building = 0.0 if given else 2 * search_seconds(space, lattice.n)
    return building + scorings * estimated_seconds(space, PlainRule(lattice))


def doubling(first: int, max_n: int) -> tuple[int, ...]:
    """first, 2 first, ..., max_n."""
    max_n = _checks.integer("max_n", max_n, first, MAX_N)
    if not is_power_of_two(max_n):
        raise ValueError(
            f"max_n = {max_n} is not a power of two, and n doubles: use "
            f"{2 ** (max_n.bit_length() - 1)} or {2 ** max_n.bit_length()}."
        )
    return tuple(2**m for m in range(first.bit_length() - 1, max_n.bit_length()))
