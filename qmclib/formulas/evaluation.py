"""A parsed formula in float64, on whole arrays.

Values broadcast over (coordinate, point), so the body of a sum over 20,000 coordinates is walked
once, and a sum inside a sum costs no more than the two side by side.
"""

import math
from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np

from qmclib._support.checks import Floats
from qmclib.formulas import tree
from qmclib.formulas.functions import REDUCTIONS, UNARY
from qmclib.formulas.tree import Node

_BLOCK_VALUES = 2**15  # temporaries of this size stay in the cache
_SAMPLE_POINTS = 64
_VARYING = (tree.Variable, tree.Coordinate, tree.Index, tree.Reduction)


def at_points(node: Node, points: Floats) -> Floats:
    """The values at (m, dim) points; NaN or infinity where the formula has no finite value."""
    count, dim = points.shape
    values = np.empty(count)
    index = np.arange(1.0, dim + 1)[:, None]
    reduces = any(isinstance(part, tree.Reduction) for part in tree.walk(node))
    step = max(16, _BLOCK_VALUES // dim) if reduces else _BLOCK_VALUES // 4
    with np.errstate(all="ignore"):
        for start in range(0, count, step):
            columns = points[start : start + step].T
            columns = np.ascontiguousarray(columns) if reduces else columns
            values[start : start + step] = _value(node, columns, index)
    return values


def at_indices(node: Node, count: int) -> Floats:
    """The values of a formula in the index alone, at 1, ..., count."""
    with np.errstate(all="ignore"):
        return np.full(count, _value(node, None, np.arange(1.0, count + 1)))


def constant_value(node: Node) -> float | None:
    """The value of a node in which nothing varies, and otherwise None."""
    if any(isinstance(part, _VARYING) for part in tree.walk(node)):
        return None
    return float(at_indices(node, 1)[0])


def operations(node: Node, dim: int, *, repeats: int = 1) -> int:
    """The number of arithmetic operations and function calls for one point."""
    if isinstance(node, tree.Reduction):
        return dim - 1 + operations(node.body, dim, repeats=dim)
    operands = tree.children(node)
    own = max(1, len(operands) - 1) * repeats if operands else 0
    return own + sum(operations(operand, dim, repeats=repeats) for operand in operands)


def rounding(node: Node, dim: int) -> float:
    """The mean rounding error of a value, estimated by nudging every step at seeded points.

    Unlike a multiple of the value itself, this sees cancellation, as in (1e8 + x) - 1e8.
    """
    generator = np.random.default_rng(0)
    columns = generator.random((dim, _SAMPLE_POINTS))
    index = np.arange(1.0, dim + 1)[:, None]

    def nudged(part: Node) -> Any:
        value = _step(part, map(nudged, tree.children(part)), columns, index)
        shape = np.broadcast_shapes(np.shape(value), (_SAMPLE_POINTS,))
        moved = value + np.spacing(value) * generator.choice((-1.0, 1.0), shape)
        # Small whole numbers are exact, and a negative base needs its exponent to stay whole.
        return np.where((value == np.floor(value)) & (np.abs(value) < 2**20), value, moved)

    with np.errstate(all="ignore"):
        changes = np.abs(nudged(node) - _value(node, columns, index))
    finite = changes[np.isfinite(changes)]
    return float(finite.mean()) if finite.size else 0.0


def _value(node: Node, columns: Any, index: Floats) -> Any:
    # Lazy, so that a long sum holds two arrays at a time.
    operands = (_value(operand, columns, index) for operand in tree.children(node))
    return _step(node, operands, columns, index)


def _step(node: Node, operands: Iterator[Any], columns: Any, index: Floats) -> Any:
    match node:
        case tree.Number(value):
            return np.float64(value)
        case tree.Constant(name):
            return np.float64(math.pi if name == "pi" else math.e)
        case tree.Variable(axis):
            return columns[axis]
        case tree.Coordinate():
            return columns
        case tree.Index():
            return index
        case tree.Negation():
            return -next(operands)
        case tree.Sum():
            return reduce(np.add, operands)
        case tree.Product():
            return reduce(np.multiply, operands)
        case tree.Quotient():
            return np.divide(*operands)
        case tree.Power(tree.Constant("e")):
            return np.exp(list(operands)[1])
        case tree.Power():
            return _power(*operands)
        case tree.Call(name):
            return UNARY[name](*operands) if name in UNARY else reduce(REDUCTIONS[name], operands)
        case tree.Reduction(name):
            return REDUCTIONS[name].reduce(np.broadcast_to(next(operands), columns.shape), axis=0)


def _power(base: Any, exponent: Any) -> Any:
    if np.ndim(exponent) == 0 and exponent in (2, 3, 4):  # many times faster than pow
        square = base * base
        return square if exponent == 2 else square * (base if exponent == 3 else square)
    return np.power(base, exponent)
