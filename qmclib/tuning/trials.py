"""What a choice of weights and α achieves on one integrand."""

import math
from dataclasses import dataclass

from qmclib._threads import Progress, part_of
from qmclib.comparison import evaluation_seconds
from qmclib.construction import cbc
from qmclib.construction.search import searched_space
from qmclib.estimation import estimate
from qmclib.integrands.base import Function
from qmclib.spaces import Space
from qmclib.tuning import built

SHIFTS = 32

_FIRST_N = 64
# The interval reaches 2.04 standard errors, unless rounding widens it.
_WIDEST_STATISTICAL_REACH = 2.5


@dataclass(frozen=True)
class Trial:
    """The root-mean-square error of one randomly shifted tent rule, for each n.

    It is measured on 32 shifts, so it is known to about a quarter. Where it is not `resolved` the
    shifts agree to rounding, and the number is the rounding level.
    """

    n: tuple[int, ...]
    errors: tuple[float, ...]
    resolved: tuple[bool, ...]


def trial(
    f: Function,
    space: Space,
    *,
    max_n: int = 2**12,
    seed: int = 0,
    progress: Progress | None = None,
) -> Trial:
    """Integrate f with the CBC vectors of `space` for n = 64, 128, ..., `max_n`.

    A shifted rule is unbiased, so its error is its spread, and no exact integral is needed.
    """
    sizes = built.doubling(_FIRST_N, max_n)
    errors, resolved = [], []
    for step, n in enumerate(sizes):
        report = part_of(progress, step, len(sizes))
        lattice = cbc(space, n, progress=part_of(report, 0, 2))
        found = estimate(f, lattice, shifts=SHIFTS, seed=seed, progress=part_of(report, 1, 2))
        reach = found.interval[1] - found.value
        resolved.append(0 < reach < _WIDEST_STATISTICAL_REACH * found.standard_error)
        spread = found.standard_error * math.sqrt(SHIFTS)
        errors.append(spread if resolved[-1] else max(reach, spread))
    return Trial(sizes, tuple(errors), tuple(resolved))


def gain(first: Trial, second: Trial, levels: int = 3) -> float | None:
    """How many times smaller the first errors are: the geometric mean over the last levels at
    which both are resolved, or None if there is none."""
    rows = zip(first.errors, second.errors, first.resolved, second.resolved, strict=True)
    logs = [math.log(b / a) for a, b, *resolved in rows if all(resolved)][-levels:]
    return math.exp(sum(logs) / len(logs)) if logs else None


def trial_seconds(f: Function, space: Space, max_n: int) -> float:
    korobov = searched_space(space)
    building = sum(built.seconds(korobov, n, 0) for n in built.doubling(_FIRST_N, max_n))
    return building + evaluation_seconds(f, space.dim, 2 * SHIFTS * max_n)
