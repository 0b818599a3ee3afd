"""Compensated weighted sums, and a fused loop for integrands that are products of polynomials.

The sums follow the algorithm Dot2 of [1]_. The rounding error of each product and each addition is
computed exactly, and these errors are added up as a *correction*. The sum plus its correction is
about as accurate as if it had been computed in twice the precision.

There is one accumulator for each position in a block, so that the additions are independent and
vectorize. The three rows of the array `accumulators` hold the sums, the corrections, and the sums
of the absolute values of the terms.

References
----------
.. [1] T. Ogita, S. M. Rump and S. Oishi, Accurate sum and dot product, SIAM Journal on Scientific
   Computing (2005).
"""

from qmclib._compiled.jit import (
    Floats,
    Integers,
    compiled,
    compiled_without_allocation,
    fma,
    helper,
)
from qmclib._compiled.multiword import two_sum
from qmclib._compiled.nodes import BLOCK, Numbering, fill_coordinate, select_nodes
from qmclib._compiled.primitives import horner, integer_zeros, minimum, tail, zeros

# A polynomial is a tuple of this many coefficients, the lowest first and padded with zeros. A tuple
# is passed by value, so it can stay in registers, and one fixed length needs one compilation only.
POLYNOMIAL_TERMS = 16
# A polynomial with at most this many coefficients gets a shorter loop. That covers the degree 6 of
# one of the paper's test functions.
_SHORT_POLYNOMIAL_TERMS = 7


@helper
def _accumulate(
    accumulators: Floats, values: Floats, weights: Floats, scale: float, count: int
) -> None:
    """Add scale · weights[i] · values[i] to accumulator i, for each i < count."""
    sums, errors, magnitudes = accumulators[0], accumulators[1], accumulators[2]
    for i in range(count):
        weight = weights[i] * scale
        term = weight * values[i]
        sums[i], error = two_sum(sums[i], term)
        errors[i] += error + fma(weight, values[i], -term)
        magnitudes[i] += abs(term)


@helper
def _merge_accumulators(accumulators: Floats) -> tuple[float, float, float]:
    """Return the sum, the correction and the sum of absolute values over all accumulators."""
    total = errors = magnitude = 0.0
    for i in range(BLOCK):
        total, error = two_sum(total, accumulators[0, i])
        errors += error + accumulators[1, i]
        magnitude += accumulators[2, i]
    return total, errors, magnitude


@compiled
def weighted_sum(values: Floats, weights: Floats, scale: float) -> tuple[float, float, float]:
    """Return Σ scale · weight · value, its correction, and the sum of the absolute terms."""
    accumulators = zeros((3, BLOCK))
    for first in range(0, len(values), BLOCK):
        _accumulate(
            accumulators,
            tail(values, first),
            tail(weights, first),
            scale,
            minimum(BLOCK, len(values) - first),
        )
    return _merge_accumulators(accumulators)


@compiled_without_allocation
def multiply_factor(
    products: Floats, x: Floats, count: int, polynomial: tuple[float, ...], weight: float
) -> None:
    """Multiply each of the first `count` products by 1 + weight · polynomial(x − 1/2)."""
    # Horner's rule is written out for each length, so that the loop around it vectorizes.
    if (
        max(polynomial[_SHORT_POLYNOMIAL_TERMS:]) == 0.0
        and min(polynomial[_SHORT_POLYNOMIAL_TERMS:]) == 0.0
    ):
        short = polynomial[:_SHORT_POLYNOMIAL_TERMS]
        for i in range(count):
            products[i] *= fma(weight, horner(short, x[i] - 0.5), 1.0)
    else:
        for i in range(count):
            products[i] *= fma(weight, horner(polynomial, x[i] - 0.5), 1.0)


@compiled
def polynomial_product_sum(
    numbering: Numbering,
    start: int,
    stop: int,
    polynomial: tuple[float, ...],
    factor_weights: Floats,
    scale: float,
    scratch: Integers | None,
) -> tuple[float, float, float, int]:
    """Sum f(x) = Π_j (1 + factor_weights[j] · polynomial(x_j − 1/2)) over a range of nodes.

    Return the three results of `weighted_sum` and the number of nodes. Only one coordinate of one
    block of nodes is stored at any time. `scratch` comes from `nodes.scratch_for`.
    """
    offsets, x, reflections = zeros(BLOCK), zeros(BLOCK), integer_zeros(BLOCK)
    weights, products, accumulators = zeros(BLOCK), zeros(BLOCK), zeros((3, BLOCK))
    evaluations = 0
    for first in range(start, stop, BLOCK):
        count = select_nodes(
            numbering, first, minimum(first + BLOCK, stop), offsets, reflections, weights, scratch
        )
        for i in range(count):
            products[i] = 1.0
        for j in range(len(factor_weights)):
            fill_coordinate(numbering, j, first, count, offsets, reflections, x)
            multiply_factor(products, x, count, polynomial, factor_weights[j])
        _accumulate(accumulators, products, weights, scale, count)
        evaluations += count
    total, correction, magnitude = _merge_accumulators(accumulators)
    return total, correction, magnitude, evaluations
