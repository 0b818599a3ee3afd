"""The distinct nodes of lattice rules, a block at a time and with the points in the inner loop."""

from typing import NamedTuple

import numpy as np

from qmclib._compiled.jit import Floats, Integers, compiled, fma, inlined

BLOCK = 1024
PLAIN, TENT, SYMMETRIZED = 0, 1, 2


class Numbering(NamedTuple):
    """How to enumerate a rule.

    Index i stands for lattice point k = first + step * (i >> bits), under the reflection whose
    Gray code is in the low `bits` bits. Points k and k' fold together when each row (m, a) of
    `mirrors` has k' ≡ k or, for a ≥ 0, k' ≡ a − k (mod m). Every such k' is u k + v (mod n) for a
    row (u, v) of `maps`. `paired` says that k' = n − k is the only case.
    """

    kind: int
    n: int
    vector: Integers
    shift: Floats
    first: int
    step: int
    bits: int
    paired: bool
    maps: Integers
    mirrors: Integers


@inlined
def _product_mod(a: int, b: int, n: int) -> int:
    return int(np.int64(np.uint64(a) * np.uint64(b) % np.uint64(n)))


@compiled
def folded_with(k: int, n: int, maps: Integers, mirrors: Integers, found: Integers) -> int:
    """Write the other points that fold onto point k into `found`, and count them."""
    count = 0
    for row in range(len(maps)):
        other = (_product_mod(maps[row, 0], k, n) + maps[row, 1]) % n
        is_new = other != k
        for earlier in range(count):
            is_new &= found[earlier] != other
        for j in range(len(mirrors)):
            if not is_new:
                break
            modulus, mirror = mirrors[j, 0], mirrors[j, 1]
            is_new = (other - k) % modulus == 0 or (
                mirror >= 0 and (other + k - mirror) % modulus == 0
            )
        if is_new:
            found[count] = other
            count += 1
    return count


@compiled
def select(
    numbering: Numbering,
    start: int,
    stop: int,
    offsets: Floats,
    reflections: Integers,
    weights: Floats,
) -> int:
    """List the distinct nodes among at most BLOCK indices; the weights of a rule sum to n."""
    n, bits, first, step, paired = (
        numbering.n,
        numbering.bits,
        numbering.first,
        numbering.step,
        numbering.paired,
    )
    origin = start >> bits
    if bits == 0 and len(numbering.maps) == 0:
        for i in range(stop - start):
            k = first + step * (start + i)
            offsets[i] = np.int32(i)
            weights[i] = 2.0 if paired and k != 0 and 2 * k != n else 1.0
        return stop - start
    found = np.empty(len(numbering.maps), dtype=np.int64)
    count = 0
    for position in range(origin, ((stop - 1) >> bits) + 1):
        k = first + step * position
        if paired:
            weight = 2.0 if k != 0 and 2 * k != n else 1.0
        else:
            # The smallest of the points that fold together stands for them all.
            others = folded_with(k, n, numbering.maps, numbering.mirrors, found)
            weight = 1.0 + others
            for other in range(others):
                if found[other] < k:
                    weight = 0.0
            if weight == 0.0:
                continue
        centred = 0  # A coordinate at 1/2 is its own reflection.
        for j in range(bits):
            if 2 * _product_mod(k, numbering.vector[j], n) == n:
                centred |= 1 << j
            else:
                weight *= 0.5
        base = position << bits
        for code in range(max(start - base, 0), min(stop - base, 1 << bits)):
            reflection = code ^ (code >> 1)
            if reflection & centred == 0:
                offsets[count] = position - origin
                reflections[count] = reflection
                weights[count] = weight
                count += 1
    return count


@inlined
def _residue(offset: float, step: float, base: float, n: float, inverse: float) -> float:
    # Below 2^43, so exact; the half keeps the rounded quotient away from integers.
    total = fma(offset, step, base)
    return fma(-np.floor((total + 0.5) * inverse), n, total)


@compiled
def coordinate(
    numbering: Numbering,
    j: int,
    start: int,
    count: int,
    offsets: Floats,
    reflections: Integers,
    out: Floats,
) -> None:
    """Coordinate j of the nodes that `select` listed. Unshifted nodes are correctly rounded."""
    k = numbering.first + numbering.step * (start >> numbering.bits)
    base = float(_product_mod(k, numbering.vector[j], numbering.n))
    step = float(_product_mod(numbering.step, numbering.vector[j], numbering.n))
    n = float(numbering.n)
    inverse = 1.0 / n
    if numbering.kind == SYMMETRIZED:
        bit = 1 << j
        for i in range(count):
            residue = _residue(offsets[i], step, base, n, inverse)
            out[i] = (n - residue if reflections[i] & bit else residue) / n
    elif len(numbering.shift):
        shift, tent = numbering.shift[j], numbering.kind == TENT
        for i in range(count):
            x = _residue(offsets[i], step, base, n, inverse) / n + shift
            x -= np.floor(x)
            out[i] = 2.0 * min(x, 1.0 - x) if tent else x
    elif numbering.kind == TENT:
        for i in range(count):
            residue = _residue(offsets[i], step, base, n, inverse)
            out[i] = 2.0 * min(residue, n - residue) / n
    else:
        for i in range(count):
            out[i] = _residue(offsets[i], step, base, n, inverse) / n


@compiled
def fill_nodes(numbering: Numbering, start: int, stop: int, points: Floats, weights: Floats) -> int:
    """Write the nodes of an index range into the rows of `points`, and count them."""
    offsets, x, reflections = np.empty(BLOCK), np.empty(BLOCK), np.empty(BLOCK, dtype=np.int64)
    filled = 0
    for first in range(start, stop, BLOCK):
        last = min(first + BLOCK, stop)
        count = select(numbering, first, last, offsets, reflections, weights[filled:])
        for j in range(points.shape[1]):
            coordinate(numbering, j, first, count, offsets, reflections, x)
            for i in range(count):
                points[filled + i, j] = x[i]
        filled += count
    return filled


@compiled
def fill_columns(
    numbering: Numbering, start: int, stop: int, columns: Floats, weights: Floats
) -> int:
    """`fill_nodes` with a row for each coordinate, which spares a copy."""
    offsets, reflections, filled = np.empty(BLOCK), np.empty(BLOCK, dtype=np.int64), 0
    for first in range(start, stop, BLOCK):
        last = min(first + BLOCK, stop)
        count = select(numbering, first, last, offsets, reflections, weights[filled:])
        for j in range(len(columns)):
            coordinate(numbering, j, first, count, offsets, reflections, columns[j][filled:])
        filled += count
    return filled
