"""The analysis of a piecewise analytic formula whose singular points have all been found.

Critical values of α follow from the singular points and the end points. At an integer α, a norm is
an integral of a squared derivative over the pieces. At any α, it is also a sum of coefficients
whose tail follows from the singular points. A third way is to extrapolate the partial sums, as for
a sampled function, and to widen the result by what the coefficients cannot have shown. The way
with the least error is used.
"""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from qmclib._numerics.precise import precise_context
from qmclib._support.checks import Floats
from qmclib.approximation import sampling
from qmclib.approximation.panels import EPS, CostlySamplesError, Panels, resolve
from qmclib.formulas.budget import Budget
from qmclib.formulas.tree import Node
from qmclib.integrands.calls import Function
from qmclib.smoothness import taylor
from qmclib.smoothness.analysis import (
    PARTS,
    SMOOTH,
    CriticalAlpha,
    LazyProperty,
    OddPartSplit,
    Part,
    integral,
)
from qmclib.smoothness.asymptotic_expansions import work_limit, work_of_derivatives
from qmclib.smoothness.pieces import Piece
from qmclib.smoothness.sampled_functions import SampledAnalysis
from qmclib.smoothness.singular_points import MAX_TAIL_POWER, PiecewiseStructure, SingularPoint
from qmclib.smoothness.tails import MAX_TAIL_TERMS, TailTerm, energy_with_tail
from qmclib.smoothness.uncertainty import UncertainFloat, most_certain

# Floats still tell the nodes of a panel apart if it has this width relative to its position. Near
# x = 0 the absolute limit applies, which lies a little above that of the adaptive bisection.
_MIN_RELATIVE_WIDTH = 2.0**-40
_MIN_WIDTH = 2.0**-190
# The starting panels stop being bisected at half the number that `sampling` allows in all.
_MAX_STARTING_PANELS = 2048
# A panel is widened by this factor so that a point on its right edge counts as inside.
_PANEL_OVERLAP = 1.001
# As a heuristic, closer singular points act as a single one on most of the computed coefficients.
_MIN_SEPARATION = 1 / 128

# A piece that is narrower than this, relative to its position, would lose too many digits in x.
_MIN_RELATIVE_WIDTH_FOR_FLOATS = 1e-6
# An integral with a larger relative error in float64 is repeated in multiple precision. That is
# slow, so it is done only for formulas with few pieces.
_RETRY_TOLERANCE = 1e-9
_MAX_PIECES_FOR_RETRY = 16
# The retry uses this multiple of the precision of the piece's ends, to allow for cancellation.
_PRECISION_FACTOR = 3
# These budgets limit the time for one piece. Multiple precision can afford only a few panels.
_PRECISE_INITIAL_PANELS, _PRECISE_MAX_PANELS = 2, 8
_FLOAT_INITIAL_PANELS, _FLOAT_MAX_PANELS, _FLOAT_MAX_ROUNDS = 8, 1024, 200
# Samples keep this relative distance from the rounded ends, beyond which a branch may not be real.
_END_MARGIN = 8 * EPS


