"""What a vector built for one space loses in another."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from qmclib._support.checks import shown
from qmclib._support.threads import Progress, part_of
from qmclib.construction import cbc
from qmclib.lattice import Lattice
from qmclib.rules import PlainRule
from qmclib.spaces import Space
from qmclib.worst_case import WorstCaseError, worst_case_error
from qmclib.worst_case.korobov import searched_space


@dataclass(frozen=True)
class Mismatch:
    """What `mismatch` returns.

    Attributes
    ----------
    lattices : tuple of Lattice
        The vector built for each space.
    errors : tuple of tuple of WorstCaseError
        `errors[b][u]` is the Korobov error of the vector built for space b, used in space u.

    Notes
    -----
    Not in the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> q.tuning.mismatch([q.Korobov(1, [1, 1]), q.Korobov(2, [1, 1])], n=13).loss
    array([[1., 1.],
           [1., 1.]])
    """

    lattices: tuple[Lattice, ...]
    errors: tuple[tuple[WorstCaseError, ...], ...]

    @property
    def loss(self) -> np.ndarray:
        """`loss[b, u]` is that e over the e of the vector built for u; NaN if either is unresolved.

        It can be below 1, because the search is greedy and not optimal.
        """
        values = np.array([[e.value if e.resolved else np.nan for e in row] for row in self.errors])
        own = values.diagonal()
        return np.asarray(np.divide(values, own, out=np.ones_like(values), where=own != 0))


def mismatch(spaces: Iterable[Space], n: int, *, progress: Progress | None = None) -> Mismatch:
    """What a wrong guess costs: build a vector for each space, and score it in all of them.

    Parameters
    ----------
    spaces : iterable of Space
        Of one dimension. For one other than `Korobov`, the Korobov bound that `cbc` minimizes is
        used.
    n : int
        The number of points.
    progress : Progress, optional
        Called with the finished fraction; an exception raised from it cancels the work.

    Returns
    -------
    Mismatch
        The vectors, their errors and their `loss`.

    Notes
    -----
    Not in the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> spaces = q.Korobov(1, [1] * 10), q.Korobov(2, [j**-2 for j in range(1, 11)])
    >>> round(q.tuning.mismatch(spaces, n=4096).loss[0, 1].item())
    32
    """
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
