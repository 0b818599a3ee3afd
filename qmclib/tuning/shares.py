"""Which coordinates and pairs the worst-case error comes from."""

from dataclasses import dataclass

import numpy as np

from qmclib._checks import Floats
from qmclib._threads import Progress, part_of
from qmclib.pod_weights import PODWeights, product_part
from qmclib.rules import PlainRule, Rule
from qmclib.spaces import Korobov, Space
from qmclib.tuning import built
from qmclib.worst_case import WorstCaseError, error_by_projection, worst_case_error


@dataclass(frozen=True, eq=False)
class Origins:
    """Shares of e²: `involving[j]` as in `coordinate_shares`, and `pairs[i, j]`, i ≥ j, from
    exactly those one or two coordinates. A pair's share is NaN if it is unresolved."""

    total: WorstCaseError
    involving: Floats
    pairs: Floats
    larger_sets: float


def coordinate_shares(space: Space, rule: Rule, *, progress: Progress | None = None) -> Floats:
    """For each coordinate, the fraction of e² that goes if its weight is set to zero, to 1e-5.

    An interaction counts for each of its coordinates, so the fractions sum to at least 1.
    """
    total = worst_case_error(space, rule)
    if not total.resolved:
        raise ValueError(
            f"e² is below the resolution of {total.squared:.0e}, so it cannot be shared out: use "
            "fewer points, a lower alpha or larger weights."
        )
    shares = np.zeros(space.dim)
    for j in range(space.dim if total.squared else 0):
        rest = worst_case_error(_without(space, j), rule, progress=part_of(progress, j, space.dim))
        shares[j] = max(0.0, 1 - rest.squared / total.squared)
    return shares


def origins(space: Korobov, source: built.Source, *, progress: Progress | None = None) -> Origins:
    rule = PlainRule(built.lattice_for(space, source, part_of(progress, 0, 3)))
    involving = coordinate_shares(space, rule, progress=part_of(progress, 1, 3))
    split = error_by_projection(space, rule, progress=part_of(progress, 2, 3))
    whole = split.total.squared or 1.0
    pairs = np.zeros((space.dim, space.dim))
    for u, part in split.parts.items():
        pairs[u[-1], u[0]] = part.squared / whole if part.resolved else np.nan
    return Origins(split.total, involving, pairs, split.rest.squared / whole)


def origins_seconds(space: Korobov, source: built.Source) -> float:
    # Each of the dim²/2 pairs costs 2/dim of a scoring, and a millisecond to set up.
    return built.seconds(space, source, scorings=3 * space.dim) + 5e-4 * space.dim**2


def _without(space: Space, j: int) -> Space:
    product = list(product_part(space.weights))
    product[j] = 0.0
    if isinstance(space.weights, PODWeights):
        return Korobov(space.alpha, PODWeights(product, space.weights.order))
    return type(space)(space.alpha, product)
