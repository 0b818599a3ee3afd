"""Loops of the component-by-component search."""

import numpy as np

from qmclib._compiled import lanes
from qmclib._compiled.jit import Complexes, Floats, Integers, compiled, fma, inlined
from qmclib._compiled.lanes import LANES
from qmclib._compiled.multiword import Like, Planes

PRIME = 2**48 - 59  # residues, and the error of their products, are exact in float64


@inlined
def _copy(values: Floats, out: Floats) -> None:
    for i in range(values.size):
        out[i] = values[i]


@compiled
def shift_blocks(values: Floats, shapes: Integers, shift: Integers, out: Floats) -> None:
    """Copy consecutive row-major blocks, each shifted cyclically along every axis."""
    start = 0
    for shape in shapes:
        length = shape[-1]
        turn = shift[-1] % length
        rows = 1
        for extent in shape[:-1]:
            rows *= extent
        for row in range(rows):
            source, stride, rest = start, length, row
            for axis in range(len(shape) - 2, -1, -1):
                source += (rest + shift[axis]) % shape[axis] * stride
                rest //= shape[axis]
                stride *= shape[axis]
            target = start + row * length
            _copy(values[source + turn : source + length], out[target:])
            _copy(values[source : source + turn], out[target + length - turn :])
        start += rows * length


@compiled
def advance_balls(target: Planes, source: Planes, omega: Planes, terms: Planes, like: Like) -> None:
    """target = keep·target + shift + ω·(gain·source + lift), with `terms` in that order."""
    keep, shift = lanes.repeat(terms, 0, like), lanes.repeat(terms, 1, like)
    gain, lift = lanes.repeat(terms, 2, like), lanes.repeat(terms, 3, like)
    for column in range(0, target.shape[1] - LANES, LANES):
        kept = lanes.multiply_add(lanes.load(target, column, like), keep, shift)
        factor = lanes.multiply_add(lanes.load(source, column, like), gain, lift)
        total = lanes.multiply_add(lanes.load(omega, column, like), factor, kept)
        lanes.store(target, column, total)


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


@compiled
def multiply_digit_spectra(values: Complexes, omega: Complexes, unit: float) -> None:
    """Long multiplication of conj(values) by omega, in place; a row is a digit place.

    The last row gathers all places from there on, each worth `unit` times the one before.
    """
    last = values.shape[0] - 1
    if last == 0:  # alone, this loop vectorizes
        for column in range(values.shape[1]):
            values[0, column] = values[0, column].conjugate() * omega[0, column]
        return
    for column in range(values.shape[1]):
        rest = tail = 0j
        for i in range(last + 1):
            rest = omega[last - i, column] + rest * unit
            tail += values[i, column].conjugate() * rest
        values[last, column] = tail
        for place in range(last - 1, -1, -1):
            total = 0j
            for i in range(place + 1):
                total += values[i, column].conjugate() * omega[place - i, column]
            values[place, column] = total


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
