"""Real FFTs of power-of-two length for convolutions, about three times as fast as SciPy's.

A convolution does not care in which order the frequencies come, so nothing is ever permuted. The
data are the coefficients of a polynomial modulo x^(2H) + 1, whose two halves are the real and
imaginary parts of one modulo x^H - i. Each pass splits a modulus x^(2h) - w² into x^h - w and
x^h + w. The moduli form a binary heap, and `roots[node]` is that node's w.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from qmclib._compiled.jit import Complexes, Floats, compiled, inlined

_WIDTH = 4
_VECTOR = ir.VectorType(ir.DoubleType(), _WIDTH)
_CHUNK = 1024  # complex numbers that are finished together, in the first-level cache


def heap_roots(count: int) -> Complexes:
    """The roots of the first `count` nodes, enough for 2·count real numbers."""
    levels = [np.zeros(1), np.array([1 / 8])]  # in turns
    while 2 * len(levels[-1]) < count:
        levels.append(np.add.outer(levels[-1] / 2, [0, 1 / 4]).ravel())
    return np.exp(2j * np.pi * np.concatenate(levels))


def _butterflies(inverse: bool) -> Callable[..., None]:
    """Two passes on _WIDTH columns of a node's quarters, as SIMD code: LLVM gives up on them."""

    @intrinsic
    def butterflies(_: Any, x: Any, start: Any, quarter: Any, gap: Any, w: Any, u: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            data = context.make_array(x)(context, builder, values[0]).data
            add, subtract, negate = builder.fadd, builder.fsub, builder.fneg
            kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
            fused = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fma.v{_WIDTH}f64")

            def address(row: int, part: int) -> Any:
                index = builder.add(values[1], builder.mul(values[2], values[2].type(row)))
                index = builder.add(index, values[3]) if part else index
                return builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer())

            def spread(scalar: Any) -> Any:
                vector = ir.Constant(_VECTOR, None)
                for lane in range(_WIDTH):
                    vector = builder.insert_element(vector, scalar, ir.IntType(32)(lane))
                return vector

            def times(z: Any, real: Any, imag: Any) -> Any:
                return (
                    builder.call(fused, [z[0], real, negate(builder.fmul(z[1], imag))]),
                    builder.call(fused, [z[1], real, builder.fmul(z[0], imag)]),
                )

            rows = [[builder.load(address(r, p), align=8) for p in (0, 1)] for r in range(4)]
            outer, inner = ([*map(spread, cgutils.unpack_tuple(builder, z))] for z in values[4:])
            pairs = [(0, 2, outer), (1, 3, outer), (0, 1, inner)]
            pairs.append((2, 3, [negate(inner[1]), inner[0]]))
            for low, high, (real, imag) in reversed(pairs) if inverse else pairs:
                a, b = rows[low], rows[high] if inverse else times(rows[high], real, imag)
                rows[low], rows[high] = [*map(add, a, b)], [*map(subtract, a, b)]
                if inverse:
                    rows[high] = times(rows[high], real, negate(imag))
            for r, row in enumerate(rows):
                for p, vector in enumerate(row):
                    builder.store(vector, address(r, p), align=8)

        return types.none(x, types.intp, types.intp, types.intp, w, u), emit

    return butterflies


_split_quarters, _join_quarters = _butterflies(False), _butterflies(True)


@inlined
def _radix_four_size(half: int) -> int:
    """The largest power of four that is at most `half`."""
    size = 1
    while 4 * size <= half:
        size *= 4
    return size


