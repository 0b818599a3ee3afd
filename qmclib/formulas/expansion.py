"""A parsed formula written out for exact work, such as Taylor arithmetic.

Reductions become plain sums, products and calls; derived functions, conditions and powers of e
become basic functions; and arithmetic on rationals is carried out exactly while the numbers stay
small.
"""

import math
from fractions import Fraction

from qmclib.formulas import tree
from qmclib.formulas.errors import FormulaError
from qmclib.formulas.functions import COMPARISONS, DERIVED, by_signs
from qmclib.formulas.tree import Node

MAX_NODES = 200_000
_MAX_BITS = 512  # of a folded numerator or denominator, so that it also fits a float


def expand(node: Node, dim: int) -> Node:
    """The same function without ``Reduction``, ``Index`` and ``Coordinate``."""
    if _size(node, dim) > MAX_NODES:
        raise FormulaError(
            f"Written out in dimension {dim}, the formula has more than {MAX_NODES:,} parts. "
            "Use fewer coordinates or fewer nested sums."
        )
    return _expand(node, dim, 0)


def _size(node: Node, dim: int) -> int:
    """The number of nodes that a walk of the expanded tree visits, up to a small factor."""
    below = sum(_size(operand, dim) for operand in tree.children(node))
    if isinstance(node, tree.Call) and node.name in ("cot", "if"):  # these repeat an argument
        return 3 + 2 * below
    return 1 + (dim * below if isinstance(node, tree.Reduction) else below)


def _expand(node: Node, dim: int, axis: int) -> Node:
    if isinstance(node, tree.Reduction):
        parts = tuple(_expand(node.body, dim, each) for each in range(dim))
        if dim == 1:
            return parts[0]
        if node.name in ("min", "max"):
            return tree.Call(node.name, parts)
        return _folded(tree.Sum(parts) if node.name == "sum" else tree.Product(parts))
    parts = tuple(_expand(operand, dim, axis) for operand in tree.children(node))
    match node:
        case tree.Index():
            return tree.Number(Fraction(axis + 1))
        case tree.Coordinate():
            return tree.Variable(axis)
        case tree.Call(name) if name in (*COMPARISONS, "if"):
            return by_signs(name, parts)
        case tree.Call(name):
            return DERIVED[name][1](*parts) if name in DERIVED else tree.Call(name, parts)
        case tree.Power(tree.Constant("e")):
            return tree.Call("exp", parts[1:])
        case tree.Sum() | tree.Product():
            return _folded(type(node)(parts))
        case tree.Negation() | tree.Quotient() | tree.Power():
            return _folded(type(node)(*parts))
    return node


def _folded(node: Node) -> Node:
    """A number in place of arithmetic on numbers, where the result is rational and small."""
    operands = tree.children(node)
    values = [operand.value for operand in operands if isinstance(operand, tree.Number)]
    bits = sum(max(abs(value.numerator), value.denominator).bit_length() for value in values)
    if len(values) < len(operands) or (bits > _MAX_BITS and len(values) > 1):
        return node
    match node, values:
        case tree.Negation(), [value]:
            return tree.Number(-value)
        case tree.Sum(), _:
            return tree.Number(sum(values, Fraction(0)))
        case tree.Product(), _:
            return tree.Number(math.prod(values, start=Fraction(1)))
        case tree.Quotient(), [numerator, denominator] if denominator:
            return tree.Number(numerator / denominator)
        case tree.Power(), [base, exponent] if base and exponent.denominator == 1:
            if bits * abs(exponent) <= _MAX_BITS:
                return tree.Number(base**exponent.numerator)
    return node
