"""The inner loops of worst-case errors, in the ball arithmetic that `lanes` defines.

A squared worst-case error is a mean of terms of size 1 that cancel almost completely, so float64
alone would give noise. The loops keep each product minus 1, called its *excess*, instead of the
product itself, so that small weights lose no relative accuracy.
"""

import numpy as np
from numpy.typing import NDArray

from qmclib._compiled import lanes
from qmclib._compiled.jit import compiled, fma, inlined
from qmclib._compiled.lanes import LANES
from qmclib._compiled.multiword import LimbTag, Planes, two_product, two_sum
from qmclib._compiled.primitives import minimum, zeros

# This many points are taken at a time, so that their work arrays stay in the first-level cache.
# It must be a multiple of LANES.
_TILE = 256
_ONE_LIMB = (0.0,)
_TWO_LIMBS = (0.0, 0.0)
# Up to this n, the integer r (n - r) is at most 2^52, so one float64 holds it exactly.
_MAX_ONE_LIMB_N = 2**27
_UNIT_ROUNDOFF_SQUARED = 2.0**-106
# This margin covers the terms of higher order in an error bound, and the rounding of the bound.
_RADIUS_MARGIN = 1.01


@inlined
def _ball_horner(
    out: Planes, coefficients: Planes, first: int, degree: int, v: Planes, limb_tag: LimbTag
) -> None:
    """Evaluate a polynomial by Horner's rule on a tile of exact arguments v of two limbs.

    The coefficient of v^i is in column `first + i` of `coefficients`.
    """
    for i in range(0, _TILE, LANES):
        argument = lanes.load_exact(v, i, _TWO_LIMBS)
        value = lanes.broadcast(coefficients, first + degree, limb_tag)
        for column in range(first + degree - 1, first - 1, -1):
            value = lanes.multiply_add(
                value, argument, lanes.broadcast(coefficients, column, limb_tag)
            )
        lanes.store(out, i, value)


@inlined
def _compensated_horner(
    out: Planes, coefficients: Planes, first: int, degree: int, v: Planes
) -> None:
    """Do the work of `_ball_horner` for coefficients of two limbs and floats 0 ≤ v ≤ 1/4.

    This is the compensated Horner scheme [1]_. It is three times as fast, because one a priori
    radius serves all v. Let u = 2^-53, and let P be the polynomial whose coefficients are the
    absolute values of the given ones. The low limb stays below 3 (degree + 1) u P, so each step
    makes a rounding error of at most (3 degree + 8) u² P.

    References
    ----------
    .. [1] S. Graillat, P. Langlois and N. Louvet, Compensated Horner scheme, Research Report
       RR2005-04, Université de Perpignan (2005).
    """
    # The radius is a polynomial with positive coefficients, so it is largest at v = 1/4.
    rounding, radius = degree * (3 * degree + 8) * _UNIT_ROUNDOFF_SQUARED, 0.0
    for column in range(first + degree, first - 1, -1):
        radius = radius / 4 + coefficients[2, column] + rounding * abs(coefficients[0, column])
    high, low, radii = out[0], out[1], out[2]
    leading_high, leading_low = coefficients[0, first + degree], coefficients[1, first + degree]
    for i in range(_TILE):
        high[i], low[i], radii[i] = leading_high, leading_low, _RADIUS_MARGIN * radius
    for column in range(first + degree - 1, first - 1, -1):
        term_high, term_low = coefficients[0, column], coefficients[1, column]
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
    limb_tag: LimbTag,
) -> None:
    """Add the excess Π_j (1 + p_j(v_j)) - 1 of the lattice points start ≤ k < stop to `totals`.

    Here v_j = scale · r (n - r) with r = k g_j mod n, and `scale` is a power of two that keeps v_j
    at most 1/4. The polynomial p_j, which is γ_j ω in the Korobov space of integer smoothness, has
    the degree + 1 coefficients from column j (degree + 1) of `coefficients` on, the lowest first.

    The point n - k has the same excess as the point k and is counted with it, so `stop` must be at
    most n/2 + 1. `totals` has LANES partial sums, and point k goes to the one with the number
    (k - start) mod LANES. If `prefixes` is true, it has LANES such sums for each j, which take the
    product over the coordinates up to j.
    """
    excess, factors = zeros((len(limb_tag) + 1, _TILE)), zeros((len(limb_tag) + 1, _TILE))
    v, multiplicities = zeros((2, _TILE)), zeros((1, _TILE))
    offsets, modulus, reciprocal = np.arange(float(_TILE)), float(n), 1.0 / n
    for first in range(start, stop, _TILE):
        width = minimum(_TILE, stop - first)
        excess[:] = 0.0
        # The points 0 and n/2 count once, the others twice, and those from `stop` on not at all.
        for i in range(_TILE):
            multiplicities[0, i] = (2.0 - (first + i == 0 or 2 * (first + i) == n)) * (i < width)
        for j in range(len(vector)):
            base, g = float(np.uint64(first) * vector[j] % np.uint64(n)), float(vector[j])
            for i in range(_TILE):
                product = fma(offsets[i], g, base)  # This is below 2^41, and therefore exact.
                # The residue comes out as r or as n - r, and both give the same v.
                residue = abs(fma(-modulus, np.rint(product * reciprocal), product))
                v[0, i], v[1, i] = two_product(residue * scale, modulus - residue)
            if len(limb_tag) == 2 and n <= _MAX_ONE_LIMB_N:
                _compensated_horner(factors, coefficients, j * (degree + 1), degree, v[0])
            else:
                _ball_horner(factors, coefficients, j * (degree + 1), degree, v, limb_tag)
            for i in range(0, width, LANES):
                old, factor = lanes.load(excess, i, limb_tag), lanes.load(factors, i, limb_tag)
                lanes.store(excess, i, lanes.compound(old, factor))
            if prefixes or j == len(vector) - 1:
                column = j * LANES * prefixes  # Without prefixes, the sums start at column 0.
                total = lanes.zero(limb_tag)
                for i in range(0, width, LANES):
                    multiplicity = lanes.load_exact(multiplicities, i, _ONE_LIMB)
                    total = lanes.multiply_add(lanes.load(excess, i, limb_tag), multiplicity, total)
                lanes.store(totals, column, lanes.add(total, lanes.load(totals, column, limb_tag)))
