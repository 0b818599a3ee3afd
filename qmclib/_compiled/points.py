"""The points of a rank-1 lattice, with one point in each row of the output."""

import numpy as np
from numpy.typing import NDArray

from qmclib._compiled.jit import Floats, compiled, compiled_without_allocation, inlined
from qmclib._compiled.primitives import zeros


@inlined
def _reverse_32_bits(k: int) -> int:
    """Reverse the bits of k by swapping adjacent groups of 1, 2, 4, 8 and 16 bits."""
    k = (k >> 1) & 0x55555555 | (k & 0x55555555) << 1
    k = (k >> 2) & 0x33333333 | (k & 0x33333333) << 2
    k = (k >> 4) & 0x0F0F0F0F | (k & 0x0F0F0F0F) << 4
    k = (k >> 8) & 0x00FF00FF | (k & 0x00FF00FF) << 8
    return k >> 16 | (k & 0xFFFF) << 16


@compiled
def fill_linear(out: Floats, vector: NDArray[np.uint32], n: int, start: int) -> None:
    """Write the points {k g/n} for k = start, start + 1, ... to `out`, where g is `vector`."""
    # Each residue k g_j mod n follows from the one before by an addition. The sums stay below
    # 2^33, so float64 holds them exactly and the inner loop vectorizes.
    dim, modulus = len(vector), float(n)
    residues, steps = zeros(dim), zeros(dim)
    for j in range(dim):
        residues[j] = np.uint64(start) * np.uint64(vector[j]) % np.uint64(n)
        steps[j] = vector[j]
    for i in range(len(out)):
        for j in range(dim):
            out[i, j] = residues[j] / modulus
            next_residue = residues[j] + steps[j]
            residues[j] = next_residue - modulus if next_residue >= modulus else next_residue


@compiled_without_allocation
def fill_radical_inverse(out: Floats, vector: NDArray[np.uint32], start: int, gray: bool) -> None:
    """Write the points {φ(k) g} for k = start, start + 1, ... to `out`, where g is `vector`.

    The radical inverse φ(k) in base 2 reflects the binary digits of k about the binary point. In
    this order, the first 2^m points form a lattice for every m [1]_. If `gray` is true, k is
    replaced by its Gray code, which permutes the points within each of those lattices.

    References
    ----------
    .. [1] F. J. Hickernell, H. S. Hong, P. L'Ecuyer and C. Lemieux, Extensible lattice sequences
       for quasi-Monte Carlo quadrature, SIAM Journal on Scientific Computing (2000).
    """
    # φ(k) is held as a 32-bit binary fraction, so the product modulo 2^32 is the fractional part.
    for i in range(len(out)):
        index = start + i
        fraction = np.uint32(_reverse_32_bits(index ^ (index >> 1) if gray else index))
        for j in range(len(vector)):
            out[i, j] = np.uint32(fraction * vector[j]) * 2.0**-32
