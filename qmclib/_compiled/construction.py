"""Loops of the component-by-component search."""

import numpy as np

from qmclib._compiled import lanes
from qmclib._compiled.jit import Floats, Integers, borrowing, compiled, fma, inlined
from qmclib._compiled.lanes import LANES
from qmclib._compiled.multiword import Like, Planes

_UNSIGNED = 2**63 - 1
TILE = 512  # columns that stay in the first-level cache
PRIME = 2**48 - 59  # residues, and the error of their products, are exact in float64


@inlined
def _copy(values: Floats, out: Floats) -> None:
    for i in range(values.size):
        out[i] = values[i]


@borrowing
def shift_blocks(
    values: Floats, shapes: Integers, shift: Integers, first: int, out: Floats
) -> None:
    """Consecutive row-major blocks, each shifted cyclically along every axis, from `first` on."""
    start, last = 0, first + out.size
    for shape in shapes:
        length, rows = shape[-1], 1
        for extent in shape[:-1]:
            rows *= extent
        for row in range(max(first - start, 0) // length, min(rows, -((start - last) // length))):
            source, stride, rest = start, length, row
            for axis in range(len(shape) - 2, -1, -1):
                source += (rest + shift[axis]) % shape[axis] * stride
                rest //= shape[axis]
                stride *= shape[axis]
            target = start + row * length
            begin, end = max(target, first), min(target + length, last)
            turn = (shift[-1] + begin - target) % length
            seam = min(begin + length - turn, end)
            _copy(values[source + turn : source + turn + seam - begin], out[begin - first :])
            _copy(values[source : source + end - seam], out[seam - first :])
        start += rows * length


@inlined
def _measure(values: Floats, radii: Floats, totals: Floats) -> int:
    """Add a tile to rows of squares and of radii. Returns the bits of its largest magnitude."""
    squares, doubts, bits, largest = totals[0], totals[1], values.view(np.int64), 0
    for i in range(values.size):
        squares[i] += values[i] * values[i]
        doubts[i] += radii[i]
    for i in range(values.size):  # A maximum of floats would not vectorize.
        largest = max(largest, bits[i] & _UNSIGNED)
    return largest


@compiled
def advance_balls(
    target: Planes,
    source: Planes,
    omega: Planes,
    movement: tuple[Integers, Integers],
    terms: Planes,
    fixed: int,
    like: Like,
    start: int,
    stop: int,
) -> tuple[float, float, float]:
    """target = keep·target + shift + ω·(gain·source + lift), with `terms` in that order.

    ω is moved as in `shift_blocks`, and has one radius. Of the new columns from `fixed` on, this
    returns the largest magnitude, the sum of squares and the sum of radii.
    """
    shift, lift = lanes.repeat(terms, 1, like), lanes.repeat(terms, 3, like)
    keep, gain = lanes.repeat_exact(terms[0, 0]), lanes.repeat_exact(terms[0, 2])
    largest, size = np.zeros(1, np.int64), min(TILE, stop - start)
    moved, totals = np.zeros((len(like) + 1, size + LANES)), np.zeros((2, size))
    moved[-1] = omega[-1, 0]
    for first in range(start, stop, TILE):
        last = min(first + TILE, stop)
        for limb in range(len(like)):
            shift_blocks(omega[limb], *movement, first, moved[limb, : last - first])
        for column in range(first, last, LANES):
            kept = lanes.multiply_add(lanes.load(target, column, like), keep, shift)
            factor = lanes.multiply_add(lanes.load(source, column, like), gain, lift)
            total = lanes.multiply_add(lanes.load(moved, column - first, like), factor, kept)
            lanes.store(target, column, total)
        free = max(first, fixed)
        largest[0] = max(largest[0], _measure(target[0][free:last], target[-1][free:], totals))
    return largest.view(np.float64)[0], totals[0].sum(), totals[1].sum()


@compiled
def take_digit(rest: Planes, base: float, digit: Floats) -> None:
    """Move the nearest integer of every limb into `digit`, and scale what is left by `base`."""
    for i in range(digit.size):
        digit[i] = 0.0
    for row in range(rest.shape[0]):
        limb = rest[row]
        for i in range(digit.size):
            whole = np.rint(limb[i])
            digit[i] += whole
            limb[i] = (limb[i] - whole) * base


@inlined
def _times(a: float, b: float) -> float:
    """A residue of a·b modulo PRIME, below PRIME in size, for |a|, |b| < 4 PRIME."""
    high = a * b
    return fma(-np.rint(high * (1 / PRIME)), float(PRIME), high) + fma(a, b, -high)


@compiled
def advance_residues(target: Floats, source: Floats, omega: Floats, terms: Floats) -> None:
    """`advance_balls` modulo PRIME."""
    keep, shift, gain, lift = terms[0], terms[1], terms[2], terms[3]
    for i in range(target.size):
        factor = _times(source[i], gain) + lift
        target[i] = _times(target[i], keep) + shift + _times(omega[i], factor)


@compiled
def residue_dot(values: Floats, omega: Floats) -> int:
    """Σ values[i]·omega[i] modulo PRIME."""
    total = 0
    for start in range(0, values.size, 4096):
        for i in range(start, min(start + 4096, values.size)):
            total += int(_times(values[i], omega[i]))
        total %= PRIME
    return total
