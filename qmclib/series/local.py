"""What polynomials on ever finer panels tell of a function known only by its values.

Unlike a cosine or Fourier series, they ask nothing of the end points.
"""

import math

import numpy as np
from numpy.polynomial import legendre

from qmclib._support.checks import Floats
from qmclib.series.measured import Measured, limit
from qmclib.series.panels import ORDER, Panels, Sampler, evaluation_noise, fit, rounding

_DEGREE = 9  # errors fall at most like width^9, so smoothness up to 8 can be told from more
_SQUARED_NORMS = 1 / (2 * np.arange(ORDER) + 1)


def sobolev_order(sample: Sampler) -> Measured | None:
    """The power of the panel width with which the L2 error of polynomials falls.

    That is the α at which f leaves the Sobolev spaces. It is infinite if it is beyond what can
    be seen, and None if the errors follow no power.
    """
    errors = []
    for level in range(13):
        # Overlapping panels, so that a kink is met at every place inside one.
        width, steps = 2.0**-level, 3
        left = np.linspace(0, 1 - width, steps * (2**level - 1) + 1)
        series, noise = _above_noise(sample, Panels(left, np.full(len(left), width)))
        high = series[:, _DEGREE:]
        if not (np.abs(high).max(axis=1) > 16 * noise).any():
            break
        errors.append(math.sqrt(width * (high**2 @ _SQUARED_NORMS[_DEGREE:]).sum()))
    heights = -np.log2(errors)
    slopes = np.diff(heights)
    if len(errors) < 13 and (len(errors) < 4 or slopes[-2:].max() > _DEGREE - 1):
        return Measured(math.inf, 0)
    # The longest run of last levels that is still a line, but for the wobble of a kink's place.
    fits = [_slope(heights[-count:]) for count in range(4, min(len(errors), 10) + 1)]
    best = min(fits[-5:], key=lambda found: found.error)
    return best if best.error < 0.6 else None


def _slope(heights: Floats) -> Measured:
    levels = np.arange(len(heights)) - (len(heights) - 1) / 2
    slope = float(levels @ heights / (levels @ levels))
    wobble = np.ptp(heights - slope * levels)
    return Measured(slope, float(0.02 + 3 * wobble / (len(heights) - 1)))


def derivative_energy(sample: Sampler, alpha: int) -> Measured:
    """Σ (∫ f^(τ))² over 0 < τ < α, plus ∫ (f^(α))², from the derivatives of the polynomials."""
    values, noises = [], []
    for count in (2**level for level in range(13)):
        series, noise = _above_noise(sample, Panels.uniform(count))
        total = Measured(0, 0)
        for order in range(1, alpha + 1):
            matrix = _differentiation(order, 1 / count)
            derivative = series @ matrix.T
            slack = _slack(series, noise, order) @ np.abs(matrix.T)
            if order < alpha:
                total += Measured(derivative[:, 0].mean(), slack[:, 0].mean()).squared()
            else:
                energy, spread = ((part**2 @ _SQUARED_NORMS).mean() for part in (derivative, slack))
                total += Measured(energy, 0).moved_by(math.sqrt(spread))
        values.append(total.value)
        noises.append(total.error)
    return limit(np.array(values), np.array(noises))


def end_derivatives(sample: Sampler, order: int) -> tuple[Measured, Measured]:
    """f^(order) at 0 and at 1."""
    width = np.exp2(-np.arange(24.0))
    found = []
    for left, side in ((0 * width, -1.0), (1 - width, 1.0)):
        series, noise = _above_noise(sample, Panels(left, width))
        row = side ** np.arange(ORDER) @ _differentiation(order, 1)
        scale = width**-order
        found.append(
            limit(series @ row * scale, _slack(series, noise, order) @ np.abs(row) * scale)
        )
    return found[0], found[1]


def _above_noise(sample: Sampler, panels: Panels) -> tuple[Floats, Floats]:
    """Legendre coefficients (panel, degree) with the trailing noise cut off, and its level."""
    whole = fit(sample, panels)
    series = whole.series[:, :, 0]
    # Near a zero of f, its rounding is still that of the terms that cancelled there.
    level = rounding(whole)
    noise = np.maximum(level, max(evaluation_noise(whole), float(np.median(level))))
    kept = np.logical_or.accumulate((np.abs(series) > noise[:, None])[:, ::-1], axis=1)[:, ::-1]
    return np.where(kept, series, 0), noise


def _slack(series: Floats, noise: Floats, order: int) -> Floats:
    """The error of each coefficient: noise, up to the first two that the derivative misses."""
    lengths = np.maximum((series != 0).sum(axis=1), order) + 1
    return np.asarray(noise[:, None] * (np.arange(ORDER) <= lengths[:, None]))


def _differentiation(order: int, width: float) -> Floats:
    matrix = legendre.legder(np.eye(ORDER), order, scl=2 / width)
    return np.vstack([matrix, np.zeros((order, ORDER))])
