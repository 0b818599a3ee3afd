"""The nodes of a formula in float64, with no regard for singularities."""

import math
from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any

import numpy as np

from qmclib._support.checks import Floats
from qmclib.formulas import tree
from qmclib.formulas.functions import COMPARISONS, REDUCTIONS, UNARY
from qmclib.formulas.tree import Node

SMALL_POWERS = range(2, 9)  # Multiplying is many times faster than pow, and loses under 4 ulps.


def plain_value(node: Node, columns: Any, index: Floats) -> Any:
    # Lazy, so that a long sum holds two arrays at a time.
    operands = (plain_value(operand, columns, index) for operand in tree.children(node))
    return step(node, operands, columns, index)


def step(node: Node, operands: Iterator[Any], columns: Any, index: Floats) -> Any:
    """One node, from the values of its operands."""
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
        case tree.Call("if"):
            condition, yes, no = operands
            return np.where(condition > 0, yes, np.where(condition == 0, no, np.nan))
        case tree.Call(name) if name in COMPARISONS:
            left, right = operands
            # What cannot be compared must not pass for false.
            return np.where(
                np.isnan(left) | np.isnan(right), np.nan, COMPARISONS[name](left, right)
            )
        case tree.Call(name):
            return UNARY[name](*operands) if name in UNARY else reduce(REDUCTIONS[name], operands)
        case tree.Reduction(name):
            return REDUCTIONS[name].reduce(np.broadcast_to(next(operands), columns.shape), axis=0)


def _power(base: Any, exponent: Any) -> Any:
    if np.ndim(exponent) == 0 and exponent in SMALL_POWERS:
        return by_squaring(base, int(exponent), np.multiply)
    return np.power(base, exponent)


def by_squaring(base: Any, exponent: int, times: Callable[[Any, Any], Any]) -> Any:
    result = base
    for bit in f"{exponent:b}"[1:]:
        result = times(result, result)
        result = times(result, base) if bit == "1" else result
    return result