class PiecewiseFormulaAnalysis(SampledAnalysis):
    """An analysis from samples that is corrected by the known structure of the formula."""

    basis = "derived"

    def __init__(self, function: Function, node: Node, structure: PiecewiseStructure) -> None:
        super().__init__(function, node)
        self._pieces = structure.pieces
        self._singular_points = structure.singular_points
        self._end_points = structure.end_points
        self._breakpoints = np.array([float(piece.start) for piece in structure.pieces] + [1.0])
        if self._singular_points and self._singular_points[0].power <= -1:
            # A pole that is not integrable gets the same refusal as it does elsewhere.
            sampling.resolve_univariate(function)

    def critical_alpha(self, part: Part) -> CriticalAlpha:
        """Return the lower of the limits that the singular points and the end points set.

        Two singular points may cancel in one part, but never in both parts of a norm.
        """
        limits = self.sobolev_critical_alpha(), self._end_points.critical_alpha(part)
        return min(limits, key=lambda critical: critical.low)

    def sobolev_critical_alpha(self) -> CriticalAlpha:
        if not self._singular_points:
            return SMOOTH
        worst = self._singular_points[0]
        return CriticalAlpha.exactly(max(0.0, worst.power + 0.5), worst.reason)

    def starting_panels(self) -> Panels:
        """Bisect the panels until none holds two breakpoints, so that no piece escapes sampling."""
        panels = super().starting_panels()
        while len(panels) < _MAX_STARTING_PANELS:
            edges = [panels.left, panels.left + panels.width * _PANEL_OVERLAP]
            first, last = np.searchsorted(self._breakpoints, edges)
            crowded = (
                (last - first > 1)
                & (panels.width > _MIN_RELATIVE_WIDTH * panels.left)
                & (panels.width > _MIN_WIDTH)
            )
            if not crowded.any():
                break
            panels = panels[~crowded].followed_by(panels[crowded].bisected())
        return panels

    def energy(self, part: Part, alpha: float) -> UncertainFloat:
        extrapolated = super().energy(part, alpha).with_norm_error(self._hidden_tail(part, alpha))
        order = min([len(self._end_points), *(point.order for point in self._singular_points)])
        tail_terms = [term for term in self._tail_terms(part) if term.rate < order + 1]
        if order > alpha - 0.5 and len(tail_terms) <= MAX_TAIL_TERMS:
            with np.errstate(all="ignore"):
                head = self._raw_coefficients[part]
                summed = energy_with_tail(head, tail_terms, order + 1, alpha)
            return most_certain(extrapolated, summed)  # The second one may be NaN.
        return extrapolated

    def energy_with_even_part(self, part: Part, alpha: float) -> UncertainFloat:
        summed = super().energy_with_even_part(part, alpha)
        if alpha == int(alpha):
            with suppress(sampling.UnresolvedError):
                # This is Parseval's identity for f^(α).
                integrated = math.pi ** (-2 * alpha) * self._squared_derivative_integral(int(alpha))
                return most_certain(summed, integrated)
        return summed

    def split_odd_part(self, alpha: float, min_frequency: int) -> OddPartSplit:
        split = super().split_odd_part(alpha, min_frequency)
        return replace(split, cost=split.cost.with_norm_error(self._hidden_tail("odd", alpha)))

    def sobolev_energy(self, alpha: int) -> UncertainFloat:
        highest_derivative = self._squared_derivative_integral(alpha)
        return highest_derivative + self._end_points.squared_derivative_means(alpha)

    def _tail_terms(self, part: Part) -> list[TailTerm]:
        """Return what the end points and the singular points add to the part at high k."""
        amplitudes = self._end_points.boundary_terms(part) / math.sqrt(2)
        terms = [
            TailTerm(Fraction(0), order + 1, complex(amplitude))
            for order, amplitude in enumerate(amplitudes)
            if amplitude
        ]
        # A sine coefficient is an imaginary part, and Im z = Re(-iz).
        rotation = -1j if part == "sine" else 1
        for point in self._singular_points:
            terms += [replace(term, amplitude=rotation * term.amplitude) for term in point.tail]
        return terms

    def _squared_derivative_integral(self, order: int) -> UncertainFloat:
        """Return ∫ (f^(order))² over [0, 1]."""
        may_retry = len(self._pieces) <= _MAX_PIECES_FOR_RETRY
        total = UncertainFloat(0, 0)
        budget = Budget(work_limit(_PRECISION_FACTOR * self._pieces[0].start.context.dps))
        for piece in self._pieces:
            total += _integrate_piece(piece, order, budget, may_retry=may_retry)
        missed = 0.0
        for point in self._singular_points:
            missed += _integral_beyond_floats(point, order)
        return total + UncertainFloat(0, missed)

    def _hidden_tail(self, part: Part, alpha: float) -> float:
        """Estimate the square root of the energy that the singular points add below the noise.

        It counts as 0 if the coefficients already decay as predicted, for then the extrapolation
        includes it.
        """
        if not self._singular_points:
            return 0.0
        decay = self._decays[part]
        predicted_rate = self.critical_alpha(part).low + 0.5
        decays_as_predicted = (
            decay.kind == "power" and abs((decay.rate or 0) - predicted_rate) <= decay.uncertainty
        )
        if decays_as_predicted and np.diff(self._breakpoints).min() >= _MIN_SEPARATION:
            return 0.0
        start = self._last_frequency_above_noise
        total = 0.0
        for point in self._singular_points:
            p = min(point.power, MAX_TAIL_POWER)
            power = 2 * (p - alpha) + 1
            amplitude = point.size * math.gamma(p + 1) / math.pi ** (p + 1)
            amplitude *= (1 / power + math.log(math.pi * start)) ** point.log_power
            total += amplitude * math.sqrt(start**-power / power)
        return total

    @LazyProperty
    def _last_frequency_above_noise(self) -> float:
        parts = (self._raw_coefficients[part] for part in PARTS)
        return max(
            float(raw.frequencies[abs(raw.values) > raw.errors].max(initial=2)) for raw in parts
        )


