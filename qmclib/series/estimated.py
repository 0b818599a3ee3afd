"""Evidence from values alone: for kinks, singular ends and plain callables."""

import math
from contextlib import suppress

import numpy as np

from qmclib._support.digits import plus_minus
from qmclib.series import local, sampling
from qmclib.series.decay import Decay, fit_decay, low_pass, octave_cuts
from qmclib.series.evidence import (
    MAX_SPLIT_FREQUENCY,
    PARTS,
    TOP_FREQUENCY,
    Critical,
    Evidence,
    Lazy,
    Part,
    SplitTerms,
    Terms,
    checked_split,
    coefficients,
    frequencies,
    integral,
)
from qmclib.series.measured import Measured, limit
from qmclib.series.sum_space import matched_orders, power_series
from qmclib.series.transform import wave_integrals

_NAMES = {"even": "even cosine", "odd": "odd cosine", "sine": "Fourier sine"}
_SPLIT_CUTS = MAX_SPLIT_FREQUENCY / np.exp2(np.arange(6.0, -1, -1))


class Estimated(Evidence):
    basis = "estimated"

    def critical(self, part: Part) -> Critical:
        decay, subject = self._decays[part], f"the {_NAMES[part]} coefficients"
        if decay.rate is None:
            return Critical(0, None, math.inf, f"{subject} follow no clear power of k")
        if decay.kind != "power":
            reason = "the coefficients that count sink into rounding faster than a power of k"
            return Critical(math.inf, math.inf, math.inf, reason)
        reason = f"{subject} fall like k⁻ᵖ with p = {plus_minus(decay.rate, decay.uncertainty)}"
        return _around(Measured(decay.rate - 0.5, decay.uncertainty), reason)

    def smoothness(self) -> Critical:
        return self._smoothness

    def terms(self, part: Part) -> Terms:
        terms = self._terms[part]
        visible = np.abs(terms.values) > terms.errors
        last = terms.frequencies[visible].max(initial=1)
        values = np.where(visible, terms.values, 0)
        if self._decays[part].kind in ("power", "unclear"):
            known = terms.frequencies <= last
            return Terms(terms.frequencies[known], terms.values[known], terms.errors[known])
        # A rapid decay goes on below the floor, so that an octave later nothing is left to doubt.
        return Terms(terms.frequencies, values, terms.errors * (terms.frequencies <= 2 * last))

    def energy(self, part: Part, alpha: float) -> Measured:
        rapid = self._decays[part].kind in ("rapid", "zero")
        terms = self.terms(part) if rapid else self._terms[part]
        k = terms.frequencies
        sizes, errors = k**alpha * np.abs(terms.values), k**alpha * terms.errors
        squares, slack = sizes**2, errors * (2 * sizes + errors)
        if rapid:
            return Measured(math.fsum(squares), math.fsum(slack))
        windows = np.array([low_pass(k, cut) for cut in octave_cuts(k)])
        return limit(windows @ squares, windows @ slack)

    def odd_split(self, alpha: float, top: int) -> SplitTerms:
        """The limit over functions that follow f up to a cut, and its end points beyond it."""
        matched, terms, count = matched_orders(alpha), self._terms["odd"], int(_SPLIT_CUTS[-1]) // 2
        ends = [self._tail_term(j) for j in range(matched + 1)]
        if ends[-1].error > 1e-3 * abs(ends[-1].value):  # it would speed things up, if it exists
            ends[-1] = Measured(0, 0)
        tail, tail_errors = np.array([(end.value, end.error) for end in ends]).T
        if not np.isfinite(tail_errors).all():
            raise sampling.UnresolvedError(
                "The derivatives at the end points could not be found from samples, and the "
                "Korobov + cosine norm needs them. Use a smaller alpha."
            )
        k = terms.frequencies[:count]
        windows = np.column_stack([low_pass(k, cut) for cut in _SPLIT_CUTS])
        near = terms.values[:count] - power_series(tail[:matched], k)
        heads = windows * near[:, None] + (1 - windows) * power_series(tail, k, matched)[:, None]
        split, cost_errors, errors = checked_split(alpha, heads, tail)
        distances = np.linalg.norm(windows * (k**alpha * terms.errors[:count])[:, None], axis=0)
        distances += _SPLIT_CUTS ** (alpha + 0.5) * power_series(tail_errors, _SPLIT_CUTS)
        noise = cost_errors + distances * (2 * np.sqrt(split.cost) + distances)
        cost = limit(split.cost, noise)
        # The split itself is that of the nearest of these functions.
        gaps = np.abs(split.cost - cost.value) + noise
        best = int(gaps.argmin())
        both = np.vstack([split.sines, split.cosines])
        step = np.abs(both[:, best] - both[:, best - 1 if best else 1]).max()
        error = errors[best] + distances[best] + 4 * step
        return SplitTerms(cost, split.sines[:, best], split.cosines[:, best], float(error))

    def derivative_energy(self, alpha: int) -> Measured:
        from_values = local.derivative_energy(sampling.on_line(self.function), alpha)
        if self.node is not None:
            # Inside the space f has no jump below order α, so the smooth pieces are all there is.
            with suppress(sampling.UnresolvedError):
                total = integral(self.resolved_derivative(alpha, 2))
                for order in range(1, alpha):
                    total += integral(self.resolved_derivative(order)).squared()
                return min(total, from_values, key=lambda found: found.error)
        return from_values

    def _tail_term(self, j: int) -> Measured:
        """The multiple of k^(-2j-2) in the odd cosine coefficients that the end points cause."""
        left, right = local.end_derivatives(sampling.on_line(self.function), 2 * j + 1)
        return (-1) ** (j + 1) * math.sqrt(2) / math.pi ** (2 * j + 2) * (left + right)

    @Lazy
    def _terms(self) -> dict[Part, Terms]:
        whole, k = self.whole, np.arange(TOP_FREQUENCY + 1)
        integrals = wave_integrals(whole.panels, whole.series, k)[:, 0]
        errors = np.full(TOP_FREQUENCY // 2, math.sqrt(2) * whole.error)
        return {
            part: Terms(k, coefficients(part, integrals[k.astype(int)]), errors)
            for part, k in zip(PARTS, map(frequencies, PARTS), strict=True)
        }

    @Lazy
    def _decays(self) -> dict[Part, Decay]:
        return {
            part: fit_decay(terms.frequencies, np.abs(terms.values), float(terms.errors[0]))
            for part, terms in self._terms.items()
        }

    @Lazy
    def _smoothness(self) -> Critical:
        order = local.sobolev_order(sampling.on_line(self.function))
        # Whatever is in the cosine or the Korobov space is at least as smooth.
        even, odd, sine = (self.critical(part).low for part in PARTS)
        known = min(even, max(odd, sine))
        if order is None:
            reason = "the error of local polynomials follows no clear power of their width"
            return Critical(known, None, math.inf, reason)
        if order.value == math.inf:
            return Critical(math.inf, math.inf, math.inf, "samples show no kink or singularity")
        reason = (
            "the error of local polynomials falls like their width to the power "
            f"{plus_minus(order.value, order.error)}"
        )
        found = _around(order, reason)
        return Critical(max(found.low, min(known, order.value)), order.value, found.high, reason)


def _around(alpha: Measured, reason: str) -> Critical:
    return Critical(alpha.value - alpha.error, alpha.value, alpha.value + alpha.error, reason)
