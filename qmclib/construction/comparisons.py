"""What a search passed over: the other candidates, and vectors found without one."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from qmclib import _checks
from qmclib._checks import Floats, shown
from qmclib._integers import totient
from qmclib._threads import Progress, part_of
from qmclib.construction.cost import check_memory
from qmclib.construction.scores import Scorer
from qmclib.construction.search import MAX_N, cbc, embedded_cbc, searched_space
from qmclib.lattice import Lattice
from qmclib.pod_weights import leading, product_part
from qmclib.rules import PlainRule
from qmclib.spaces import Korobov, Space
from qmclib.worst_case import worst_case_error

ACCURACY = 1e-6  # relative, of every error here
_AIM = 1e-10


@dataclass(frozen=True)
class CandidateErrors:
    """The candidates in rising order, and the Korobov error e with each."""

    candidates: NDArray[np.int64]
    errors: Floats


@dataclass(frozen=True)
class RivalErrors:
    """Korobov errors e of random vectors, and of the vectors (1, a, a², ...) for `multipliers`."""

    random: Floats
    korobov_form: Floats
    multipliers: NDArray[np.int64]


@dataclass(frozen=True)
class LevelErrors:
    """Korobov errors e at each n in `levels`, by what the vector was built for."""

    lattice: Lattice  # the embedded one
    levels: list[int]
    embedded: Floats
    last_level: Floats
    each_level: Floats


def candidate_errors(
    space: Space, lattice: Lattice, j: int, *, progress: Progress | None = None
) -> CandidateErrors:
    """The error in the first j dimensions, for every candidate in the place of g_j.

    Coordinates count from 1, and g_1, ..., g_(j-1) are those of `lattice`. Each error is right to
    one part in a million.
    """
    korobov = searched_space(space)
    if not isinstance(lattice, Lattice):
        raise ValueError(f"lattice = {shown(lattice)} is not a Lattice: pass the result of cbc.")
    n = _checks.integer("lattice.n", lattice.n, 1, MAX_N)
    j = _checks.integer("j", j, 1, min(korobov.dim, lattice.dim + 1))
    korobov, before = Korobov(korobov.alpha, leading(korobov.weights, j)), lattice.vector[: j - 1]
    candidates = _units(n)
    squares = np.full(len(candidates), error_of(korobov, Lattice([*before, 1], n)) ** 2)
    weight = product_part(korobov.weights)[-1]
    if not weight or totient(n) <= 2:
        return CandidateErrors(candidates, np.sqrt(squares))
    check_memory(korobov, n)
    scorer = Scorer(korobov, n)
    for done, component in enumerate(before, 1):
        scorer.append(component)
        if progress:
            progress(done / j)
    if scorer.combination.shares:
        found, places = np.unique(scorer.layout.candidates, return_index=True)
        unit = float(Fraction(weight) * scorer.combination.scale / n)
        for scores in scorer.refinements([n]):
            excess = scores.levels[0].excess.ravel()[places]
            least = error_of(korobov, Lattice([*before, found[excess.argmin()]], n)) ** 2
            if unit * scores.doubt <= _AIM * least:
                break
        squares = least + unit * excess
    return CandidateErrors(candidates, np.sqrt(squares))


def rival_errors(
    space: Space, n: int, *, count: int = 50, seed: int = 0, progress: Progress | None = None
) -> RivalErrors:
    """The errors of `count` random vectors, and of as many different Korobov-form vectors.

    Random components and multipliers are drawn from the candidates of `cbc`.
    """
    korobov, n = searched_space(space), _checks.integer("n", n, 1, MAX_N)
    count = _checks.integer("count", count, 1, 10**6)
    random, units = np.random.default_rng(_checks.integer("seed", seed, 0)), _units(n)
    multipliers = np.sort(random.choice(units, min(count, len(units)), replace=False))
    errors = np.empty(count + len(multipliers))
    for index in range(len(errors)):
        if index < count:
            lattice = Lattice([1, *random.choice(units, korobov.dim - 1).tolist()], n)
        else:
            lattice = Lattice.korobov(multipliers[index - count], dim=korobov.dim, n=n)
        errors[index] = error_of(korobov, lattice, progress=part_of(progress, index, len(errors)))
    return RivalErrors(errors[:count], errors[count:], multipliers)


def level_errors(
    space: Korobov, n: int, n_min: int, *, progress: Progress | None = None
) -> LevelErrors:
    """An embedded vector against the one built for n alone, and against one for each level."""
    embedded = embedded_cbc(space, n, n_min=n_min, progress=part_of(progress, 0, 3))
    last = cbc(space, n, progress=part_of(progress, 1, 3))
    levels = [2**m for m in range(n_min.bit_length() - 1, n.bit_length())]
    rows = []
    for index, level in enumerate(levels):
        report = part_of(part_of(progress, 2, 3), index, len(levels))
        own = last if level == n else cbc(space, level, progress=report)
        rows.append([error_of(space, Lattice(g.vector, level)) for g in (embedded, last, own)])
    return LevelErrors(embedded, levels, *np.array(rows).T)


def error_of(space: Korobov, lattice: Lattice, *, progress: Progress | None = None) -> float:
    """e, to `ACCURACY`."""
    error = worst_case_error(space, PlainRule(lattice), progress=progress)
    if not error.resolved:
        raise ValueError(
            f"The error is below {error.value:.0e}, too small to resolve: use larger weights."
        )
    return error.value


def _units(n: int) -> NDArray[np.int64]:
    """The z ≤ n/2 that are coprime to n; 1 where there is none."""
    numbers = np.arange(1, max(n // 2, 1) + 1)
    return numbers[np.gcd(numbers, n) == 1]


def root_mean_square(errors: Floats) -> float:
    """The e of the average candidate, which the proof of the CBC bound starts from."""
    largest = float(errors.max())
    return largest * math.sqrt(np.mean((errors / largest) ** 2))
