"""How much an integrand depends on each coordinate, and the product weights that match."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from qmclib._support.checks import Floats
from qmclib._support.threads import Progress, index_ranges, part_of, report
from qmclib.integrands.calls import Function, checked_values

REPLICATES = 8
POINTS = 512  # of a replicate

# Limits on the largest β/(1 + β): an additive function has no scale, and noise can ask for 1.
_LEAST_INTERACTION, _MOST_INTERACTION = 0.02, 0.9
# A coordinate that looked idle may not be, and a weight of zero would leave it unsearched.
_LEAST_RELATIVE_INDEX = 1e-6
_ROUNDING = 1e-13
_NUMBERS_AT_ONCE = 2**17


@dataclass(frozen=True)
class Sensitivity:
    """Total Sobol' indices, the shares of the variance that involve each coordinate."""

    indices: tuple[float, ...]
    standard_errors: tuple[float, ...]
    mean_dimension: float
    mean_dimension_error: float


def total_indices(
    f: Function, dim: int, random: np.random.Generator, progress: Progress | None
) -> Sensitivity:
    """Jansen's estimator: half the mean squared change of f when one coordinate is drawn again."""
    from scipy.stats import qmc

    variances, changes = np.empty(REPLICATES), np.empty((REPLICATES, dim))
    unit = centre = 0.0
    for replicate in range(REPLICATES):
        # Half a cell keeps the points off the boundary, where f may be infinite.
        sample = qmc.Sobol(2 * dim, bits=30, rng=random).random(POINTS) + 2.0**-31
        part = part_of(progress, replicate, REPLICATES)
        evaluate = partial(_finite_values, f)
        values, redrawn, moves = changes_by_coordinate(
            evaluate, sample[:, 0::2], sample[:, 1::2], part
        )
        if replicate == 0:
            unit = float(np.abs(values).max()) or 1.0  # so that no square leaves float64's range
            centre = float((values / unit).mean())
        variances[replicate] = np.mean((np.concatenate([values, redrawn]) / unit - centre) ** 2)
        changes[replicate] = np.mean((moves / unit) ** 2, axis=1)
    variance = variances.mean()
    if variance <= _ROUNDING**2 or not changes.any():
        raise ValueError(
            "The integrand is constant, to rounding, on all the points tried, so it gives no "
            "evidence for any weights. If it has a narrow peak, widen that by a change of variable."
        )
    totals = np.column_stack([changes, changes.sum(axis=1)]) / 2
    ratios = totals.mean(axis=0) / variance
    # The standard error of a ratio of means, by the delta method.
    residuals = (totals - np.outer(variances, ratios)) / variance
    errors = residuals.std(axis=0, ddof=1) / math.sqrt(REPLICATES)
    return Sensitivity(
        tuple(ratios[:-1].tolist()), tuple(errors[:-1].tolist()), ratios.item(-1), errors.item(-1)
    )


def changes_by_coordinate(
    evaluate: Callable[[Floats], Floats],
    points: Floats,
    others: Floats,
    progress: Progress | None = None,
) -> tuple[Floats, Floats, Floats]:
    """The values at two samples, and as (j, point) the changes if x_j is taken from the second."""
    count, dim = points.shape
    # Rows 0 and 1 choose one whole sample each; a slow f gets many points in each call.
    choices = np.vstack([np.zeros(dim, bool), np.ones(dim, bool), np.eye(dim, dtype=bool)])
    found = []
    for start, stop in index_ranges(0, dim + 2, max(_NUMBERS_AT_ONCE // points.size, 1)):
        mixed = np.where(choices[start:stop, None], others, points)
        found.append(evaluate(mixed.reshape(-1, dim)))
        report(progress, stop / (dim + 2))
    values = np.concatenate(found).reshape(-1, count)
    return values[0], values[1], values[2:] - values[0]


def matching_weights(indices: tuple[float, ...], alpha: float) -> Floats:
    """The weights of the space whose typical function has these total indices.

    That function has the variance C Π_{j∈u} β_j in the set u, with β_j = 2ζ(2α) γ_j. Its total
    indices are t_j / (1 - Π(1 - t_i)) with t_j = β_j/(1 + β_j). So the indices give the t_j up to a
    factor, and their sum, the mean dimension, gives the factor.
    """
    from scipy.optimize import brentq
    from scipy.special import zeta

    relative = np.maximum(np.array(indices) / max(indices), _LEAST_RELATIVE_INDEX)

    def excess(largest: float) -> float:  # rises with the factor
        return float(largest / (1 - np.prod(1 - largest * relative)) - max(indices))

    if len(indices) == 1 or excess(_LEAST_INTERACTION) >= 0:
        largest = _LEAST_INTERACTION
    elif excess(_MOST_INTERACTION) <= 0:
        largest = _MOST_INTERACTION
    else:
        largest = brentq(excess, _LEAST_INTERACTION, _MOST_INTERACTION)
    t = largest * relative
    return np.asarray(t / (1 - t) / (2 * zeta(2 * alpha)))


def _finite_values(f: Function, points: Floats) -> Floats:
    values = checked_values(f, points.copy())  # f may write to its argument
    if not np.isfinite(values).all():
        first = int(np.argmin(np.isfinite(values)))
        place = ", ".join(f"{x:.4g}" for x in points[first, :6]) + ", ..." * (points.shape[1] > 6)
        raise ValueError(
            f"The integrand is {values[first]} at ({place}). It must be finite inside the cube."
        )
    return values
