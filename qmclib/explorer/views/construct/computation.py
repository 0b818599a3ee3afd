"""The numbers that the construct page needs beyond those of `qmclib.construction`.

An *embedded lattice sequence* uses one generating vector for all powers of two in a range, so that
each lattice contains the one before it. A *level* is one of those lattices. A *stall* is a range of
n over which the error hardly falls.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from qmclib._numerics.integers import powers_of_two
from qmclib._support.checks import Floats
from qmclib._support.progress import Progress, progress_of_step
from qmclib.construction.comparisons import ERROR_ACCURACY, resolved_korobov_error
from qmclib.construction.search import cbc, embedded_cbc
from qmclib.explorer.cache import STORE, key_of
from qmclib.lattice import Lattice
from qmclib.rules import LatticeRule, PlainRule
from qmclib.spaces import Korobov, Space
from qmclib.worst_case import ErrorBracket, Stall, error_bracket
from qmclib.worst_case.korobov_reduction import space_for_search
from qmclib.worst_case.stalls import stalls_from_brackets


@dataclass(frozen=True)
class LevelErrors:
    """The errors in the searched space of three ways to choose vectors for many n.

    Attributes
    ----------
    embedded_lattice : Lattice
        The largest lattice of the embedded sequence.
    sizes : list of int
        The number of points n of each level.
    errors : dict of str to ndarray
        The error at each level, for the embedded vector ("embedded"), for the vector built for the
        largest n alone ("last_level"), and for a new vector at each n ("each_level").
    stalls : dict of str to tuple of Stall
        The stalls of the first two, under the same keys.
    """

    embedded_lattice: Lattice
    sizes: list[int]
    errors: dict[str, Floats]
    stalls: dict[str, tuple[Stall, ...]]


def level_errors(
    target: Space,
    max_n: int,
    min_n: int,
    criterion: str,
    *,
    progress: Progress | None = None,
    **search_options: Any,
) -> LevelErrors:
    """Compare an embedded vector with its two alternatives at each power of two in the range."""
    space = space_for_search(target, **search_options)
    embedded = embedded_cbc(
        target,
        max_n,
        n_min=min_n,
        criterion=criterion,
        progress=progress_of_step(progress, 0, 3),
        **search_options,
    )
    for_max_n = _cached_cbc(space, max_n, progress_of_step(progress, 1, 3))
    sizes = powers_of_two(min_n, max_n)
    rows = []
    for index, n in enumerate(sizes):
        level_progress = progress_of_step(progress_of_step(progress, 2, 3), index, len(sizes))
        for_this_n = for_max_n if n == max_n else _cached_cbc(space, n, level_progress)
        lattices = (embedded, for_max_n, for_this_n)
        rows.append(
            [resolved_korobov_error(space, Lattice(lattice.vector, n)) for lattice in lattices]
        )
    errors = dict(zip(("embedded", "last_level", "each_level"), np.array(rows).T, strict=True))
    stalls = {
        "embedded": _find_stalls(space, embedded, sizes, errors["embedded"]),
        "last_level": _find_stalls(space, for_max_n, sizes, errors["last_level"]),
    }
    return LevelErrors(embedded, sizes, errors, stalls)


def _cached_cbc(space: Space, n: int, progress: Progress | None) -> Lattice:
    """Return the vector for one n, which is the same for every range of sizes that holds n."""
    key = key_of(_cached_cbc, space, n)
    with suppress(KeyError):
        return STORE[key]
    return STORE.keep(key, cbc(space, n, progress=progress))


def _find_stalls(
    space: Space, lattice: Lattice, sizes: Sequence[int], errors: Floats
) -> tuple[Stall, ...]:
    if not isinstance(space, Korobov):
        return ()  # The dual vector that causes a stall can be sought only in a Korobov space.
    squared_bounds = np.outer(errors, [1 - ERROR_ACCURACY, 1 + ERROR_ACCURACY]) ** 2
    brackets = {
        n: ErrorBracket(lower, upper)
        for n, (lower, upper) in zip(sizes, squared_bounds.tolist(), strict=True)
    }
    return stalls_from_brackets(space, PlainRule(lattice), brackets)


def compare_with_default_search(
    space: Space, rule: LatticeRule, *, progress: Progress | None = None
) -> tuple[ErrorBracket, ErrorBracket]:
    """Return bounds on the rule's e², and on its e² with the vector of `cbc` without `rule=`."""
    default_rule = type(rule)(cbc(space, rule.lattice.n, progress=progress_of_step(progress, 0, 2)))
    return (
        error_bracket(space, rule),
        error_bracket(space, default_rule, progress=progress_of_step(progress, 1, 2)),
    )
