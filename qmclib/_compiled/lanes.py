"""Ball arithmetic in any number of float64 limbs, emitted as explicit SIMD code.

A *ball* is the unevaluated sum of its limbs, with a radius that bounds its distance from the true
number. Each operation adds to the radius whatever it really rounded or dropped, so the bound
needs no error analysis of the algorithm above it. In memory, balls are the columns of a *planes*
array: one row a limb, then one row of radii. The limb count is part of the type, and is taken
from the length of a tuple called `like`.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 8

_UNIT_ROUNDOFF = 2.0**-53
_ROUND_UP = 1 + 2.0**-40  # covers the rounding of the radius itself
_UNDERFLOW = 2.0**-1022  # covers products that underflow
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _Lanes(types.Type):
    """LANES balls in registers. Exact ones carry no radius, which saves work."""

    def __init__(self, limbs: int, exact: bool = False) -> None:
        self.limbs, self.exact = limbs, exact
        self.storage = ir.ArrayType(_VECTOR, limbs + (not exact))
        super().__init__(name=f"Lanes({limbs}, {exact})")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, kind.storage)


def _constant(value: float) -> Any:
    return ir.Constant(_VECTOR, [value] * LANES)


def _pack(builder: Any, vectors: list[Any]) -> Any:
    return cgutils.pack_array(builder, vectors, _VECTOR)


def _spread(builder: Any, scalars: list[Any]) -> Any:
    index, blank = ir.IntType(32), _constant(0.0)
    first = ir.Constant(ir.VectorType(index, LANES), [0] * LANES)
    vectors = [builder.insert_element(blank, scalar, index(0)) for scalar in scalars]
    return _pack(builder, [builder.shuffle_vector(v, blank, first) for v in vectors])


class _Accumulator:
    """Emits a sum whose terms are filed by level, level i being about 2^(-53 i) of the whole."""

    def __init__(self, builder: Any, limbs: int) -> None:
        self.builder = builder
        self.levels: list[Any] = [None] * limbs
        self.rounded = _constant(-0.0)  # magnitudes of the results that were rounded
        self.radius = _constant(-0.0)

    def call(self, name: str, *operands: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(operands))
        full_name = f"llvm.{name}.v{LANES}f64"
        function = cgutils.get_or_insert_function(self.builder.module, kind, full_name)
        return self.builder.call(function, operands)

    def two_sum(self, a: Any, b: Any) -> tuple[Any, Any]:
        add, subtract = self.builder.fadd, self.builder.fsub
        total = add(a, b)
        share = subtract(total, a)
        return total, add(subtract(a, subtract(total, share)), subtract(b, share))

    def magnitude(self, limbs: list[Any]) -> Any:
        total = _constant(-0.0)
        for limb in limbs:
            total = self.builder.fadd(total, self.call("fabs", limb))
        return total

    def round_last(self, result: Any) -> None:
        self.levels[-1] = result
        self.rounded = self.builder.fadd(self.rounded, self.call("fabs", result))

    def add_term(self, level: int, term: Any) -> None:
        if self.levels[level] is None:
            self.levels[level] = term
        elif level == len(self.levels) - 1:
            self.round_last(self.builder.fadd(self.levels[level], term))
        else:
            self.levels[level], error = self.two_sum(self.levels[level], term)
            self.add_term(level + 1, error)

    def add_product(self, level: int, a: Any, b: Any) -> None:
        if level >= len(self.levels):
            self.radius = self.call("fma", self.magnitude([a]), self.magnitude([b]), self.radius)
        elif level == len(self.levels) - 1:
            self.round_last(self.call("fma", a, b, self.levels[level]))
        else:
            product = self.builder.fmul(a, b)
            self.add_term(level, product)
            self.add_term(level + 1, self.call("fma", a, b, self.builder.fneg(product)))

    def add_ball(self, ball: Any) -> None:
        *limbs, radius = cgutils.unpack_tuple(self.builder, ball)
        for level, limb in enumerate(limbs):
            self.add_term(level, limb)
        self.radius = self.builder.fadd(self.radius, radius)

    def add_ball_product(self, a: Any, b: Any, b_is_exact: bool = False) -> None:
        *left, left_radius = cgutils.unpack_tuple(self.builder, a)
        right = cgutils.unpack_tuple(self.builder, b)
        for i, x in enumerate(left):
            for j, y in enumerate(right if b_is_exact else right[:-1]):
                self.add_product(i + j, x, y)
        self.radius = self.call("fma", left_radius, self.magnitude(right), self.radius)
        if not b_is_exact:
            self.radius = self.call("fma", right[-1], self.magnitude(left), self.radius)

    def finish(self, underflow: float) -> Any:
        limbs = self.levels
        for i in reversed(range(len(limbs) - 1)):
            limbs[i], limbs[i + 1] = self.two_sum(limbs[i], limbs[i + 1])
        radius = self.call("fma", self.rounded, _constant(_UNIT_ROUNDOFF), self.radius)
        radius = self.call("fma", radius, _constant(_ROUND_UP), _constant(underflow))
        return _pack(self.builder, [*limbs, radius])


@intrinsic
def add(_: Any, a: Any, b: Any) -> Any:
    """a + b."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        total = _Accumulator(builder, a.limbs)
        total.add_ball(values[0])
        total.add_ball(values[1])
        return total.finish(0.0)

    return a(a, b), emit


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c, in as many limbs as c. Only b may be exact."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        total = _Accumulator(builder, c.limbs)
        total.add_ball(values[2])
        total.add_ball_product(values[0], values[1], b.exact)
        return total.finish(_UNDERFLOW)

    return c(a, b, c), emit


