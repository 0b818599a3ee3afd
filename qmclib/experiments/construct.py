"""An embedded vector against its alternatives, and the average candidate."""

import math
from dataclasses import dataclass

import numpy as np

from qmclib._numerics.integers import powers_of_two
from qmclib._support.checks import Floats
from qmclib._support.threads import Progress, part_of
from qmclib.construction.alternatives import error_of
from qmclib.construction.search import cbc, embedded_cbc
from qmclib.lattice import Lattice
from qmclib.spaces import Korobov


@dataclass(frozen=True)
class LevelErrors:
    """Korobov errors e at each n in `levels`, by what the vector was built for."""

    lattice: Lattice  # the embedded one
    levels: list[int]
    embedded: Floats
    last_level: Floats
    each_level: Floats


def level_errors(
    space: Korobov, n: int, n_min: int, *, progress: Progress | None = None
) -> LevelErrors:
    """An embedded vector against the one built for n alone, and against one for each level."""
    embedded = embedded_cbc(space, n, n_min=n_min, progress=part_of(progress, 0, 3))
    last = cbc(space, n, progress=part_of(progress, 1, 3))
    levels = powers_of_two(n_min, n)
    rows = []
    for index, level in enumerate(levels):
        report = part_of(part_of(progress, 2, 3), index, len(levels))
        own = last if level == n else cbc(space, level, progress=report)
        rows.append([error_of(space, Lattice(g.vector, level)) for g in (embedded, last, own)])
    return LevelErrors(embedded, levels, *np.array(rows).T)


def root_mean_square(errors: Floats) -> float:
    """The e of the average candidate, which the proof of the CBC bound starts from."""
    largest = float(errors.max())
    return largest * math.sqrt(np.mean((errors / largest) ** 2))