def _integral_beyond_floats(point: SingularPoint, order: int) -> float:
    """Estimate the part of ∫ (f^(order))² that lies nearer to the point than panels can reach.

    It matters if the derivative is unbounded, or nearly so. At a kink the derivative is bounded.
    """
    power = 2 * (point.power - order) + 1
    if power >= 2:
        return 0.0
    radius = max(_MIN_RELATIVE_WIDTH * point.location, _MIN_WIDTH)
    amplitude = point.size * math.prod(abs(point.power - n) for n in range(order))
    if point.log_power:
        amplitude += point.size * math.factorial(order)
        amplitude *= (1 / power - math.log(radius)) ** point.log_power
    elif point.power == int(point.power):
        return 0.0
    return float(amplitude * amplitude * radius**power / power)


def _integrate_piece(
    piece: Piece, order: int, budget: Budget, *, may_retry: bool
) -> UncertainFloat:
    """Integrate the squared derivative over one piece, in float64 if that is accurate enough."""
    if piece.stop - piece.start < _MIN_RELATIVE_WIDTH_FOR_FLOATS * piece.stop:
        return _integrate_in_multiple_precision(piece, order, budget)
    try:
        result = _integrate_in_floats(piece, order)
    except sampling.UnresolvedError:
        if not may_retry:
            raise
        return _integrate_in_multiple_precision(piece, order, budget)
    if result.error <= _RETRY_TOLERANCE * result.value or not may_retry:
        return result
    with suppress(CostlySamplesError):
        return most_certain(result, _integrate_in_multiple_precision(piece, order, budget))
    return result


def _integrate_in_multiple_precision(piece: Piece, order: int, budget: Budget) -> UncertainFloat:
    """Treat a piece that is too narrow for floats, or that cancels at an end as sin(x)/x does."""
    context = precise_context(_PRECISION_FACTOR * piece.start.context.prec)
    start, width = context.mpf(piece.start), context.mpf(piece.stop - piece.start)

    def integrand(fractions: Floats) -> Floats:
        work = len(fractions) * work_of_derivatives(piece.branch, order, context.dps)
        if work > budget.remaining:
            raise CostlySamplesError(
                f"The norm needs derivative {order} of the formula in higher precision at so many "
                "points that it would take too long. Use a smaller alpha or a simpler formula."
            )
        budget.spend(work)
        points = (start + width * fraction for fraction in fractions[:, 0].tolist())
        values = (taylor.precise_derivatives(piece.branch, order, x, context)[-1] for x in points)
        return np.array([float(width * value**2) for value in values])

    sample = sampling.univariate_sampler(integrand)
    return integral(resolve(sample, Panels.uniform(_PRECISE_INITIAL_PANELS), _PRECISE_MAX_PANELS))


def _integrate_in_floats(piece: Piece, order: int) -> UncertainFloat:
    start, stop, width = float(piece.start), float(piece.stop), float(piece.stop - piece.start)
    lowest, highest = start * (1 + _END_MARGIN), stop * (1 - _END_MARGIN)

    def integrand(fractions: Floats) -> Floats:
        x = np.clip(start + width * fractions[:, 0], lowest, highest)
        return taylor.derivative(piece.branch, order, x) ** 2

    approximation = resolve(
        sampling.univariate_sampler(integrand),
        Panels.uniform(_FLOAT_INITIAL_PANELS),
        budget=_FLOAT_MAX_PANELS,
        rounds=_FLOAT_MAX_ROUNDS,
    )
    mean = integral(approximation)
    # Rounding x changes the integral by about EPS times the integrand's variation, weighted by x.
    positions = start + width * approximation.panels.left
    variation = 2 * float(np.abs(approximation.series[:, 1, 0]) @ positions)
    return width * mean + UncertainFloat(0, 2 * EPS * (variation + width * mean.value))
