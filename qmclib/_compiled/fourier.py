"""Correlations of real sequences by an in-place FFT whose length is a power of two.

The FFT is that of Cooley and Tukey [1]_, in the form that reduces a polynomial modulo the factors
of its modulus [2]_. A correlation only multiplies two spectra entry by entry, so the order of the
frequencies does not matter and the usual bit-reversal permutation is left out.

**Real data.** The data are the 2H coefficients of a real polynomial modulo x^(2H) + 1. Its
remainder modulo x^H - i determines it, and has the first half of the data as real parts and the
second half as imaginary parts (the right-angle convolution of [3]_). An array `x` holds the real
parts from index 0 on and the imaginary parts from index `x.size // 2` on.

**The tree of moduli.** A *pass* replaces a remainder modulo x^(2h) - w² by its two remainders
modulo x^h - w and x^h + w. The moduli thus form a binary tree, which is numbered like a heap: node
1 is x^H - i, and node k has the children 2k and 2k + 1. The *root* of a node is its w, also known
as the twiddle factor, and the *size* of a node is its degree. The remainders at the leaves are the
values of the polynomial at the zeros of x^H - i. They form the *spectrum*.

**The stages of a correlation.**

1. `cyclic_split` or `padded_split` reduces the data to *pieces*. These are remainders that no
   longer depend on each other, so that threads can take one each. A piece is described by a row
   (start, size, node). The node 0 marks a piece that already consists of values.
2. `complete_spectra` completes the spectrum of the sequence that stays the same in many
   correlations.
3. `correlate` completes the spectrum of the other sequence, multiplies the two spectra, and undoes
   its own passes. It works depth first on *chunks*, which are runs of numbers that fit the cache.
4. `cyclic_join` or `padded_join` undoes the first stage.

No inverse pass divides by 2. The two functions that join state the factor that results.

References
----------
.. [1] J. W. Cooley and J. W. Tukey, An algorithm for the machine calculation of complex Fourier
   series, Mathematics of Computation (1965).
.. [2] D. J. Bernstein, Fast multiplication and its applications, in Algorithmic Number Theory,
   MSRI Publications 44 (2008).
.. [3] R. Crandall and B. Fagin, Discrete weighted transforms and large-integer arithmetic,
   Mathematics of Computation (1994).
"""

import numpy as np

from qmclib._compiled.butterflies import (
    WIDTH,
    forward_radix4,
    forward_radix16,
    inverse_radix4,
    inverse_radix4_real_parts,
    inverse_radix16,
)
from qmclib._compiled.jit import (
    Complexes,
    Floats,
    Integers,
    compiled_without_allocation,
    helper,
    inlined,
)
from qmclib._compiled.primitives import copy, maximum, minimum, section, tail

ComplexView = tuple[Floats, Floats]  # the real parts and the imaginary parts

# The number of complex numbers in a chunk. They take 16 KiB, which fits the first-level cache.
CHUNK = 1024
# `padded_split` copies this many columns at a time, and transforms them while they are in cache.
_COLUMN_TILE = 1024
# A node of this size fits the registers, where one radix-16 step does all of its passes.
_RADIX16_SIZE = 16
# A piece that is too small for a radix-16 step needs the root of every node above its leaves. Four
# pieces of size 8 reach deepest, to a level of the tree with this many nodes.
_MIN_DEEPEST_NODES = 16


