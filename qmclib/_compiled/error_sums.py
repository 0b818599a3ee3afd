"""The hot loops of worst-case errors, in ball arithmetic (see `lanes`)."""

import numpy as np
from numpy.typing import NDArray

from qmclib._compiled import lanes
from qmclib._compiled.jit import compiled
from qmclib._compiled.lanes import LANES
from qmclib._compiled.multiword import Like, Planes, two_product

_TILE = 256
_ONE_LIMB = (0.0,)
_TWO_LIMBS = (0.0, 0.0)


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
    excess = np.empty((len(like) + 1, _TILE))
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
                product = base + steps[i] * g  # below 2^41, so exact
                residue = abs(product - size * np.rint(product * inverse))
                v[0, i], v[1, i] = two_product(residue * scale, size - residue)
            row = j * (degree + 1)
            for i in range(0, width, LANES):
                argument = lanes.load_exact(v, i, _TWO_LIMBS)
                factor = lanes.repeat(coefficients, row + degree, like)
                for power in range(row + degree - 1, row - 1, -1):
                    term = lanes.repeat(coefficients, power, like)
                    factor = lanes.multiply_add(factor, argument, term)
                old = lanes.load(excess, i, like)
                lanes.store(excess, i, lanes.multiply_add(old, factor, lanes.add(old, factor)))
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
