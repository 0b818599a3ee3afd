"""Small operations for compiled code that compile much faster than their equivalents in NumPy.

Numba compiles `np.zeros`, `min` and `max` as separate functions, for each type and in each process.
It expands each slice into a hundred instructions that handle steps, negative indices and clipping.
The intrinsics here emit a few instructions instead. `lanes` explains how an intrinsic is written.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

# Arrays start at a multiple of this many bytes, so that no SIMD vector straddles two cache lines.
_CACHE_LINE_BYTES = 64
_ITEM_BYTES = 8  # of a float64 and of an int64


def _allocator(dtype: Any) -> Callable[..., Any]:
    """Make a function that returns an array of zeros, given its length or its shape."""

    @intrinsic
    def allocate(_: Any, shape: Any) -> Any:
        is_tuple = isinstance(shape, types.BaseTuple)
        array_type = types.Array(dtype, len(shape) if is_tuple else 1, "C")

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            extents = cgutils.unpack_tuple(builder, values[0]) if is_tuple else list(values)
            sizes = [cgutils.intp_t(_ITEM_BYTES)]  # in bytes: of an item, of a row, and so on
            for extent in reversed(extents):
                sizes.append(builder.mul(sizes[-1], extent))
            memory = context.nrt.meminfo_alloc_aligned(builder, sizes[-1], _CACHE_LINE_BYTES)
            data = context.nrt.meminfo_data(builder, memory)
            cgutils.memset(builder, data, sizes[-1], 0)
            array = context.make_array(array_type)(context, builder)
            data = builder.bitcast(data, array.data.type)
            populate_array(array, data, extents, sizes[-2::-1], sizes[0], memory)
            return array._getvalue()

        return array_type(types.UniTuple(types.intp, len(shape)) if is_tuple else types.intp), emit

    return allocate


zeros = _allocator(types.float64)
integer_zeros = _allocator(types.int64)


def _emit_section(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Return the view of a vector from a start on, up to a stop if one is given."""
    vector = context.make_array(signature.args[0])(context, builder, values[0])
    start, stop = values[1], values[2] if len(values) > 2 else vector.nitems
    view = context.make_array(signature.return_type)(context, builder)
    data = cgutils.get_item_pointer(context, builder, signature.args[0], vector, [start])
    length = builder.sub(stop, start)
    populate_array(view, data, [length], vector.strides, vector.itemsize, vector.meminfo)
    if context.enable_nrt:
        context.nrt.incref(builder, signature.return_type, view._getvalue())
    return view._getvalue()


@intrinsic
def section(_: Any, vector: Any, start: Any, stop: Any) -> Any:
    """Return vector[start:stop], but without clipping or wrapping an index."""
    return (vector(vector, types.intp, types.intp), _emit_section) if vector.ndim == 1 else None


@intrinsic
def tail(_: Any, vector: Any, start: Any) -> Any:
    """Return vector[start:], but without clipping or wrapping the index."""
    return (vector(vector, types.intp), _emit_section) if vector.ndim == 1 else None


@intrinsic
def copy(_: Any, out: Any, out_start: Any, values: Any, start: Any, count: Any) -> Any:
    """Copy count ≥ 0 numbers from values[start:] to out[out_start:], in contiguous vectors."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target = context.make_array(out)(context, builder, arguments[0]).data
        source = context.make_array(values)(context, builder, arguments[2]).data
        target, source = builder.gep(target, [arguments[1]]), builder.gep(source, [arguments[3]])
        cgutils.raw_memmove(builder, target, source, arguments[4], _ITEM_BYTES)

    if all((a.dtype, a.ndim, a.layout) == (types.float64, 1, "C") for a in (out, values)):
        return types.none(out, types.intp, values, types.intp, types.intp), emit
    return None


def _chooser(comparison: str) -> Callable[..., Any]:
    """Make a function that returns b if `b comparison a` holds, and otherwise a."""

    @intrinsic
    def choose(_: Any, a: Any, b: Any) -> Any:
        is_float = isinstance(a, types.Float) or isinstance(b, types.Float)
        number = types.float64 if is_float else types.int64

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            compare = builder.fcmp_ordered if is_float else builder.icmp_signed
            return builder.select(compare(comparison, values[1], values[0]), values[1], values[0])

        return number(number, number), emit

    return choose


minimum = _chooser("<")
maximum = _chooser(">")


def _reinterpreter(source: Any, target: Any) -> Callable[..., Any]:
    """Make a function that returns the number of another type that has the same bit pattern."""

    @intrinsic
    def reinterpret(_: Any, number: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.bitcast(values[0], context.get_value_type(target))

        return target(source), emit

    return reinterpret


bits_of_float = _reinterpreter(types.float64, types.int64)
float_from_bits = _reinterpreter(types.int64, types.float64)


# The next two functions take a tuple of floats, and emit their steps one after another. A loop over
# the coefficients would keep the caller's loop from vectorizing.
@intrinsic
def horner(_: Any, coefficients: Any, x: Any) -> Any:
    """Evaluate a polynomial by Horner's rule, given its coefficients with the lowest first."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        *lower, total = cgutils.unpack_tuple(builder, values[0])
        for coefficient in reversed(lower):
            total = builder.fma(total, values[1], coefficient)
        return total

    return types.float64(types.UniTuple(types.float64, len(coefficients)), types.float64), emit


@intrinsic
def horner_by_pairs(_: Any, coefficients: Any, x: Any) -> Any:
    """Evaluate a polynomial that has an even number of coefficients, the highest first.

    This is Horner's rule in x² on pairs of terms, which halves the chain of dependent operations.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        terms, argument = cgutils.unpack_tuple(builder, values[0]), values[1]
        square = builder.fmul(argument, argument)
        total = builder.fma(terms[0], argument, terms[1])
        for k in range(2, len(terms), 2):
            total = builder.fma(total, square, builder.fma(terms[k], argument, terms[k + 1]))
        return total

    return types.float64(types.UniTuple(types.float64, len(coefficients)), types.float64), emit