def root_table(half: int) -> Complexes:
    """Return the table of roots for the modulus x^half - i, which serves lower degrees too.

    Row k holds the roots of node k and of the nodes 2k, 4k and 8k below it. Each of these four is
    a square root of the one before. Row 0 is unused.
    """
    angles = [np.zeros(1), np.array([1 / 8])]  # in turns, with one array for each depth
    while len(angles[-1]) < max(half // _RADIX16_SIZE, _MIN_DEEPEST_NODES):
        # The children of a node with the root w have the roots √w and i√w.
        angles.append(np.add.outer(angles[-1] / 2, [0, 1 / 4]).ravel())
    return np.exp(np.multiply.outer(np.concatenate(angles), 2j * np.pi / np.array([1, 2, 4, 8])))


@inlined
def _complex_view(x: Floats, start: int, count: int) -> ComplexView:
    """Return `count` numbers from `start` on. Only the view of the real parts ends with them."""
    return section(x, start, start + count), tail(x, x.size // 2 + start)


@inlined
def _radix2_pass(x: Floats, start: int, half: int, w: complex, inverse: bool) -> None:
    """Do or undo the pass of the node that has the root w and 2·half numbers from `start` on."""
    low_real, low_imag = _complex_view(x, start, half)
    high_real, high_imag = _complex_view(x, start + half, half)
    # Numba's complex arithmetic takes several times as long to compile as this real arithmetic.
    cos, sin = w.real, w.imag
    for i in range(half):
        a_re, a_im, b_re, b_im = low_real[i], low_imag[i], high_real[i], high_imag[i]
        if not inverse:
            b_re, b_im = b_re * cos - b_im * sin, b_re * sin + b_im * cos
        low_real[i], low_imag[i] = a_re + b_re, a_im + b_im
        re, im = a_re - b_re, a_im - b_im
        if inverse:
            re, im = re * cos + im * sin, im * cos - re * sin
        high_real[i], high_imag[i] = re, im


@inlined
def _largest_simd_size(size: int) -> int:
    """Return the size of the largest nodes of a piece that the SIMD butterflies handle.

    This is the largest power of four up to `size`, or 1 if the piece is too small for a radix-16
    step. Larger nodes get radix-2 passes.
    """
    power = 1
    while 4 * power <= size:
        power *= 4
    return power if power >= _RADIX16_SIZE else 1


@helper
def _forward_chunk(x: Floats, piece: Integers, first: int, roots: Complexes) -> None:
    """Turn the chunk that begins at the offset `first` of a piece into values.

    The chunks must be taken in increasing order, because a node that spans several chunks gets
    its pass together with the first of them.
    """
    start, size, node = piece[0], piece[1], piece[2]
    imag_offset, simd_size, node_size = x.size // 2, _largest_simd_size(size), size
    # In both loops, `node` is the leftmost node of the piece that has the size `node_size`.
    while node_size > simd_size:
        for offset in range(0, size * (first == 0), node_size):  # empty after the first chunk
            _radix2_pass(
                x, start + offset, node_size // 2, roots[node + offset // node_size, 0], False
            )
        node_size, node = node_size // 2, node * 2
    last = minimum(first + CHUNK, size)
    while node_size >= _RADIX16_SIZE:
        if first & (node_size - 1) == 0:  # A node of this size begins where the chunk does.
            k = node + first // node_size
            for begin in range(start + first, start + last, node_size):
                root, child_root = roots[k, 0], roots[k, 1]
                if node_size == _RADIX16_SIZE:
                    forward_radix16(
                        x, begin, imag_offset, (root, child_root, roots[k, 2], roots[k, 3])
                    )
                else:
                    for column in range(begin, begin + node_size // 4, WIDTH):
                        forward_radix4(x, column, node_size // 4, imag_offset, root, child_root)
                k += 1
        node_size, node = node_size // 4, node * 4


@helper
def _inverse_chunk(x: Floats, piece: Integers, first: int, roots: Complexes) -> None:
    """Undo the passes of all nodes that end in the chunk at the offset `first` of a piece.

    The chunks must be taken in increasing order, so that a node comes after all of its children.
    """
    start, size, node = piece[0], piece[1], piece[2]
    imag_offset, simd_size = x.size // 2, _largest_simd_size(size)
    node_size, last = _RADIX16_SIZE, minimum(first + CHUNK, size)
    while node_size <= simd_size and last & (node_size - 1) == 0:
        offset = minimum(first, last - node_size)
        k = (node * size + offset) // node_size
        for begin in range(start + offset, start + last, node_size):
            root, child_root = roots[k, 0], roots[k, 1]
            if node_size == _RADIX16_SIZE:
                inverse_radix16(x, begin, imag_offset, (root, child_root, roots[k, 2], roots[k, 3]))
            else:
                for column in range(begin, begin + node_size // 4, WIDTH):
                    inverse_radix4(x, column, node_size // 4, imag_offset, root, child_root)
            k += 1
        node_size *= 4
    # The radix-2 passes are undone with the last chunk of the piece.
    node_size = 2 * simd_size
    while node_size <= size == last:
        for offset in range(0, size, node_size):
            _radix2_pass(
                x,
                start + offset,
                node_size // 2,
                roots[(node * size + offset) // node_size, 0],
                True,
            )
        node_size *= 2


@compiled_without_allocation
def complete_spectra(spectra: Floats, pieces: Integers, roots: Complexes) -> None:
    """Do the remaining passes on the given pieces of each row, which turns them into values."""
    for row in range(len(spectra)):
        for index in range(len(pieces)):
            x, piece = spectra[row], pieces[index]
            for first in range(0, piece[1] * (piece[2] > 0), CHUNK):  # empty for the node 0
                _forward_chunk(x, piece, first, roots)


@helper
def _add_conjugate_product(out: ComplexView, a: ComplexView, b: ComplexView) -> None:
    """Add conj(a)·b to `out`."""
    (out_re, out_im), (a_re, a_im), (b_re, b_im) = out, a, b
    for i in range(a_re.size):
        out_re[i] += a_re[i] * b_re[i] + a_im[i] * b_im[i]
    for i in range(a_re.size):
        out_im[i] += a_re[i] * b_im[i] - a_im[i] * b_re[i]


@helper
def _conjugate_product_in_place(a: ComplexView, b: ComplexView) -> None:
    """Replace a by conj(a)·b."""
    (a_re, a_im), (b_re, b_im) = a, b
    for i in range(a_re.size):
        x, y, u, v = a_re[i], a_im[i], b_re[i], b_im[i]
        a_re[i], a_im[i] = x * u + y * v, x * v - y * u


@helper
def _scale_and_add(out: ComplexView, scale: float, term: ComplexView) -> None:
    """Replace `out` by scale·out + term."""
    (out_re, out_im), (term_re, term_im) = out, term
    for i in range(term_re.size):
        out_re[i], out_im[i] = scale * out_re[i] + term_re[i], scale * out_im[i] + term_im[i]


@helper
def _multiply_spectra(
    values: Floats, omega: Floats, start: int, count: int, unit: float, scratch: Floats
) -> None:
    """Replace one chunk of `values` by conj(values)·omega, by long multiplication.

    Row p of each array is the spectrum of the digits that have the place value unit^p. Row p of
    the product is the sum of conj(values[i])·omega[j] over i + j = p. The last row also takes in
    the terms of all later places, each scaled by its power of `unit`.
    """
    last = len(values) - 1
    omega_tail = _complex_view(scratch[0], 0, count)
    product_tail = _complex_view(scratch[1], 0, count)
    if last:
        for i in range(2 * CHUNK):
            scratch[0, i] = scratch[1, i] = 0.0
        for i in range(last + 1):
            # By Horner's rule, `omega_tail` becomes the part of omega from place last - i on.
            _scale_and_add(omega_tail, unit, _complex_view(omega[last - i], start, count))
            _add_conjugate_product(product_tail, _complex_view(values[i], start, count), omega_tail)
        _scale_and_add(_complex_view(values[last], start, count), 0.0, product_tail)
    # A place reads only the rows up to its own, so going downwards overwrites none too early.
    for place in range(maximum(last - 1, 0), -1, -1):
        total = _complex_view(values[place], start, count)
        _conjugate_product_in_place(total, _complex_view(omega[0], start, count))
        for i in range(place):
            factor = _complex_view(omega[place - i], start, count)
            _add_conjugate_product(total, _complex_view(values[i], start, count), factor)


@compiled_without_allocation
def correlate(
    spectra: Floats, omega: Floats, pieces: Integers, roots: Complexes, unit: float, scratch: Floats
) -> None:
    """Correlate the given pieces of `spectra` with the complete spectra `omega`, in place.

    Each chunk is transformed, multiplied and transformed back while it is in cache. The rows of
    both arrays are digit places, each worth `unit` times the one before. `scratch` has two rows of
    2·CHUNK floats.
    """
    for index in range(len(pieces)):
        piece = pieces[index]
        rows_to_transform = len(spectra) * (piece[2] > 0)  # none for the node 0
        for first in range(0, piece[1], CHUNK):
            for place in range(rows_to_transform):
                _forward_chunk(spectra[place], piece, first, roots)
            _multiply_spectra(
                spectra, omega, piece[0] + first, minimum(CHUNK, piece[1] - first), unit, scratch
            )
            for place in range(rows_to_transform):
                _inverse_chunk(spectra[place], piece, first, roots)


@helper
def _copy_padded(out: Floats, out_start: int, values: Floats, start: int, count: int) -> None:
    """Copy `count` values from `start` on to out[out_start:], and zeros if there are too few."""
    available = minimum(count, maximum(values.size - start, 0))
    copy(out, out_start, values, start, available)
    padding = tail(out, out_start + available)
    for i in range(count - available):
        padding[i] = 0.0


@compiled_without_allocation
def padded_split(
    values: Floats, x: Floats, size: int, roots: Complexes, start: int, stop: int
) -> None:
    """Pad the values with zeros to the length 2H = 8·size, and split them into four pieces in x.

    The pieces are the nodes 4 to 7, and each has `size` complex numbers. Seen as the rows of a
    matrix, they are written only in the columns from `start` to `stop`, so that threads can share
    the work.
    """
    imag_offset = x.size // 2
    for first in range(start, stop, _COLUMN_TILE):
        last = minimum(first + _COLUMN_TILE, stop)
        for row in range(0, 4 * size, size):
            begin = row + first
            _copy_padded(x, begin, values, begin, last - first)
            _copy_padded(x, imag_offset + begin, values, 4 * size + begin, last - first)
        for column in range(first, last, WIDTH):
            forward_radix4(x, column, size, imag_offset, roots[1, 0], roots[1, 1])


@compiled_without_allocation
def padded_join(x: Floats, size: int, roots: Complexes, start: int, stop: int) -> None:
    """Undo `padded_split` in the columns from `start` to `stop`, for the real parts only.

    After `correlate`, this leaves H times the first H = 4·size values of the result at the start
    of x.
    """
    root, child_root = roots[1, 0], roots[1, 1]
    for column in range(start, stop, WIDTH):
        inverse_radix4_real_parts(x, column, size, x.size // 2, root, child_root)


@helper
def _sum_and_difference(low: Floats, high: Floats, difference: Floats, count: int) -> None:
    """Write low - high to `difference`, and replace `low` by low + high, in `count` entries."""
    for i in range(count):
        low[i], difference[i] = low[i] + high[i], low[i] - high[i]


@compiled_without_allocation
def cyclic_split(values: Floats, x: Floats) -> None:
    """Split L values into the pieces of a cyclic correlation in x, and overwrite the values.

    For a power of two L, the modulus x^L - 1 is the product of x - 1, x + 1 and the factors
    x^(2h) + 1 for h = 1, 2, 4, ..., L/4. The remainder modulo x^(2h) + 1 becomes a piece of size h
    that starts at the index h, and is node 1 of a tree of its own. The values of the polynomial at
    1 and at -1 go to the indices 0 and L/2.
    """
    imag_offset, size = x.size // 2, values.size // 4
    while size:
        # The sums are the remainder modulo x^(2·size) - 1, which the next round splits again.
        _sum_and_difference(values, tail(values, 2 * size), tail(x, size), size)
        _sum_and_difference(
            tail(values, size), tail(values, 3 * size), tail(x, imag_offset + size), size
        )
        size //= 2
    last = values.size // 2
    x[0], x[last] = values[0] + values[1], values[0] - values[1]
    x[imag_offset], x[imag_offset + last] = 0.0, 0.0


@compiled_without_allocation
def cyclic_join(values: Floats, x: Floats) -> None:
    """Undo `cyclic_split`. After `correlate`, the L values become L/2 times the result."""
    imag_offset, last, size = x.size // 2, values.size // 2, 1
    values[0], values[1] = (x[0] + x[last]) / 2, (x[0] - x[last]) / 2
    while size < last:
        _sum_and_difference(values, tail(x, size), tail(values, 2 * size), size)
        _sum_and_difference(
            tail(values, size), tail(x, imag_offset + size), tail(values, 3 * size), size
        )
        size *= 2
