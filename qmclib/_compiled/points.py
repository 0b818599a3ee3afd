"""Lattice points, row by row."""

import numpy as np
from numpy.typing import NDArray

from qmclib._compiled.jit import Floats, compiled, inlined


@inlined
def _reverse_32_bits(k: int) -> int:
    k = (k >> 1) & 0x55555555 | (k & 0x55555555) << 1
    k = (k >> 2) & 0x33333333 | (k & 0x33333333) << 2
    k = (k >> 4) & 0x0F0F0F0F | (k & 0x0F0F0F0F) << 4
    k = (k >> 8) & 0x00FF00FF | (k & 0x00FF00FF) << 8
    return k >> 16 | (k & 0xFFFF) << 16


@compiled
def fill_linear(out: Floats, vector: NDArray[np.uint32], n: int, start: int) -> None:
    # Residues stay below 2^33, so doubles hold them exactly and the inner loop vectorizes.
    dim, modulus = len(vector), float(n)
    residues, steps = np.empty(dim), np.empty(dim)
    for j in range(dim):
        residues[j] = np.uint64(start) * np.uint64(vector[j]) % np.uint64(n)
        steps[j] = vector[j]
    for i in range(len(out)):
        for j in range(dim):
            out[i, j] = residues[j] / modulus
            following = residues[j] + steps[j]
            residues[j] = following - modulus if following >= modulus else following


@compiled
def fill_radical_inverse(out: Floats, vector: NDArray[np.uint32], start: int, gray: bool) -> None:
    # With the index as a 32-bit fraction, wrapping the product takes the fractional part.
    for i in range(len(out)):
        index = start + i
        fraction = np.uint32(_reverse_32_bits(index ^ (index >> 1) if gray else index))
        for j in range(len(vector)):
            out[i, j] = np.uint32(fraction * vector[j]) * 2.0**-32
