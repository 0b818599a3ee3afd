"""Norms in the four spaces, tails included, and the split that gives the sum space its norm."""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np

from qmclib._checks import Floats
from qmclib.series.coefficients import CosineSeries, FourierSeries, both_signs
from qmclib.series.evidence import PARTS, Evidence, Part, SplitTerms
from qmclib.series.factors import examine
from qmclib.series.measured import Measured
from qmclib.series.sampling import Function
from qmclib.series.verdicts import Membership, judge
from qmclib.spaces import Cosine, Korobov, KorobovCosine, Sobolev, Space

SPLIT_FREQUENCY = 512


@dataclass(frozen=True)
class Norm:
    """`value` ± `uncertainty`. It is infinite outside the space, and None if that is in doubt."""

    value: float | None
    uncertainty: float
    membership: Membership


@dataclass(frozen=True, eq=False)
class Split:
    """f = korobov + cosine with the least 2 (‖korobov‖² + ‖cosine‖²), which is `norm` squared."""

    korobov: FourierSeries
    cosine: CosineSeries
    norm: Norm


def norm(function: Function, space: Space) -> Norm:
    """The norm of a function of one variable, or of a formula that is a product of such."""
    factors = examine(function, space)
    verdict = judge(factors, space)
    if not verdict.inside:
        return Norm(None if verdict.inside is None else math.inf, 0.0, verdict)
    if any(evidence.whole.size == 0 for evidence, _ in factors):
        return Norm(0.0, 0.0, verdict)
    norms = (
        _total(evidence, _variation(evidence, space) if weight else Measured(0, 0), weight)
        for evidence, weight in factors
    )
    return _reported(reduce(Measured.times, norms), space, verdict)


def best_split(function: Function, space: KorobovCosine) -> Split:
    """The Korobov and the cosine part of a function of one variable, up to k = 2h = 512."""
    if not isinstance(space, KorobovCosine) or space.dim != 1 or space.weights == (0,):
        raise ValueError(
            "A best split needs a KorobovCosine space with one positive weight, "
            "such as KorobovCosine(2, [1])."
        )
    [(evidence, weight)] = factors = examine(function, space)
    verdict, alpha = judge(factors, space), space.alpha
    if not verdict.inside:
        raise ValueError(
            f"At alpha = {alpha:g} the function is not known to be in the Korobov + cosine space. "
            f"{verdict.reason} Use a smaller alpha."
        )
    odd, count = evidence.odd_split(alpha, SPLIT_FREQUENCY), SPLIT_FREQUENCY // 2
    # cos(2πhx) is 4^α times dearer in the cosine space, which takes its share accordingly.
    even, share = _leading(evidence, "even"), 1 / (1 + 4**alpha)
    fourier = ((1 - share) * even - 1j * odd.sines[:count]) / math.sqrt(2)
    cosine = np.column_stack([odd.cosines[:count], share * even]).ravel()
    constant, error = [evidence.mean.value / 2], odd.error + 2 * evidence.whole.error
    total = _total(evidence, _sum_space_variation(evidence, alpha, odd), weight)
    return Split(
        FourierSeries(both_signs(np.concatenate([constant, fourier])), error),
        CosineSeries(np.concatenate([constant, cosine]), error),
        _reported(total, space, verdict),
    )


def partial_norms(function: Function, space: Space) -> tuple[Floats, Floats]:
    """Cut-offs K = 2, 4, 6, … and the norm summed over the waves with at most K half-periods.

    The list ends where rounding hides the coefficients. In the sum space the terms are those of
    the best split; where that has none, the odd cosine terms stand in.
    """
    if isinstance(space, Sobolev) or getattr(space, "dim", 0) != 1 or space.weights == (0,):
        raise ValueError(
            "Partial norms need a Korobov, Cosine or KorobovCosine space with one positive weight."
        )
    [(evidence, weight)], alpha = examine(function, space), space.alpha
    k = np.arange(2.0, SPLIT_FREQUENCY + 1, 2)
    even, odd, sine = (_leading(evidence, part) for part in PARTS)
    used: tuple[Part, ...] = ("even", "odd")
    if isinstance(space, Korobov):
        terms, used = (k / 2) ** (2 * alpha) * (even**2 + sine**2), ("even", "sine")
    elif isinstance(space, Cosine):
        terms = (k**alpha * even) ** 2 + ((k - 1) ** alpha * odd) ** 2
    else:
        sine = np.zeros(len(k))
        if alpha < evidence.smoothness().low:
            split = evidence.odd_split(alpha, SPLIT_FREQUENCY)
            sine, odd = split.sines[: len(k)], split.cosines[: len(k)]
        terms = 2 * ((k**alpha * even) ** 2 / (1 + 4**alpha) + ((k / 2) ** alpha * sine) ** 2)
        terms += 2 * ((k - 1) ** alpha * odd) ** 2
    known = max(1, min(len(evidence.terms(part).values) for part in used))
    return k[:known], np.sqrt(evidence.mean.value**2 + np.cumsum(terms[:known]) / weight)


def _leading(evidence: Evidence, part: Part) -> Floats:
    values = evidence.terms(part).values[: SPLIT_FREQUENCY // 2]
    return np.pad(values, (0, SPLIT_FREQUENCY // 2 - len(values)))


def _variation(evidence: Evidence, space: Space) -> Measured:
    """The part of the squared norm that the weight divides."""
    alpha = space.alpha
    if isinstance(space, Korobov):
        return 4**-alpha * (evidence.energy("even", alpha) + evidence.energy("sine", alpha))
    if isinstance(space, Cosine):
        return evidence.energy("even", alpha) + evidence.energy("odd", alpha)
    if isinstance(space, KorobovCosine):
        return _sum_space_variation(evidence, alpha, evidence.odd_split(alpha, 32))
    return evidence.derivative_energy(int(alpha))


def _sum_space_variation(evidence: Evidence, alpha: float, odd: SplitTerms) -> Measured:
    return 2 * (1 / (1 + 4**alpha) * evidence.energy("even", alpha) + odd.cost)


def _total(evidence: Evidence, variation: Measured, weight: float) -> Measured:
    return (evidence.mean.squared() + 1 / (weight or 1) * variation).root()


def _reported(found: Measured, space: Space, verdict: Membership) -> Norm:
    if not math.isfinite(found.value):
        raise ValueError(
            f"The norm at alpha = {space.alpha:g} is finite but overflows float64. "
            "Use larger weights or a smaller function."
        )
    return Norm(found.value, found.error, verdict)
