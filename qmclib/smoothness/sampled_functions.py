"""The analysis of a function from its values alone.

It serves Python callables, and formulas whose singular points could not all be found. Critical
values of α come from the decay of the coefficients and of the errors of local polynomials. Norms
are extrapolated from partial sums. All results are estimates, which can miss a faint or narrow
feature.
"""

import math
from contextlib import suppress
from dataclasses import replace
from typing import ClassVar

import numpy as np

from qmclib._support.digits import format_plus_minus
from qmclib.approximation import sampling
from qmclib.approximation.decay import Decay, fit_decay, low_pass, octave_cutoffs
from qmclib.approximation.oscillatory_integrals import fourier_integrals
from qmclib.approximation.panels import CostlySamplesError, Sampler
from qmclib.formulas.tree import Node
from qmclib.integrands.calls import Function
from qmclib.smoothness import local_polynomials
from qmclib.smoothness.analysis import (
    MAX_FREQUENCY,
    MAX_SPLIT_FREQUENCY,
    PARTS,
    Analysis,
    Basis,
    Coefficients,
    CriticalAlpha,
    LazyProperty,
    OddPartSplit,
    Part,
    coefficients_from_integrals,
    integral,
    part_frequencies,
)
from qmclib.smoothness.extrapolation import extrapolated_limit
from qmclib.smoothness.sum_space import constraint_count, solve_split_with_errors, tail_coefficients
from qmclib.smoothness.uncertainty import UncertainFloat, most_certain

_PART_NAMES = {"even": "even cosine", "odd": "odd cosine", "sine": "Fourier sine"}
_UNEXAMINED_REASON = "the formula can break at points that could not all be examined"
_TOO_COSTLY = CriticalAlpha.unknown(
    "the formula overflows or loses its digits in float64 at too many points to be examined"
)

# The best split is solved for seven cut-offs an octave apart, which is enough to extrapolate.
_SPLIT_CUTOFFS = MAX_SPLIT_FREQUENCY / np.exp2(np.arange(6.0, -1, -1))
# The other constants are heuristics. A boundary term that the split does not require is used only
# if it is known to this relative error, since the derivative behind it may not exist.
_OPTIONAL_TERM_TOLERANCE = 1e-3
# The coefficients of a split may be off by this multiple of their change between two cut-offs.
_SPLIT_SAFETY = 4
# The end points explain a decay if their jump is within this factor of what the decay implies.
_JUMP_MARGIN = 8


