"""The inner loops of the fast component-by-component (CBC) search, apart from its FFT.

The search keeps vectors that have one entry for each lattice point, such as the product over the
coordinates that it has chosen so far. It stores them as consecutive *blocks*, in an order in which
multiplying the index of each point by a candidate component shifts every block cyclically. This
module shifts the blocks, updates the vectors when a component has been chosen, and splits them
into digits for an exact correlation.

The update exists in two kinds of arithmetic. Balls (see `lanes`) enclose the values. Residues
modulo a prime are exact, and serve to recognize candidates that tie.
"""

import numpy as np

from qmclib._compiled import lanes
from qmclib._compiled.jit import (
    Floats,
    Integers,
    compiled,
    compiled_without_allocation,
    fma,
    helper,
    inlined,
)
from qmclib._compiled.lanes import LANES
from qmclib._compiled.multiword import LimbTag, Planes
from qmclib._compiled.primitives import (
    bits_of_float,
    copy,
    float_from_bits,
    maximum,
    minimum,
    section,
    tail,
    zeros,
)

# The update takes this many columns at a time, so that they stay in the first-level cache.
TILE = 512
# This prime is small enough that float64 holds sums of a few residues exactly, and also the
# rounding error of their products.
PRIME = 2**48 - 59
# A sum of this many residues stays below 2^60, so it cannot overflow an int64.
_TERMS_PER_REDUCTION = 4096
_ALL_BUT_SIGN_BIT = 2**63 - 1