@compiled
def negacyclic_forward(x: Floats, half: int, roots: Complexes, out: Complexes) -> None:
    """The values at the roots of x^half - i. The two halves are the ends of x, overwritten."""
    gap = x.size - half
    real, imag = x[:half], x[gap:]
    top = _radix_four_size(half)
    if top < half:
        w = roots[1]
        for i in range(np.uint64(top)):
            j = i + np.uint64(top)
            a, b = complex(real[i], imag[i]), complex(real[j], imag[j]) * w
            real[i], imag[i], real[j], imag[j] = (
                (a + b).real,
                (a + b).imag,
                (a - b).real,
                (a - b).imag,
            )
    if top == 1:
        for i in range(half):
            out[i] = complex(real[i], imag[i])
        return
    chunk = min(top, _CHUNK)
    for first in range(0, half, chunk):
        size = top
        while size > 4:
            if first % size == 0:
                node = (half + first) // size
                for start in range(first, first + chunk, size):
                    w, u = roots[node], roots[2 * node]
                    for column in range(start, start + size // 4, _WIDTH):
                        _split_quarters(x, column, size // 4, gap, w, u)
                    node += 1
            size //= 4
        re, im, values = real[first:], imag[first:], out[first:]
        outer, inner = roots[(half + first) // 4 :], roots[(half + first) // 2 :]
        for k in range(chunk // 4):
            w, u = outer[k], inner[2 * k]
            a, b = complex(re[4 * k], im[4 * k]), complex(re[4 * k + 1], im[4 * k + 1])
            c = complex(re[4 * k + 2], im[4 * k + 2]) * w
            d = complex(re[4 * k + 3], im[4 * k + 3]) * w
            b, d = (b + d) * u, (b - d) * complex(-u.imag, u.real)
            a, c = a + c, a - c
            values[4 * k], values[4 * k + 1] = a + b, a - b
            values[4 * k + 2], values[4 * k + 3] = c + d, c - d


@compiled
def negacyclic_inverse(spectrum: Complexes, roots: Complexes, x: Floats, half: int) -> None:
    """`half` times the inverse of `negacyclic_forward`."""
    gap = x.size - half
    real, imag = x[:half], x[gap:]
    top = _radix_four_size(half)
    chunk = min(top, _CHUNK)
    for first in range(0, half, chunk):
        re, im, values = real[first:], imag[first:], spectrum[first:]
        if top == 1:
            re[0], im[0] = values[0].real, values[0].imag
        outer, inner = roots[(half + first) // 4 :], roots[(half + first) // 2 :]
        for k in range(chunk // 4):
            w, u = outer[k].conjugate(), inner[2 * k].conjugate()
            a, b, c, d = values[4 * k], values[4 * k + 1], values[4 * k + 2], values[4 * k + 3]
            a, b, c, d = a + b, (a - b) * u, c + d, (c - d) * complex(u.imag, -u.real)
            a, b, c, d = a + c, b + d, (a - c) * w, (b - d) * w
            re[4 * k], re[4 * k + 1], re[4 * k + 2], re[4 * k + 3] = a.real, b.real, c.real, d.real
            im[4 * k], im[4 * k + 1], im[4 * k + 2], im[4 * k + 3] = a.imag, b.imag, c.imag, d.imag
        size, last = 16, first + chunk
        while size <= top and last % size == 0:
            begin = last - max(size, chunk)
            node = (half + begin) // size
            for start in range(begin, last, size):
                w, u = roots[node], roots[2 * node]
                for column in range(start, start + size // 4, _WIDTH):
                    _join_quarters(x, column, size // 4, gap, w, u)
                node += 1
            size *= 4
    if top < half:
        w = roots[1].conjugate()
        for i in range(np.uint64(top)):
            j = i + np.uint64(top)
            a, b = complex(real[i], imag[i]), complex(real[j], imag[j])
            a, b = a + b, (a - b) * w
            real[i], imag[i], real[j], imag[j] = a.real, a.imag, b.real, b.imag


@inlined
def _sum_and_difference(low: Floats, high: Floats) -> None:
    for i in range(low.size):
        low[i], high[i] = low[i] + high[i], low[i] - high[i]


@compiled
def cyclic_forward(x: Floats, roots: Complexes, out: Complexes) -> None:
    """The len(x)/2 + 1 values at the roots of unity, one of each conjugate pair. Overwrites x."""
    size = x.size // 2
    while size:
        _sum_and_difference(x[:size], x[size : 2 * size])
        if size > 1:
            negacyclic_forward(x[size : 2 * size], size // 2, roots, out[size // 2 : size])
        size //= 2
    out[0], out[-1] = x[0], x[1]


@compiled
def cyclic_inverse(spectrum: Complexes, roots: Complexes, x: Floats) -> None:
    """len(x)/2 times the inverse of `cyclic_forward`."""
    x[0], x[1] = spectrum[0].real / 2, spectrum[-1].real / 2
    size = 1
    while size < x.size:
        if size > 1:
            negacyclic_inverse(spectrum[size // 2 : size], roots, x[size : 2 * size], size // 2)
        _sum_and_difference(x[:size], x[size : 2 * size])
        size *= 2
