"""What a vector built for one space loses in another."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from qmclib._checks import Floats, shown
from qmclib._threads import Progress, part_of
from qmclib.construction import cbc
from qmclib.construction.search import searched_space
from qmclib.lattice import Lattice
from qmclib.rules import PlainRule
from qmclib.spaces import Space
from qmclib.worst_case import WorstCaseError, worst_case_error


@dataclass(frozen=True)
class Mismatch:
    """`errors[b][u]` is the Korobov error of `lattices[b]`, built for space b, used in space u."""

    lattices: tuple[Lattice, ...]
    errors: tuple[tuple[WorstCaseError, ...], ...]

    @property
    def loss(self) -> Floats:
        """`loss[b, u]` is that e over the e of the vector built for u; NaN if either is unresolved.

        It can be below 1, because the search is greedy and not optimal.
        """
        values = np.array([[e.value if e.resolved else np.nan for e in row] for row in self.errors])
        own = values.diagonal()
        return np.asarray(np.divide(values, own, out=np.ones_like(values), where=own != 0))


def mismatch(spaces: Iterable[Space], n: int, *, progress: Progress | None = None) -> Mismatch:
    """Build a vector of n points for each space, and score each vector in every space."""
    if not isinstance(spaces, Iterable):
        raise ValueError(f"spaces = {shown(spaces)} is not a list: give several spaces.")
    korobovs = [searched_space(space) for space in spaces]
    dims = sorted({space.dim for space in korobovs})
    if len(dims) != 1:
        raise ValueError(f"The spaces have the dimensions {dims}: give some, all of one dimension.")
    lattices, errors = [], []
    for row, space in enumerate(korobovs):
        report = part_of(progress, row, len(korobovs))
        lattices.append(cbc(space, n, progress=part_of(report, 0, 2)))
        scoring, rule = part_of(report, 1, 2), PlainRule(lattices[-1])
        errors.append(
            tuple(
                worst_case_error(used, rule, progress=part_of(scoring, column, len(korobovs)))
                for column, used in enumerate(korobovs)
            )
        )
    return Mismatch(tuple(lattices), tuple(errors))
