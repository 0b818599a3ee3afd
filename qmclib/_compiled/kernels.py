"""Loops that evaluate ω and the four reproducing kernels in float64.

Here ω(t) = 2 Σ_{h≥1} cos(2πht)/h^(2α), and `_numerics.omega` computes the coefficients of the
expansion that these loops sum. Since ω is even and has period 1, every argument t is first reduced
to u in [0, 1], which is twice the distance from t to the nearest integer.

The work is divided into many short loops over one block of arguments, because each such loop
vectorizes and finds its data in the cache.
"""

from typing import NamedTuple

import numpy as np

from qmclib._compiled.elementary import expm1, log
from qmclib._compiled.jit import Floats, compiled, fma, helper
from qmclib._compiled.primitives import zeros

# A block has this many arguments, so that its few work arrays fit the first-level cache together.
BLOCK = 512
# One sweep over a block does this many steps of Horner's rule, which saves loads and stores. The
# steps are written out in `add_omega`.
TERMS_PER_SWEEP = 4
# This finite stand-in for ln 0 makes `expm1` clip its argument, so that no infinity arises.
_LOG_OF_ZERO = -1e300


class Expansion(NamedTuple):
    """The coefficients of ω for one α. For u in [0, 1],

        ω(u/2) = P((u - centre)²) + scale · u^(2·power) · (u^epsilon - 1).

    The first term is the regular part and the second is the singular part. For an integer α,
    `scale` is zero. `power` must be less than 8.
    """

    polynomial: Floats  # P, highest degree first; the length is a multiple of TERMS_PER_SWEEP
    centre: float
    scale: float
    power: int
    epsilon: float


@helper
def add_omega(
    total: Floats, factor: float, u: Floats, expansion: Expansion, scratch: Floats
) -> None:
    """Add factor · ω(u/2) to `total`, for at most BLOCK values u in [0, 1]."""
    size = len(total)
    terms, centre, epsilon = expansion.polynomial, expansion.centre, expansion.epsilon
    # Add the regular part, by Horner's rule.
    for i in range(size):
        scratch[i] = 0.0
    for k in range(0, len(terms), TERMS_PER_SWEEP):
        a, b, c, d = terms[k], terms[k + 1], terms[k + 2], terms[k + 3]
        for i in range(size):
            v = (u[i] - centre) * (u[i] - centre)
            scratch[i] = fma(fma(fma(fma(scratch[i], v, a), v, b), v, c), v, d)
    for i in range(size):
        total[i] = fma(factor, scratch[i], total[i])
    if expansion.scale == 0.0:
        return
    # Add the singular part, in which u^epsilon - 1 = expm1(epsilon · ln u).
    for i in range(size):
        logarithm = log(u[i])
        scratch[i] = epsilon * (logarithm if u[i] > 0.0 else _LOG_OF_ZERO)
    for i in range(size):
        scratch[i] = expm1(scratch[i])
    scale, power = factor * expansion.scale, expansion.power
    for i in range(size):
        # The three binary digits of `power` give v^power = low · high without an inner loop.
        v = u[i] * u[i]
        low = (v if power & 1 else 1.0) * (v * v if power & 2 else 1.0)
        high = (v * v) * (v * v) if power & 4 else 1.0
        total[i] = fma(scale, scratch[i] * (low * high), total[i])


@compiled
def fill_omega(out: Floats, t: Floats, expansion: Expansion) -> None:
    """Write ω(t) to `out`, for any finite values t."""
    u, scratch = zeros(BLOCK), zeros(BLOCK)
    for start in range(0, len(t), BLOCK):
        block, total = t[start : start + BLOCK], out[start : start + BLOCK]
        for i in range(len(block)):
            u[i] = 2.0 * abs(block[i] - np.rint(block[i]))
            total[i] = 0.0
        add_omega(total, 1.0, u, expansion, scratch)


@helper
def _add_periodic(
    total: Floats,
    factor: float,
    x: float,
    y: Floats,
    expansion: Expansion,
    u: Floats,
    scratch: Floats,
) -> None:
    """Add factor · ω(x - y) to `total`, for x and y in [0, 1]."""
    for i in range(len(y)):
        low = x if x < y[i] else y[i]
        high = y[i] if x < y[i] else x
        # Near α = 1/2, even a distance of 1e-20 changes ω visibly. Computing the distance around
        # the circle as 1 - |x - y| would round it away.
        direct, wrapped = high - low, (1.0 - high) + low
        u[i] = 2.0 * (direct if direct < wrapped else wrapped)
    add_omega(total, factor, u, expansion, scratch)


@helper
def _add_reflected(
    total: Floats,
    factor: float,
    x: float,
    y: Floats,
    expansion: Expansion,
    u: Floats,
    scratch: Floats,
) -> None:
    """Add factor · [ω((x - y)/2) + ω((x + y)/2)] to `total`, for x and y in [0, 1]."""
    for i in range(len(y)):
        u[i] = abs(x - y[i])
    add_omega(total, factor, u, expansion, scratch)
    for i in range(len(y)):
        from_zero, from_two = x + y[i], (1.0 - x) + (1.0 - y[i])
        u[i] = from_zero if from_zero < from_two else from_two
    add_omega(total, factor, u, expansion, scratch)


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
    expansion: Expansion,
) -> None:
    """Multiply out[m, k] by the kernel's factor for one coordinate.

    That factor is constant + weight · C(x[m], y[k]), where

        C(x, y) = periodic · ω(x - y) + reflected · [ω((x - y)/2) + ω((x + y)/2)]
                  + Σ_τ φ_τ(x) φ_τ(y).

    Row τ of `x_features` and of `y_features` holds the values of φ_τ. Only the Sobolev space has
    such functions, which are scaled Bernoulli polynomials.
    """
    buffer, u, scratch = zeros(BLOCK), zeros(BLOCK), zeros(BLOCK)
    for start in range(0, len(y), BLOCK):
        block = y[start : start + BLOCK]
        total = buffer[: len(block)]
        for m in range(len(x)):
            for i in range(len(block)):
                total[i] = 0.0
            if periodic != 0.0:
                _add_periodic(total, periodic, x[m], block, expansion, u, scratch)
            if reflected != 0.0:
                _add_reflected(total, reflected, x[m], block, expansion, u, scratch)
            for order in range(len(x_features)):
                x_feature, y_feature = (
                    x_features[order, m],
                    y_features[order, start : start + BLOCK],
                )
                for i in range(len(block)):
                    total[i] = fma(x_feature, y_feature[i], total[i])
            row = out[m, start : start + BLOCK]
            for i in range(len(block)):
                row[i] *= fma(weight, total[i], constant)
