"""Correlations by real FFTs of power-of-two length, in place and in cache.

A correlation does not care in which order the frequencies come, so nothing is ever permuted. The
data are the coefficients of a polynomial modulo x^(2H) + 1, whose two halves are the real and
imaginary parts of one modulo x^H - i. Each pass splits a modulus x^(2h) - w² into x^h - w and
x^h + w. The moduli form a binary heap, and `roots[node, 0]` is that node's w.

The first passes *split* the data into *pieces*, which no longer depend on each other. A piece is a
row (start, size, node); node 0 needs no further passes. The last passes *join* the pieces.
"""

import numpy as np

from qmclib._compiled.butterflies import (
    WIDTH,
    join_quarters,
    join_real_quarters,
    join_sixteen,
    split_quarters,
    split_sixteen,
)
from qmclib._compiled.jit import Complexes, Floats, Integers, borrowing, inlined

Parts = tuple[Floats, Floats]  # real and imaginary

_TILE = 1024  # columns of the four pieces that are split together
CHUNK = 1024  # complex numbers that are finished together, in the first-level cache


def heap_roots(half: int) -> Complexes:
    """For x^half - i: the root of each node, and of its first child, grandchild and so on."""
    levels = [np.zeros(1), np.array([1 / 8])]  # in turns
    while len(levels[-1]) < max(half // 16, 16):
        levels.append(np.add.outer(levels[-1] / 2, [0, 1 / 4]).ravel())
    return np.exp(np.multiply.outer(np.concatenate(levels), 2j * np.pi / np.array([1, 2, 4, 8])))


@inlined
def _halves(x: Floats, start: int, half: int, w: complex, inverse: bool) -> None:
    """One pass on a node."""
    real, imag = x[start:], x[x.size // 2 + start :]
    for i in range(np.uint64(half)):
        j = i + np.uint64(half)
        a, b = complex(real[i], imag[i]), complex(real[j], imag[j])
        a, b = (a + b, (a - b) * w.conjugate()) if inverse else (a + b * w, a - b * w)
        real[i], imag[i], real[j], imag[j] = a.real, a.imag, b.real, b.imag


@inlined
def _top(size: int) -> int:
    """The size from which on passes come in pairs: a power of four from 16 on, or else 1."""
    top = 1
    while 4 * top <= size:
        top *= 4
    return top if top >= 16 else 1


@borrowing
def _descend(x: Floats, piece: Integers, first: int, roots: Complexes) -> None:
    """The passes that the chunk at `first` still lacks, when those before it are done."""
    start, size, node = piece[0], piece[1], piece[2]
    gap, top, span = x.size // 2, _top(size), size
    while span > top:
        for offset in range(0, size * (first == 0), span):
            _halves(x, start + offset, span // 2, roots[node + offset // span, 0], False)
        span, node = span // 2, node * 2
    last = min(first + CHUNK, size)
    while span >= 16:
        if first & (span - 1) == 0:
            k = node + first // span
            for begin in range(start + first, start + last, span):
                w, u = roots[k, 0], roots[k, 1]
                if span == 16:
                    split_sixteen(x, begin, gap, (w, u, roots[k, 2], roots[k, 3]))
                else:
                    for column in range(begin, begin + span // 4, WIDTH):
                        split_quarters(x, column, span // 4, gap, w, u)
                k += 1
        span, node = span // 4, node * 4


@borrowing
def _ascend(x: Floats, piece: Integers, first: int, roots: Complexes) -> None:
    """The inverse passes that the chunk at `first` completes."""
    start, size, node = piece[0], piece[1], piece[2]
    gap, top, span, last = x.size // 2, _top(size), 16, min(first + CHUNK, size)
    while span <= top and last & (span - 1) == 0:
        offset = min(first, last - span)
        k = (node * size + offset) // span
        for begin in range(start + offset, start + last, span):
            w, u = roots[k, 0], roots[k, 1]
            if span == 16:
                join_sixteen(x, begin, gap, (w, u, roots[k, 2], roots[k, 3]))
            else:
                for column in range(begin, begin + span // 4, WIDTH):
                    join_quarters(x, column, span // 4, gap, w, u)
            k += 1
        span *= 4
    span = 2 * top
    while span <= size == last:
        for offset in range(0, size, span):
            _halves(x, start + offset, span // 2, roots[(node * size + offset) // span, 0], True)
        span *= 2


@borrowing
def finish(spectra: Floats, pieces: Integers, roots: Complexes) -> None:
    """Turn the pieces of each row into values at the roots."""
    for x in spectra:
        for piece in pieces:
            for first in range(0, piece[1] * (piece[2] > 0), CHUNK):
                _descend(x, piece, first, roots)


@inlined
def _chunk(x: Floats, start: int, count: int) -> Parts:
    return x[start : start + count], x[x.size // 2 + start :]


@inlined
def _add_product(out: Parts, a: Parts, b: Parts) -> None:
    """out += conj(a)·b."""
    for i in range(a[0].size):
        out[0][i] += a[0][i] * b[0][i] + a[1][i] * b[1][i]
    for i in range(a[0].size):
        out[1][i] += a[0][i] * b[1][i] - a[1][i] * b[0][i]


@inlined
def _turn(a: Parts, b: Parts) -> None:
    """a = conj(a)·b."""
    re, im = a
    for i in range(re.size):
        re[i], im[i] = re[i] * b[0][i] + im[i] * b[1][i], re[i] * b[1][i] - im[i] * b[0][i]


@inlined
def _horner(out: Parts, keep: float, term: Parts) -> None:
    """out = keep·out + term."""
    for i in range(term[0].size):
        out[0][i], out[1][i] = keep * out[0][i] + term[0][i], keep * out[1][i] + term[1][i]


@borrowing
def _multiply(
    values: Floats, omega: Floats, start: int, count: int, unit: float, room: Floats
) -> None:
    """Long multiplication of conj(values) by omega on one chunk, in place; a row is a digit place.

    The last row gathers all places from there on, each worth `unit` times the one before.
    """
    last = len(values) - 1
    rest, tail = _chunk(room[0], 0, count), _chunk(room[1], 0, count)
    if last:
        room[:] = 0.0
        for i in range(last + 1):
            _horner(rest, unit, _chunk(omega[last - i], start, count))
            _add_product(tail, _chunk(values[i], start, count), rest)
        _horner(_chunk(values[last], start, count), 0.0, tail)
    for place in range(max(last - 1, 0), -1, -1):
        total = _chunk(values[place], start, count)
        _turn(total, _chunk(omega[0], start, count))
        for i in range(place):
            factor = _chunk(omega[place - i], start, count)
            _add_product(total, _chunk(values[i], start, count), factor)


@borrowing
def correlate(
    spectra: Floats, omega: Floats, pieces: Integers, roots: Complexes, unit: float, room: Floats
) -> None:
    """Finish the pieces, multiply them by the finished `omega`, and take them back."""
    for piece in pieces:
        digits = len(spectra) * (piece[2] > 0)
        for first in range(0, piece[1], CHUNK):
            for place in range(digits):
                _descend(spectra[place], piece, first, roots)
            _multiply(spectra, omega, piece[0] + first, min(CHUNK, piece[1] - first), unit, room)
            for place in range(digits):
                _ascend(spectra[place], piece, first, roots)


@inlined
def _fill(out: Floats, values: Floats) -> None:
    """Copy as many values as there are, and then zeros."""
    count = min(out.size, values.size)
    for i in range(count):
        out[i] = values[i]
    rest = out[count:]
    for i in range(rest.size):
        rest[i] = 0.0


@borrowing
def padded_split(
    values: Floats, x: Floats, size: int, roots: Complexes, start: int, stop: int
) -> None:
    """Split the values and their padding into four pieces of this size, on some of its columns."""
    gap = x.size // 2
    for first in range(start, stop, _TILE):
        last = min(first + _TILE, stop)
        for row in range(0, 4 * size, size):
            _fill(x[row + first : row + last], values[row + first :])
            _fill(x[gap + row + first : gap + row + last], values[4 * size + row + first :])
        for column in range(first, last, WIDTH):
            split_quarters(x, column, size, gap, roots[1, 0], roots[1, 1])


@borrowing
def padded_join(x: Floats, size: int, roots: Complexes, start: int, stop: int) -> None:
    """H times the inverse of `padded_split` and `finish`, for the first H values alone."""
    w, u = roots[1, 0], roots[1, 1]
    for column in range(start, stop, WIDTH):
        join_real_quarters(x, column, size, x.size // 2, w, u)


@inlined
def _sum_and_difference(low: Floats, high: Floats, difference: Floats) -> None:
    for i in range(low.size):
        low[i], difference[i] = low[i] + high[i], low[i] - high[i]


@borrowing
def cyclic_split(values: Floats, x: Floats) -> None:
    """Reduce the values, which are overwritten, modulo each factor x^(2h) + 1 of x^len - 1.

    That of size h starts at h. The values at 1 and -1 come first and last.
    """
    gap, half = x.size // 2, values.size // 4
    while half:
        _sum_and_difference(values[:half], values[2 * half :], x[half:])
        _sum_and_difference(values[half : 2 * half], values[3 * half :], x[gap + half :])
        half //= 2
    last = values.size // 2
    x[0], x[last], x[gap], x[gap + last] = values[0] + values[1], values[0] - values[1], 0.0, 0.0


@borrowing
def cyclic_join(values: Floats, x: Floats) -> None:
    """len/2 times the inverse of `cyclic_split` and `finish`."""
    gap, last, half = x.size // 2, values.size // 2, 1
    values[0], values[1] = (x[0] + x[last]) / 2, (x[0] - x[last]) / 2
    while half < last:
        _sum_and_difference(values[:half], x[half:], values[2 * half :])
        _sum_and_difference(values[half : 2 * half], x[gap + half :], values[3 * half :])
        half *= 2
