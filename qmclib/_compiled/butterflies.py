"""The passes of `fourier` as SIMD code, since LLVM gives up on vectorizing them.

An array holds real parts in its first half and imaginary parts in its second, `gap` further on.
"""

import cmath
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

WIDTH = 4
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)
# The roots of a node's four grandchildren, in turns from that of the first.
_GRANDCHILDREN = (0, 1 / 4, 1 / 8, 3 / 8)

Row = list[Any]  # a vector of real parts, and one of imaginary parts


class _Rows:
    """Four rows of WIDTH complex numbers in registers."""

    def __init__(self, builder: Any, data: Any, start: Any, step: Any, gap: Any) -> None:
        def address(row: int, part: int) -> Any:
            index = builder.add(start, builder.mul(step, step.type(row)))
            index = builder.add(index, gap) if part else index
            return builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer())

        self._builder = builder
        self._addresses = [[address(row, part) for part in (0, 1)] for row in range(4)]
        self._rows = [[builder.load(a, align=8) for a in row] for row in self._addresses]

    def store(self, parts: int = 2) -> None:
        for row, addresses in zip(self._rows, self._addresses, strict=True):
            for vector, address in zip(row[:parts], addresses, strict=False):
                self._builder.store(vector, address, align=8)

    def spread(self, number: Any) -> Row:
        """A complex number in every lane."""
        builder, empty = self._builder, ir.Constant(_VECTOR, None)
        parts = cgutils.unpack_tuple(builder, number)
        firsts = (builder.insert_element(empty, part, _INDEX(0)) for part in parts)
        return [self._mixed(first, first, 0, 0, 0, 0) for first in firsts]

    def fanned(self, number: Any, share: float) -> Row:
        """A complex number, turned in each lane by `share` of a grandchild's angle."""
        turned = [cmath.exp(2j * cmath.pi * share * turns) for turns in _GRANDCHILDREN]
        parts = [z.real for z in turned], [z.imag for z in turned]
        return self._times(self.spread(number), *(ir.Constant(_VECTOR, part) for part in parts))

    def two_passes(self, outer: Row, inner: Row, inverse: bool) -> None:
        builder, rows = self._builder, self._rows
        pairs = [(0, 2, outer), (1, 3, outer), (0, 1, inner)]
        pairs.append((2, 3, [builder.fneg(inner[1]), inner[0]]))
        for low, high, (real, imag) in reversed(pairs) if inverse else pairs:
            a, b = rows[low], rows[high] if inverse else self._times(rows[high], real, imag)
            rows[low], rows[high] = [*map(builder.fadd, a, b)], [*map(builder.fsub, a, b)]
            if inverse:
                rows[high] = self._times(rows[high], real, builder.fneg(imag))

    def transpose(self) -> None:
        for part in 0, 1:
            a, b, c, d = (row[part] for row in self._rows)
            a, b = self._mixed(a, b, 0, 4, 2, 6), self._mixed(a, b, 1, 5, 3, 7)
            c, d = self._mixed(c, d, 0, 4, 2, 6), self._mixed(c, d, 1, 5, 3, 7)
            a, c = self._mixed(a, c, 0, 1, 4, 5), self._mixed(a, c, 2, 3, 6, 7)
            b, d = self._mixed(b, d, 0, 1, 4, 5), self._mixed(b, d, 2, 3, 6, 7)
            for row, vector in zip(self._rows, (a, b, c, d), strict=True):
                row[part] = vector

    def _mixed(self, a: Any, b: Any, *lanes: int) -> Any:
        return self._builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_INDEX, WIDTH), lanes))

    def _times(self, z: Row, real: Any, imag: Any) -> Row:
        builder, kind = self._builder, ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        fused = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fma.v{WIDTH}f64")
        return [
            builder.call(fused, [z[0], real, builder.fneg(builder.fmul(z[1], imag))]),
            builder.call(fused, [z[1], real, builder.fmul(z[0], imag)]),
        ]


def _quarters(inverse: bool, parts: int = 2) -> Callable[..., None]:
    """Two passes on WIDTH columns of a node's quarters. w is its root, and u its first child's."""

    @intrinsic
    def passes(_: Any, x: Any, start: Any, quarter: Any, gap: Any, w: Any, u: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            data = context.make_array(x)(context, builder, values[0]).data
            rows = _Rows(builder, data, *values[1:4])
            rows.two_passes(rows.spread(values[4]), rows.spread(values[5]), inverse)
            rows.store(parts)

        return types.none(x, types.intp, types.intp, types.intp, w, u), emit

    return passes


def _sixteen(inverse: bool) -> Callable[..., None]:
    """All four passes of a node of 16, given the roots of it and of its first descendants."""

    @intrinsic
    def passes(_: Any, x: Any, start: Any, gap: Any, roots: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            data = context.make_array(x)(context, builder, values[0]).data
            rows = _Rows(builder, data, values[1], values[1].type(WIDTH), values[2])
            own, child, second, third = cgutils.unpack_tuple(builder, values[3])
            upper = rows.spread(own), rows.spread(child)
            lower = rows.fanned(second, 1), rows.fanned(third, 1 / 2)
            rows.two_passes(*(lower if inverse else upper), inverse)
            rows.transpose()
            rows.two_passes(*(upper if inverse else lower), inverse)
            rows.store()

        return types.none(x, types.intp, types.intp, roots), emit

    return passes


split_quarters, join_quarters = _quarters(False), _quarters(True)
join_real_quarters = _quarters(True, parts=1)
split_sixteen, join_sixteen = _sixteen(False), _sixteen(True)
