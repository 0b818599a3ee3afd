"""Compensated weighted sums, and the fused loop for products of polynomials."""

import numpy as np

from qmclib._compiled.jit import Floats, compiled, fma, inlined
from qmclib._compiled.multiword import two_sum
from qmclib._compiled.nodes import BLOCK, Numbering, coordinate, select

# A polynomial is a tuple of this many coefficients, lowest first: by value it stays in registers.
COEFFICIENTS = 16


@compiled
def _accumulate(lanes: Floats, values: Floats, weights: Floats, scale: float, count: int) -> None:
    sums, errors, magnitudes = lanes[0], lanes[1], lanes[2]
    for i in range(count):
        weight = weights[i] * scale
        term = weight * values[i]
        sums[i], error = two_sum(sums[i], term)
        errors[i] += error + fma(weight, values[i], -term)
        magnitudes[i] += abs(term)


@compiled
def _merge(lanes: Floats) -> tuple[float, float, float]:
    total = errors = magnitude = 0.0
    for i in range(BLOCK):
        total, error = two_sum(total, lanes[0, i])
        errors += error + lanes[1, i]
        magnitude += lanes[2, i]
    return total, errors, magnitude


@compiled
def weighted_sum(values: Floats, weights: Floats, scale: float) -> tuple[float, float, float]:
    """Σ scale · weight · value as a sum and its correction, and the sum of magnitudes."""
    lanes = np.zeros((3, BLOCK))
    for first in range(0, len(values), BLOCK):
        _accumulate(lanes, values[first:], weights[first:], scale, min(BLOCK, len(values) - first))
    return _merge(lanes)


@inlined
def _horner(polynomial: tuple[float, ...], terms: int, t: float) -> float:
    value = polynomial[terms - 1]
    for power in range(terms - 2, -1, -1):
        value = fma(value, t, polynomial[power])
    return value


@compiled
def multiply_factor(
    products: Floats, x: Floats, count: int, polynomial: tuple[float, ...], weight: float
) -> None:
    """Multiply each product by 1 + weight · polynomial(x − 1/2)."""
    # Horner's rule must have a constant length to be unrolled inside the vectorized loop.
    if max(polynomial[7:]) == 0.0 and min(polynomial[7:]) == 0.0:
        for i in range(count):
            products[i] *= fma(weight, _horner(polynomial, 7, x[i] - 0.5), 1.0)
    else:
        for i in range(count):
            products[i] *= fma(weight, _horner(polynomial, COEFFICIENTS, x[i] - 0.5), 1.0)


@compiled
def polynomial_product_sum(
    numbering: Numbering,
    start: int,
    stop: int,
    polynomial: tuple[float, ...],
    factor_weights: Floats,
    scale: float,
) -> tuple[float, float, float, int]:
    """`weighted_sum` over an index range and its node count, without storing any point."""
    offsets, x, reflections = np.empty(BLOCK), np.empty(BLOCK), np.empty(BLOCK, dtype=np.int64)
    weights, products, lanes = np.empty(BLOCK), np.empty(BLOCK), np.zeros((3, BLOCK))
    evaluations = 0
    for first in range(start, stop, BLOCK):
        count = select(numbering, first, min(first + BLOCK, stop), offsets, reflections, weights)
        for i in range(count):
            products[i] = 1.0
        for j in range(len(factor_weights)):
            coordinate(numbering, j, first, count, offsets, reflections, x)
            multiply_factor(products, x, count, polynomial, factor_weights[j])
        _accumulate(lanes, products, weights, scale, count)
        evaluations += count
    total, correction, magnitude = _merge(lanes)
    return total, correction, magnitude, evaluations
