"""Loops for ω and the four reproducing kernels; `_numerics.omega` explains the expansion.

Every loop is a short pass over a block that stays in the first-level cache, so each vectorizes.
"""

from typing import NamedTuple

import numpy as np

from qmclib._compiled.elementary import expm1, log
from qmclib._compiled.jit import Floats, compiled, fma

BLOCK = 512


class Expansion(NamedTuple):
    """ω(u/2) = P((u - centre)²) + scale · u^(2·power) · (u^excess - 1) for u in [0, 1]."""

    polynomial: Floats  # P, highest degree first, padded to a multiple of four terms
    centre: float
    scale: float
    power: int
    excess: float


@compiled
def add_omega(total: Floats, factor: float, u: Floats, series: Expansion, work: Floats) -> None:
    """total += factor * ω(u/2), for at most BLOCK values u in [0, 1]."""
    size = len(total)
    terms, centre, excess = series.polynomial, series.centre, series.excess
    for i in range(size):
        work[i] = 0.0
    for k in range(0, len(terms), 4):
        a, b, c, d = terms[k], terms[k + 1], terms[k + 2], terms[k + 3]
        for i in range(size):
            v = (u[i] - centre) * (u[i] - centre)
            work[i] = fma(fma(fma(fma(work[i], v, a), v, b), v, c), v, d)
    for i in range(size):
        total[i] = fma(factor, work[i], total[i])
    if series.scale == 0.0:
        return
    for i in range(size):
        logarithm = log(u[i])
        work[i] = excess * (logarithm if u[i] > 0.0 else -1e300)
    for i in range(size):
        work[i] = expm1(work[i])
    scale, power = factor * series.scale, series.power
    for i in range(size):
        v = u[i] * u[i]  # v^power by its three binary digits
        low = (v if power & 1 else 1.0) * (v * v if power & 2 else 1.0)
        high = (v * v) * (v * v) if power & 4 else 1.0
        total[i] = fma(scale, work[i] * (low * high), total[i])


@compiled
def fill_omega(out: Floats, t: Floats, series: Expansion) -> None:
    """out = ω(t), for any finite t."""
    u, work = np.empty(BLOCK), np.empty(BLOCK)
    for start in range(0, len(t), BLOCK):
        block, total = t[start : start + BLOCK], out[start : start + BLOCK]
        for i in range(len(block)):
            u[i] = 2.0 * abs(block[i] - np.rint(block[i]))
            total[i] = 0.0
        add_omega(total, 1.0, u, series, work)


@compiled
def _add_periodic(
    total: Floats, factor: float, x: float, y: Floats, series: Expansion, u: Floats, work: Floats
) -> None:
    """total += factor * ω(x - y)."""
    for i in range(len(y)):
        low = x if x < y[i] else y[i]
        high = y[i] if x < y[i] else x
        # Near α = 1/2 even a distance of 1e-20 shows, and 1 - |x - y| would round it away.
        direct, around = high - low, (1.0 - high) + low
        u[i] = 2.0 * (direct if direct < around else around)
    add_omega(total, factor, u, series, work)


@compiled
def _add_reflected(
    total: Floats, factor: float, x: float, y: Floats, series: Expansion, u: Floats, work: Floats
) -> None:
    """total += factor * [ω((x - y)/2) + ω((x + y)/2)]."""
    for i in range(len(y)):
        u[i] = abs(x - y[i])
    add_omega(total, factor, u, series, work)
    for i in range(len(y)):
        left, right = x + y[i], (1.0 - x) + (1.0 - y[i])
        u[i] = left if left < right else right
    add_omega(total, factor, u, series, work)


@compiled
def multiply_kernel(
    out: Floats,
    x: Floats,
    y: Floats,
    x_features: Floats,
    y_features: Floats,
    constant: float,
    weight: float,
    periodic: float,
    reflected: float,
    series: Expansion,
) -> None:
    """Multiply out[m, k] by one coordinate's factor, constant + weight * C(x[m], y[k]), where

    C = periodic ω(x - y) + reflected [ω((x - y)/2) + ω((x + y)/2)] + features(x) · features(y).
    """
    buffer, u, work = np.empty(BLOCK), np.empty(BLOCK), np.empty(BLOCK)
    for start in range(0, len(y), BLOCK):
        block = y[start : start + BLOCK]
        total = buffer[: len(block)]
        for m in range(len(x)):
            for i in range(len(block)):
                total[i] = 0.0
            if periodic != 0.0:
                _add_periodic(total, periodic, x[m], block, series, u, work)
            if reflected != 0.0:
                _add_reflected(total, reflected, x[m], block, series, u, work)
            for order in range(len(x_features)):
                left, right = x_features[order, m], y_features[order, start : start + BLOCK]
                for i in range(len(block)):
                    total[i] = fma(left, right[i], total[i])
            row = out[m, start : start + BLOCK]
            for i in range(len(block)):
                row[i] *= fma(weight, total[i], constant)