@compiled_without_allocation
def shift_blocks(
    values: Floats, shapes: Integers, shift: Integers, first: int, out: Floats
) -> None:
    """Shift each block cyclically, and fill `out` with the result from the position `first` on.

    `values` holds the blocks one after another in row-major order, and `shapes` has a row for each
    block. Along every axis, entry i of a shifted block is entry i + shift[axis] of the original.
    """
    block_start, last = 0, first + out.size
    last_axis = shapes.shape[1] - 1
    for block in range(len(shapes)):
        # A row runs along the last axis. Only the rows that overlap `out` are visited.
        length, rows = shapes[block, last_axis], 1
        for axis in range(last_axis):
            rows *= shapes[block, axis]
        for row in range(
            maximum(first - block_start, 0) // length,
            minimum(rows, -((block_start - last) // length)),
        ):
            # The shifts along the other axes decide which row is the source.
            source, stride, outer_index = block_start, length, row
            for axis in range(last_axis - 1, -1, -1):
                extent = shapes[block, axis]
                source += (outer_index + shift[axis]) % extent * stride
                outer_index //= extent
                stride *= extent
            # The row is copied in two parts, before and after the source wraps around.
            target = block_start + row * length
            begin, end = maximum(target, first), minimum(target + length, last)
            offset = (shift[last_axis] + begin - target) % length
            wrap = minimum(begin + length - offset, end)
            copy(out, begin - first, values, source + offset, wrap - begin)
            copy(out, wrap - first, values, source, end - wrap)
        block_start += rows * length


@helper
def _add_statistics(values: Floats, radii: Floats, totals: Floats) -> int:
    """Add the squares of the values to totals[0] and the radii to totals[1], entry by entry.

    Return the bit pattern of the largest absolute value. Nonnegative floats are ordered like their
    bit patterns, and a maximum of integers vectorizes whereas a maximum of floats does not.
    """
    square_sums, radius_sums, largest = totals[0], totals[1], 0
    for i in range(values.size):
        square_sums[i] += values[i] * values[i]
        radius_sums[i] += radii[i]
    for i in range(values.size):
        largest = maximum(largest, bits_of_float(values[i]) & _ALL_BUT_SIGN_BIT)
    return largest


@compiled
def update_balls(
    target: Planes,
    source: Planes,
    omega: Planes,
    shapes_and_shift: tuple[Integers, Integers],
    terms: Planes,
    fixed: int,
    limb_tag: LimbTag,
    start: int,
    stop: int,
) -> tuple[float, float, float]:
    """Replace `target` by a·target + b + ω·(c·source + d) in the columns from `start` to `stop`.

    The columns of `terms` are a, b, c and d, of which a and c must be exact floats. The vector ω is
    `omega` after `shift_blocks`, and the radius of its first entry is used for all entries.

    Return the largest absolute value and the sum of squares of the new leading limbs, and the sum
    of the new radii. These statistics leave out the columns before the index `fixed`.
    """
    shapes, shift = shapes_and_shift
    b, d = lanes.broadcast(terms, 1, limb_tag), lanes.broadcast(terms, 3, limb_tag)
    a, c = lanes.broadcast_exact(terms[0, 0]), lanes.broadcast_exact(terms[0, 2])
    largest_bits, size = 0, minimum(TILE, stop - start)
    shifted, totals = zeros((len(limb_tag) + 1, size + LANES)), zeros((2, size))
    for column in range(size + LANES):
        shifted[-1, column] = omega[-1, 0]
    for first in range(start, stop, TILE):
        last = minimum(first + TILE, stop)
        for limb in range(len(limb_tag)):
            shift_blocks(omega[limb], shapes, shift, first, section(shifted[limb], 0, last - first))
        for column in range(first, last, LANES):
            base = lanes.multiply_add(lanes.load(target, column, limb_tag), a, b)
            factor = lanes.multiply_add(lanes.load(source, column, limb_tag), c, d)
            total = lanes.multiply_add(lanes.load(shifted, column - first, limb_tag), factor, base)
            lanes.store(target, column, total)
        begin = minimum(maximum(first, fixed), last)
        leading, radii = section(target[0], begin, last), tail(target[-1], begin)
        largest_bits = maximum(largest_bits, _add_statistics(leading, radii, totals))
    square_sum = radius_sum = 0.0
    for column in range(size):
        square_sum += totals[0, column]
        radius_sum += totals[1, column]
    return float_from_bits(largest_bits), square_sum, radius_sum


@compiled_without_allocation
def take_digit(remainder: Planes, base: float, digit: Floats) -> None:
    """Split the next signed digit off each multiword number in `remainder`.

    `remainder` has one row for each limb and no radii. The digit is the sum of the integers that
    are nearest to the limbs. What is left of each limb is multiplied by `base`.
    """
    for i in range(digit.size):
        digit[i] = 0.0
    for row in range(remainder.shape[0]):
        limb = remainder[row]
        for i in range(digit.size):
            nearest = np.rint(limb[i])
            digit[i] += nearest
            limb[i] = (limb[i] - nearest) * base


@inlined
def _multiply_mod_prime(a: float, b: float) -> float:
    """Return a residue r of a·b modulo PRIME with |r| < PRIME, for integers |a|, |b| < 4 PRIME.

    The first term reduces the rounded product, and the second is the error of that rounding.
    """
    rounded = a * b
    return fma(-np.rint(rounded * (1 / PRIME)), float(PRIME), rounded) + fma(a, b, -rounded)


@compiled_without_allocation
def update_residues(target: Floats, source: Floats, omega: Floats, terms: Floats) -> None:
    """Replace `target` by a·target + b + omega·(c·source + d) modulo PRIME.

    `terms` holds a, b, c and d. The results are not fully reduced, but stay below 3 PRIME in size.
    """
    a, b, c, d = terms[0], terms[1], terms[2], terms[3]
    for i in range(target.size):
        factor = _multiply_mod_prime(source[i], c) + d
        target[i] = _multiply_mod_prime(target[i], a) + b + _multiply_mod_prime(omega[i], factor)


@compiled_without_allocation
def residue_dot(values: Floats, omega: Floats) -> int:
    """Return Σ values[i]·omega[i] modulo PRIME."""
    total = 0
    for start in range(0, values.size, _TERMS_PER_REDUCTION):
        for i in range(start, minimum(start + _TERMS_PER_REDUCTION, values.size)):
            total += int(_multiply_mod_prime(values[i], omega[i]))
        total %= PRIME
    return total
