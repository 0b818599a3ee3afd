"""Weights and a smoothness for a given integrand."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from qmclib import _checks
from qmclib._threads import Progress, part_of
from qmclib.comparison import evaluation_seconds
from qmclib.integrands.base import Function
from qmclib.series.sampling import dimension
from qmclib.spaces import Cosine
from qmclib.tuning import sensitivity, smoothness

MAX_DIM = 1000

_LINE_EVALUATIONS = 20_000


@dataclass(frozen=True)
class Suggestion:
    """A space to build a tent rule for, with the evidence. It is an estimate from samples of f.

    `space.alpha` matches the decay of f's coefficients. f itself lies in the cosine space only for
    α below `critical_alpha`: infinite if no limit was found, None if the samples do not tell.
    `indices[j]` is the share of the variance that involves coordinate j (its total Sobol' index),
    give or take `standard_errors[j]`. `reasons` explain the weights and then α.
    """

    space: Cosine
    critical_alpha: float | None
    indices: tuple[float, ...]
    standard_errors: tuple[float, ...]
    reasons: tuple[str, str]


def suggest(
    f: Function, *, dim: int | None = None, seed: int = 0, progress: Progress | None = None
) -> Suggestion:
    """Suggest weights from how f depends on each coordinate, and α from its cosine coefficients.

    `dim` defaults to `f.dim`. It takes 4096 (dim + 2) evaluations, and some 10^5 more along lines.
    """
    if dim is None and callable(f) and not hasattr(f, "dim"):
        raise ValueError("The integrand does not say how many variables it has: pass dim.")
    dim, random = (
        _checks.integer("dim", dimension(cast(Any, f), dim), 1, MAX_DIM),
        _checks.generator(seed),
    )
    found = sensitivity.total_indices(f, dim, random, part_of(progress, 0, 2))
    active = [int(j) for j in np.argsort(found.indices)[::-1] if found.indices[j]]
    lines = smoothness.examine_lines(f, dim, active, random, part_of(progress, 1, 2))
    alpha, critical, about_alpha = smoothness.suggested_alpha(lines)
    # Two digits are all that the sample supports.
    weights = [float(f"{w:.2g}") for w in sensitivity.matching_weights(found.indices, alpha)]
    if progress:
        progress(1.0)
    reasons = _about_weights(found, active[0]), about_alpha
    space = Cosine(alpha, weights)
    return Suggestion(space, critical, found.indices, found.standard_errors, reasons)


def suggestion_seconds(f: Function, dim: int) -> float:
    evaluations = sensitivity.REPLICATES * sensitivity.POINTS * (dim + 2)
    evaluations += smoothness.LINES * _LINE_EVALUATIONS
    return 0.05 * smoothness.LINES + 2 * evaluation_seconds(f, dim, evaluations, "sobol")


def _about_weights(found: sensitivity.Sensitivity, largest: int) -> str:
    def with_error(value: float, standard_error: float, decimals: int) -> str:
        # A 95% interval on eight replicates, and room for the rounding.
        return f"{value:.{decimals}f} ± {2.4 * standard_error + 10**-decimals:.{decimals}f}"

    share = with_error(
        100 * min(found.indices[largest], 1), 100 * found.standard_errors[largest], 0
    )
    mean_dimension = min(max(found.mean_dimension, 1), len(found.indices))
    together = with_error(mean_dimension, found.mean_dimension_error, 2)
    noisy = found.mean_dimension_error > 0.1 * found.mean_dimension
    return (
        f"Coordinate {largest + 1} matters most: it takes part in {share}% of the variance. On "
        f"average {together} coordinates act together, which sets the overall size of the weights."
        + " A few extreme values dominate the sample, so these are rough."
        * noisy
    )
