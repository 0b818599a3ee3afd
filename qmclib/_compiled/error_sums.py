"""The hot loops of worst-case errors, in ball arithmetic (see `lanes`)."""

import numpy as np
from numpy.typing import NDArray

from qmclib._compiled import lanes
from qmclib._compiled.jit import compiled, fma, inlined
from qmclib._compiled.lanes import LANES
from qmclib._compiled.multiword import Like, Planes, two_product, two_sum

_TILE = 256
_ONE_LIMB = (0.0,)
_TWO_LIMBS = (0.0, 0.0)
_ONE_LIMB_N = 2**27  # up to here r (n - r) fits one float64


@inlined
def _ball_horner(
    out: Planes, coefficients: Planes, first: int, degree: int, v: Planes, like: Like
) -> None:
    for i in range(0, _TILE, LANES):
        argument = lanes.load_exact(v, i, _TWO_LIMBS)
        value = lanes.repeat(coefficients, first + degree, like)
        for power in range(first + degree - 1, first - 1, -1):
            value = lanes.multiply_add(value, argument, lanes.repeat(coefficients, power, like))
        lanes.store(out, i, value)


@inlined
def _compensated_horner(
    out: Planes, coefficients: Planes, first: int, degree: int, v: Planes
) -> None:
    """The same in two limbs, three times faster because the radius is found once for all v ≤ 1/4.

    With u = 2^-53 and P the polynomial of absolute values, the low limb stays below
    3 (degree + 1) u P, so a step rounds off at most (3 degree + 8) u² P.
    """
    rounding, radius = degree * (3 * degree + 8) * 2.0**-106, 0.0
    for power in range(first + degree, first - 1, -1):
        radius = radius / 4 + coefficients[2, power] + rounding * abs(coefficients[0, power])
    high, low, radii = out[0], out[1], out[2]
    top_high, top_low = coefficients[0, first + degree], coefficients[1, first + degree]
    for i in range(_TILE):
        high[i], low[i], radii[i] = top_high, top_low, 1.01 * radius
    for power in range(first + degree - 1, first - 1, -1):
        term_high, term_low = coefficients[0, power], coefficients[1, power]
        for i in range(_TILE):
            product, product_error = two_product(high[i], v[i])
            high[i], sum_error = two_sum(product, term_high)
            low[i] = fma(low[i], v[i], product_error + sum_error + term_low)


@compiled
def korobov_sums(
    totals: Planes,
    prefixes: bool,
    coefficients: Planes,
    degree: int,
    scale: float,
    vector: NDArray[np.uint64],
    n: int,
    start: int,
    stop: int,
    like: Like,
) -> None:
    """Add Π_j (1 + p_j(v)) - 1 over the points start ≤ k < stop ≤ n/2 + 1 and their mirror images.

    Here v = scale r (n - r) for the residue r of k g_j, and p_j is row j of `coefficients`.
    `totals` has LANES partial sums for each j if `prefixes`, else for the last j only.
    """
    excess, factors = np.empty((len(like) + 1, _TILE)), np.empty((len(like) + 1, _TILE))
    v, counts = np.empty((2, _TILE)), np.empty((1, _TILE))
    steps, size, inverse = np.arange(float(_TILE)), float(n), 1.0 / n
    for first in range(start, stop, _TILE):
        width = min(_TILE, stop - first)
        excess[:] = 0.0
        for i in range(_TILE):
            counts[0, i] = (2.0 - (first + i == 0 or 2 * (first + i) == n)) * (i < width)
        for j in range(len(vector)):
            base, g = float(np.uint64(first) * vector[j] % np.uint64(n)), float(vector[j])
            for i in range(_TILE):
                product = fma(steps[i], g, base)  # below 2^41, so exact
                residue = abs(fma(-size, np.rint(product * inverse), product))
                v[0, i], v[1, i] = two_product(residue * scale, size - residue)
            if len(like) == 2 and n <= _ONE_LIMB_N:
                _compensated_horner(factors, coefficients, j * (degree + 1), degree, v[0])
            else:
                _ball_horner(factors, coefficients, j * (degree + 1), degree, v, like)
            for i in range(0, width, LANES):
                old, factor = lanes.load(excess, i, like), lanes.load(factors, i, like)
                lanes.store(excess, i, lanes.compound(old, factor))
            if prefixes or j == len(vector) - 1:
                column = j * LANES * prefixes
                total = lanes.zero(like)
                for i in range(0, width, LANES):
                    count = lanes.load_exact(counts, i, _ONE_LIMB)
                    total = lanes.multiply_add(lanes.load(excess, i, like), count, total)
                lanes.store(totals, column, lanes.add(total, lanes.load(totals, column, like)))


@compiled
def raise_orders(
    by_order: Planes, top: int, width: int, factors: Planes, steps: Planes, like: Like
) -> None:
    """Take in one more coordinate: row k gains steps[k - 1] × factors × row k - 1, for k ≤ top."""
    for k in range(top, 0, -1):
        step = lanes.repeat(steps, k - 1, like)
        for i in range(0, width, LANES):
            factor = lanes.multiply_add(lanes.load(factors, i, like), step, lanes.zero(like))
            lower = lanes.load(by_order, (k - 1) * width + i, like)
            old = lanes.load(by_order, k * width + i, like)
            lanes.store(by_order, k * width + i, lanes.multiply_add(lower, factor, old))


@compiled
def sum_orders(
    out: Planes, by_order: Planes, top: int, width: int, multipliers: Planes, like: Like
) -> None:
    """out = Σ multipliers[k - 1] × row k, over 1 ≤ k ≤ top."""
    for i in range(0, width, LANES):
        total = lanes.zero(like)
        for k in range(1, top + 1):
            row = lanes.load(by_order, k * width + i, like)
            total = lanes.multiply_add(row, lanes.repeat(multipliers, k - 1, like), total)
        lanes.store(out, i, total)