@intrinsic
def compound(_: Any, a: Any, b: Any) -> Any:
    """(1 + a)(1 + b) - 1."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        total = _Accumulator(builder, a.limbs)
        for value in values:
            total.add_ball(value)
        total.add_ball_product(*values)
        return total.finish(_UNDERFLOW)

    return a(a, b), emit


def _addresses(context: Any, builder: Any, kind: Any, planes: Any, column: Any) -> Callable:
    array = context.make_array(kind)(context, builder, planes)
    return lambda row: cgutils.get_item_pointer(
        context, builder, kind, array, [column.type(row), column]
    )


def _loader(kind: _Lanes) -> Callable:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _addresses(context, builder, signature.args[0], values[0], values[1])
        pointers = [address(row) for row in range(kind.storage.count)]
        vectors = [builder.bitcast(pointer, _VECTOR.as_pointer()) for pointer in pointers]
        return _pack(builder, [builder.load(vector, align=8) for vector in vectors])

    return emit


@intrinsic
def load(_: Any, planes: Any, column: Any, like: Any) -> Any:
    """The balls in LANES columns from `column` on."""
    kind = _Lanes(len(like))
    return kind(planes, types.intp, like), _loader(kind)


@intrinsic
def load_exact(_: Any, planes: Any, column: Any, like: Any) -> Any:
    """As `load`, from an array of limbs without radii."""
    kind = _Lanes(len(like), exact=True)
    return kind(planes, types.intp, like), _loader(kind)


@intrinsic
def repeat(_: Any, planes: Any, column: Any, like: Any) -> Any:
    """The ball in one column, in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _addresses(context, builder, planes, values[0], values[1])
        return _spread(builder, [builder.load(address(row)) for row in range(len(like) + 1)])

    return _Lanes(len(like))(planes, types.intp, like), emit


@intrinsic
def repeat_exact(_: Any, value: Any) -> Any:
    """A float in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _spread(builder, values)

    return _Lanes(1, exact=True)(types.float64), emit


@intrinsic
def zero(_: Any, like: Any) -> Any:
    """Zero in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _pack(builder, [_constant(0.0)] * (len(like) + 1))

    return _Lanes(len(like))(like), emit


@intrinsic
def store(_: Any, planes: Any, column: Any, balls: Any) -> Any:
    """Write the balls to LANES columns from `column` on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _addresses(context, builder, planes, values[0], values[1])
        for row, vector in enumerate(cgutils.unpack_tuple(builder, values[2])):
            builder.store(vector, builder.bitcast(address(row), _VECTOR.as_pointer()), align=8)

    return types.none(planes, types.intp, balls), emit
