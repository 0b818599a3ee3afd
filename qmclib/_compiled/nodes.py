"""The distinct nodes of the plain, the tent-transformed and the symmetrized lattice rule.

Lattice point k is {k g/n + Δ}, with the generating vector g and an optional shift Δ. The tent
transform (baker's transformation) maps each coordinate x to 1 - |2x - 1|. The symmetrized rule
takes all 2^s reflections of each point, which replace some coordinates x by 1 - x. Two lattice
points *coincide* if the tent transform maps them to the same node, or equivalently if they have the
same set of reflections. The loops list each node once, and add up the weights of its copies.

The nodes are made one block of indices at a time, in two stages. `select_nodes` decides which
indices give a node, and with what weight. `fill_coordinate` then computes one coordinate of all
these nodes, so that the inner loop runs over the points and vectorizes.
"""

from typing import NamedTuple

import numpy as np

from qmclib._compiled.jit import Floats, Integers, compiled, fma, helper, inlined
from qmclib._compiled.primitives import integer_zeros, maximum, minimum, tail, zeros

# A block has this many indices. That is enough to spread the cost of starting the loops, and few
# enough for the work arrays to stay in cache and for `_residue` to be exact.
BLOCK = 1024
# These are the values of `Numbering.kind`.
PLAIN, TENT, SYMMETRIZED = 0, 1, 2


class Numbering(NamedTuple):
    """A numbering of the nodes of a rule by indices, of which some may give no node.

    The high bits of an index i select the lattice point k = first + step · (i >> reflection_bits).
    The Gray code of the low bits selects a reflection, in which bit j stands for coordinate j. An
    index gives no node if its node belongs to another index.

    Attributes
    ----------
    kind
        The rule, which is PLAIN, TENT or SYMMETRIZED.
    n, vector, shift
        The number of lattice points, the generating vector, and the shift, which is empty if there
        is none.
    first, step
        These are 0 and 1 for all lattice points, and 1 and 2 for those with an odd k.
    reflection_bits
        The dimension for the symmetrized rule, and 0 for the other rules.
    paired
        Whether point k coincides with point n - k and with no other. Only k ≤ n/2 is then numbered,
        and the following two arrays are empty, as they are for the plain rule.
    candidate_maps
        Rows (u, v) such that every other point that coincides with point k is among the candidates
        u k + v (mod n).
    symmetries
        Rows (m, a) that describe the coordinates. Points k and k' coincide if, for every row,
        k' ≡ k (mod m), or a ≥ 0 and k + k' ≡ a (mod m).
    """

    kind: int
    n: int
    vector: Integers
    shift: Floats
    first: int
    step: int
    reflection_bits: int
    paired: bool
    candidate_maps: Integers
    symmetries: Integers


def scratch_for(numbering: Numbering) -> Integers | None:
    """Return the work array of `select_nodes`, or None if every index gives one node of its own.

    Numba compiles only the branch that applies to None, which is the common case and much shorter.
    """
    if numbering.reflection_bits == 0 and len(numbering.candidate_maps) == 0:
        return None
    return np.empty(len(numbering.candidate_maps), dtype=np.int64)


@inlined
def _product_mod(a: int, b: int, n: int) -> int:
    """Return a·b mod n for 0 ≤ a, b < 2^32, whose product could overflow a signed integer."""
    return np.int64(np.uint64(a) * np.uint64(b) % np.uint64(n))  # type: ignore[return-value]


@helper
def _coinciding_points(
    k: int, n: int, candidate_maps: Integers, symmetries: Integers, coinciding: Integers
) -> int:
    """Write the other lattice points that coincide with point k to `coinciding`, and count them."""
    count = 0
    for row in range(len(candidate_maps)):
        other = (_product_mod(candidate_maps[row, 0], k, n) + candidate_maps[row, 1]) % n
        is_new = other != k
        for earlier in range(count):
            is_new &= coinciding[earlier] != other
        for j in range(len(symmetries)):
            if not is_new:
                break
            period, index_sum = symmetries[j, 0], symmetries[j, 1]
            is_new = (other - k) % period == 0 or (
                index_sum >= 0 and (other + k - index_sum) % period == 0
            )
        if is_new:
            coinciding[count] = other
            count += 1
    return count


@compiled
def count_coinciding_points(k: int, n: int, candidate_maps: Integers, symmetries: Integers) -> int:
    """Return the number of other lattice points that coincide with point k."""
    return _coinciding_points(k, n, candidate_maps, symmetries, integer_zeros(len(candidate_maps)))


