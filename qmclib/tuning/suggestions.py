"""Weights and a smoothness for a given integrand."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qmclib._support import checks
from qmclib._support.digits import plus_minus
from qmclib._support.threads import Progress, part_of, report
from qmclib.integrands.calls import Function, dimension
from qmclib.spaces import Cosine
from qmclib.tuning import sensitivity, smoothness

MAX_DIM = 1000


@dataclass(frozen=True)
class Suggestion:
    """What `suggest` returns. It is an estimate from samples of f.

    Attributes
    ----------
    space : Cosine
        The suggested α and weights, to build a tent rule for.
    critical_alpha : float or None
        f lies in the cosine space only for α below this: infinite if no limit was found, None if
        the samples do not tell. To bound the error by e ‖f‖, take an α below it.
    indices : tuple of float
        The share of the variance that involves each coordinate: its total Sobol' index.
    standard_errors : tuple of float
        Of those.
    reasons : tuple of str
        The evidence in words, for the weights and for α.

    Notes
    -----
    Not in the paper, which takes α and the weights as given.

    Examples
    --------
    >>> import qmclib as q
    >>> found = q.tuning.suggest(q.formula("exp(x1 / 10 + x3)", dim=3))
    >>> [round(index, 1) for index in found.indices]
    [0.0, 0.0, 1.0]
    """

    space: Cosine
    critical_alpha: float | None
    indices: tuple[float, ...]
    standard_errors: tuple[float, ...]
    reasons: tuple[str, str]


def suggest(
    f: Function, *, dim: int | None = None, seed: int = 0, progress: Progress | None = None
) -> Suggestion:
    """Suggest α and weights for an integrand: the space whose random functions resemble it.

    The weights give those functions the total Sobol' indices of f. A coordinate that looks idle
    keeps about a millionth of the largest weight, so that its component is still searched. α is the
    power with which the cosine coefficients fall along the roughest of twelve random lines, rounded
    to a quarter and kept between 0.75 and 4; if most lines are unclear it is 1.

    Parameters
    ----------
    f : Function
        It is evaluated 4096 (dim + 2) times, and some 10^5 more along the lines.
    dim : int, optional
        Up to 1,000; by default `f.dim`.
    seed : int, optional
        Fixes the samples.
    progress : Progress, optional
        Called with the finished fraction; an exception raised from it cancels the work.

    Returns
    -------
    Suggestion
        Its α is usually half a unit above `critical_alpha`, which tends to give the better vector.

    Notes
    -----
    Not in the paper. Samples can miss a narrow peak or a kink, and heavy tails make the indices
    rough: check the result with `trial`.

    Examples
    --------
    >>> import qmclib as q
    >>> found = q.tuning.suggest(q.formula("exp(x1 / 10 + x3)", dim=3))
    >>> found.space.alpha, round(found.critical_alpha, 1)
    (2.0, 1.5)
    """
    if dim is None and callable(f) and not hasattr(f, "dim"):
        raise ValueError("The integrand does not say how many variables it has: pass dim.")
    dim, random = checks.integer("dim", dimension(f, dim), 1, MAX_DIM), checks.generator(seed)
    found = sensitivity.total_indices(f, dim, random, part_of(progress, 0, 2))
    active = [int(j) for j in np.argsort(found.indices)[::-1] if found.indices[j]]
    lines = smoothness.examine_lines(f, dim, active, random, part_of(progress, 1, 2))
    alpha, critical, about_alpha = smoothness.suggested_alpha(lines)
    # Two digits are all that the sample supports.
    weights = [float(f"{w:.2g}") for w in sensitivity.matching_weights(found.indices, alpha)]
    report(progress, 1.0)
    reasons = _about_weights(found, active[0]), about_alpha
    space = Cosine(alpha, weights)
    return Suggestion(space, critical, found.indices, found.standard_errors, reasons)


def _about_weights(found: sensitivity.Sensitivity, largest: int) -> str:
    # A 95% interval on eight replicates, and room for the rounding.
    reach = 240 * found.standard_errors[largest] + 0.6
    share = plus_minus(100 * min(found.indices[largest], 1), reach, 0)
    mean_dimension = min(max(found.mean_dimension, 1), len(found.indices))
    together = plus_minus(mean_dimension, 2.4 * found.mean_dimension_error + 0.006)
    noisy = found.mean_dimension_error > 0.1 * found.mean_dimension
    return (
        f"Coordinate {largest + 1} matters most: it takes part in {share}% of the variance. On "
        f"average {together} coordinates act together, which sets the overall size of the weights."
        + " A few extreme values dominate the sample, so these are rough."
        * noisy
    )