class SampledAnalysis(Analysis):
    """The analysis of a function from samples.

    `has_unexamined_points` says that the formula has points at which it may be singular, and that
    not all of them could be located and classified. Membership can then only be ruled out.
    """

    basis: ClassVar[Basis] = "estimated"

    def __init__(
        self, function: Function, node: Node | None, *, has_unexamined_points: bool = False
    ) -> None:
        super().__init__(function, node)
        self._has_unexamined_points = has_unexamined_points

    def critical_alpha(self, part: Part) -> CriticalAlpha:
        decay = self._decays[part]
        subject = f"the {_PART_NAMES[part]} coefficients"
        if decay.rate is None:
            return CriticalAlpha.unknown(f"{subject} follow no clear power of k")
        if decay.kind != "power":
            reason = "the coefficients that count sink into rounding faster than a power of k"
            return CriticalAlpha.exactly(math.inf, reason)
        if self._sampled_sobolev_alpha is _TOO_COSTLY:
            return _TOO_COSTLY  # Nothing shows whether a narrow smooth feature mimics this decay.
        reason = (
            f"{subject} fall like k⁻ᵖ with p = {format_plus_minus(decay.rate, decay.uncertainty)}"
        )
        critical = _estimated_alpha(UncertainFloat(decay.rate - 0.5, decay.uncertainty), reason)
        is_slower_than_expected = critical.high < self._sampled_sobolev_alpha.low
        if is_slower_than_expected and not self._end_points_explain(part, decay):
            return CriticalAlpha.unknown(f"{subject} have not yet settled on their decay")
        return critical

    def sobolev_critical_alpha(self) -> CriticalAlpha:
        critical = self._sampled_sobolev_alpha
        if not self._has_unexamined_points:
            return critical
        if critical.high < math.inf:
            # A singularity that is too faint to be seen may be of lower order than the visible one.
            reason = f"{critical.reason}, and {_UNEXAMINED_REASON}"
            return replace(critical, low=0.0, value=None, reason=reason)
        return CriticalAlpha.unknown(_UNEXAMINED_REASON)

    def coefficients(self, part: Part) -> Coefficients:
        raw = self._raw_coefficients[part]
        k = raw.frequencies
        above_noise = np.abs(raw.values) > raw.errors
        last = k[above_noise].max(initial=1)
        if self._decays[part].kind in ("power", "unclear"):
            known = k <= last
            return Coefficients(k[known], raw.values[known], raw.errors[known])
        # A rapid decay continues below the noise, so an octave later the coefficients count as 0.
        errors = np.where(k <= 2 * last, raw.errors, 0)
        return Coefficients(k, np.where(above_noise, raw.values, 0), errors)

    def energy(self, part: Part, alpha: float) -> UncertainFloat:
        has_no_tail = self._decays[part].kind in ("rapid", "zero")
        coefficients = self.coefficients(part) if has_no_tail else self._raw_coefficients[part]
        k = coefficients.frequencies
        sizes = k**alpha * np.abs(coefficients.values)
        errors = k**alpha * coefficients.errors
        squares = sizes**2
        square_errors = errors * (2 * sizes + errors)
        if has_no_tail:
            return UncertainFloat(math.fsum(squares), math.fsum(square_errors))
        windows = np.array([low_pass(k, cutoff) for cutoff in octave_cutoffs(k)])
        return extrapolated_limit(windows @ squares, windows @ square_errors)

    def split_odd_part(self, alpha: float, min_frequency: int) -> OddPartSplit:
        """Split a sequence of approximations to f, and extrapolate their costs.

        Each has the coefficients of f up to a smooth cut-off, and only boundary terms beyond it.
        """
        required = constraint_count(alpha)
        odd = self._raw_coefficients["odd"]
        boundary_terms = [self._odd_boundary_term(j) for j in range(required + 1)]
        # One term more than required makes the sequence converge faster.
        if boundary_terms[-1].error > _OPTIONAL_TERM_TOLERANCE * abs(boundary_terms[-1].value):
            boundary_terms[-1] = UncertainFloat(0, 0)
        tail, tail_errors = np.array([(term.value, term.error) for term in boundary_terms]).T
        if not np.isfinite(tail_errors).all():
            raise sampling.UnresolvedError(
                f"The Korobov + cosine norm at alpha = {alpha:g} needs derivatives at the end "
                "points that could not be found from samples. Use a smaller alpha."
            )

        count = MAX_SPLIT_FREQUENCY // 2
        k = odd.frequencies[:count]
        windows = np.column_stack([low_pass(k, cutoff) for cutoff in _SPLIT_CUTOFFS])
        below_cutoff = odd.values[:count] - tail_coefficients(tail[:required], k)
        above_cutoff = tail_coefficients(tail, k, required)
        heads = windows * below_cutoff[:, None] + (1 - windows) * above_cutoff[:, None]
        split, cost_errors, errors = solve_split_with_errors(alpha, heads, tail)

        cutoffs = _SPLIT_CUTOFFS
        distances = np.linalg.norm(windows * (k**alpha * odd.errors[:count])[:, None], axis=0)
        distances += cutoffs ** (alpha + 0.5) * tail_coefficients(tail_errors, cutoffs)
        noise = cost_errors + distances * (2 * np.sqrt(split.cost) + distances)
        cost = extrapolated_limit(split.cost, noise)

        # The coefficients are those of the approximation whose cost is nearest to the limit.
        best = int((np.abs(split.cost - cost.value) + noise).argmin())
        neighbour = best - 1 if best else 1
        stacked = np.vstack([split.sines, split.cosines])
        change = np.abs(stacked[:, best] - stacked[:, neighbour]).max()
        error = errors[best] + distances[best] + _SPLIT_SAFETY * change
        return OddPartSplit(cost, split.sines[:, best], split.cosines[:, best], float(error))

    def sobolev_energy(self, alpha: int) -> UncertainFloat:
        from_samples = local_polynomials.sobolev_energy(self._sampler, alpha)
        if self.node is not None:
            # A member of the space has no jump below order α, so piecewise derivatives suffice.
            with suppress(sampling.UnresolvedError):
                from_formula = integral(self.resolve_derivative(alpha, power=2))
                for order in range(1, alpha):
                    from_formula += integral(self.resolve_derivative(order)).squared()
                return most_certain(from_formula, from_samples)
        return from_samples

    @property
    def _sampler(self) -> Sampler:
        return sampling.univariate_sampler(self.function)

    def _end_points_explain(self, part: Part, decay: Decay) -> bool:
        """Return whether a boundary term causes the decay, which a narrow feature can mimic."""
        rate = decay.rate or 0.0
        order = round(rate) - 1
        enters_part = order % 2 == (0 if part == "sine" else 1)
        if order < 0 or not enters_part or abs(rate - order - 1) > decay.uncertainty:
            return False
        left, right = local_polynomials.end_point_derivatives(self._sampler, order)
        jump = left + (1 if part == "odd" else -1) * right
        return abs(jump.value) + jump.error > decay.scale * math.pi ** (order + 1) / _JUMP_MARGIN

    def _odd_boundary_term(self, j: int) -> UncertainFloat:
        """Estimate the factor of k^(-2j-2) that the end points cause in the odd part."""
        left, right = local_polynomials.end_point_derivatives(self._sampler, 2 * j + 1)
        return (-1) ** (j + 1) * math.sqrt(2) / math.pi ** (2 * j + 2) * (left + right)

    @LazyProperty
    def _raw_coefficients(self) -> dict[Part, Coefficients]:
        """All coefficients up to `MAX_FREQUENCY`, including those that are only noise."""
        approximation = self.approximation
        frequencies = np.arange(MAX_FREQUENCY + 1)
        integrals = fourier_integrals(approximation.panels, approximation.series, frequencies)[:, 0]
        errors = np.full(MAX_FREQUENCY // 2, math.sqrt(2) * approximation.error)
        coefficients = {}
        for part in PARTS:
            k = part_frequencies(part)
            values = coefficients_from_integrals(part, integrals[k.astype(int)])
            coefficients[part] = Coefficients(k, values, errors)
        return coefficients

    @LazyProperty
    def _decays(self) -> dict[Part, Decay]:
        return {
            part: fit_decay(raw.frequencies, np.abs(raw.values), float(raw.errors[0]))
            for part, raw in self._raw_coefficients.items()
        }

    @LazyProperty
    def _sampled_sobolev_alpha(self) -> CriticalAlpha:
        _ = self.approximation  # This raises an error if samples cannot resolve f.
        try:
            order = local_polynomials.sobolev_order(self._sampler)
        except CostlySamplesError:
            return _TOO_COSTLY
        if order is None:
            reason = "the error of local polynomials follows no clear power of their width"
            return CriticalAlpha.unknown(reason)
        if order.value == math.inf:
            return CriticalAlpha.exactly(math.inf, "samples show no kink or singularity")
        reason = (
            "the error of local polynomials falls like their width to the power "
            f"{format_plus_minus(order.value, order.error)}"
        )
        return _estimated_alpha(order, reason)


def _estimated_alpha(alpha: UncertainFloat, reason: str) -> CriticalAlpha:
    low, value, high = (max(0.0, alpha.value + side * alpha.error) for side in (-1, 0, 1))
    return CriticalAlpha(low, value, high, reason)