@helper
def select_nodes(
    numbering: Numbering,
    start: int,
    stop: int,
    offsets: Floats,
    reflections: Integers,
    weights: Floats,
    scratch: Integers | None,
) -> int:
    """List the distinct nodes of the indices from `start` to `stop`, and return their number.

    The range may have at most BLOCK indices. For each node, `offsets` receives the number of steps
    from the lattice point of the index `start` to the node's own. `reflections` receives the bit
    mask of the reflected coordinates, which only the symmetrized rule needs. `weights` receives n
    times the weight of the node. `scratch` comes from `scratch_for`.
    """
    n, reflection_bits, first, step, paired = (
        numbering.n,
        numbering.reflection_bits,
        numbering.first,
        numbering.step,
        numbering.paired,
    )
    # In the common case every index gives a node, and this loop vectorizes.
    if scratch is None:
        for i in range(stop - start):
            k = first + step * (start + i)
            offsets[i] = np.int32(i)
            weights[i] = 2.0 if paired and k != 0 and 2 * k != n else 1.0
        return stop - start
    first_position, count = start >> reflection_bits, 0
    for position in range(first_position, ((stop - 1) >> reflection_bits) + 1):
        k = first + step * position
        if paired:
            weight = 2.0 if k != 0 and 2 * k != n else 1.0
        else:
            # Of the points that coincide, the one with the smallest k represents them all.
            other_count = _coinciding_points(
                k, n, numbering.candidate_maps, numbering.symmetries, scratch
            )
            weight = 1.0 + other_count
            for other in range(other_count):
                if scratch[other] < k:
                    weight = 0.0
            if weight == 0.0:
                continue
        # A coordinate that equals 1/2 is its own reflection, so it is never reflected. Every other
        # coordinate doubles the number of nodes and halves their weight.
        centred_mask = 0
        for j in range(reflection_bits):
            if 2 * _product_mod(k, numbering.vector[j], n) == n:
                centred_mask |= 1 << j
            else:
                weight *= 0.5
        base = position << reflection_bits
        first_code, last_code = maximum(start - base, 0), minimum(stop - base, 1 << reflection_bits)
        if reflection_bits and not centred_mask:
            # Every reflection gives a node, so this loop has no branch and vectorizes.
            for i in range(last_code - first_code):
                code, place = first_code + i, np.uint64(count + i)
                offsets[place] = position - first_position
                reflections[place] = code ^ (code >> 1)
                weights[place] = weight
            count += last_code - first_code
            continue
        for code in range(first_code, last_code):
            reflection = code ^ (code >> 1)
            if reflection & centred_mask == 0:
                offsets[count] = position - first_position
                reflections[count] = reflection
                weights[count] = weight
                count += 1
    return count


@inlined
def _residue(offset: float, step: float, base: float, n: float, reciprocal: float) -> float:
    """Return (offset · step + base) mod n in floats, since integer division does not vectorize."""
    # The total is below 2^43 and therefore exact. Adding 1/2 keeps the quotient away from the
    # integers, so that rounding cannot change its floor.
    total = fma(offset, step, base)
    return fma(-np.floor((total + 0.5) * reciprocal), n, total)


@helper
def fill_coordinate(
    numbering: Numbering,
    j: int,
    start: int,
    count: int,
    offsets: Floats,
    reflections: Integers,
    out: Floats,
) -> None:
    """Write coordinate j of the `count` nodes that `select_nodes` listed from `start` on to `out`.

    Without a shift, each value is a single quotient of exact integers, so it is correctly rounded.
    """
    k = numbering.first + numbering.step * (start >> numbering.reflection_bits)
    base = float(_product_mod(k, numbering.vector[j], numbering.n))
    step = float(_product_mod(numbering.step, numbering.vector[j], numbering.n))
    n = float(numbering.n)
    reciprocal = 1.0 / n
    if numbering.kind == SYMMETRIZED:
        bit = 1 << j
        for i in range(count):
            residue = _residue(offsets[i], step, base, n, reciprocal)
            out[i] = (n - residue if reflections[i] & bit else residue) / n
    elif len(numbering.shift):
        shift, is_tent = numbering.shift[j], numbering.kind == TENT
        for i in range(count):
            x = _residue(offsets[i], step, base, n, reciprocal) / n + shift
            x -= np.floor(x)
            out[i] = 2.0 * minimum(x, 1.0 - x) if is_tent else x
    elif numbering.kind == TENT:
        for i in range(count):
            residue = _residue(offsets[i], step, base, n, reciprocal)
            out[i] = 2.0 * minimum(residue, n - residue) / n
    else:
        for i in range(count):
            out[i] = _residue(offsets[i], step, base, n, reciprocal) / n


@compiled
def fill_nodes(
    numbering: Numbering,
    start: int,
    stop: int,
    points: Floats,
    weights: Floats,
    scratch: Integers | None,
) -> int:
    """Write the nodes of an index range to the rows of `points`, and return their number.

    `weights` receives n times their weights, and `scratch` comes from `scratch_for`.
    """
    offsets, x, reflections = zeros(BLOCK), zeros(BLOCK), integer_zeros(BLOCK)
    filled = 0
    for first in range(start, stop, BLOCK):
        last = minimum(first + BLOCK, stop)
        count = select_nodes(
            numbering, first, last, offsets, reflections, tail(weights, filled), scratch
        )
        for j in range(points.shape[1]):
            fill_coordinate(numbering, j, first, count, offsets, reflections, x)
            for i in range(count):
                points[filled + i, j] = x[i]
        filled += count
    return filled


@compiled
def fill_columns(
    numbering: Numbering,
    start: int,
    stop: int,
    columns: Floats,
    weights: Floats,
    scratch: Integers | None,
) -> int:
    """Do the work of `fill_nodes` for an array with one row per coordinate, which saves a copy."""
    offsets, reflections = zeros(BLOCK), integer_zeros(BLOCK)
    filled = 0
    for first in range(start, stop, BLOCK):
        last = minimum(first + BLOCK, stop)
        count = select_nodes(
            numbering, first, last, offsets, reflections, tail(weights, filled), scratch
        )
        for j in range(len(columns)):
            fill_coordinate(
                numbering, j, first, count, offsets, reflections, tail(columns[j], filled)
            )
        filled += count
    return filled
