"""The nodes of a formula. Nothing else can be expressed, so nothing else can be run.

``Index``, ``Coordinate`` and ``Reduction`` occur only in the tree as parsed. ``Formula.tree`` has
them written out (see ``expansion``).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True, slots=True)
class Number:
    """An exact rational: the literal 0.1 is 1/10."""

    value: Fraction


@dataclass(frozen=True, slots=True)
class Constant:
    """``"pi"`` or ``"e"``."""

    name: str


@dataclass(frozen=True, slots=True)
class Variable:
    """One coordinate, counted from 0: x1 is ``Variable(0)``."""

    axis: int


@dataclass(frozen=True, slots=True)
class Negation:
    operand: Node


@dataclass(frozen=True, slots=True)
class Sum:
    """Two or more terms; a - b is ``Sum((a, Negation(b)))``."""

    terms: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Product:
    factors: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Quotient:
    numerator: Node
    denominator: Node


@dataclass(frozen=True, slots=True)
class Power:
    base: Node
    exponent: Node


@dataclass(frozen=True, slots=True)
class Call:
    """A function of one argument, ``min`` or ``max`` of two or more, a comparison or ``if``."""

    name: str
    arguments: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Index:
    """The running index j of the innermost reduction, counted from 1."""


@dataclass(frozen=True, slots=True)
class Coordinate:
    """x_j, the coordinate at the running index."""


@dataclass(frozen=True, slots=True)
class Reduction:
    """``sum``, ``prod``, ``min`` or ``max`` of the body over all coordinates."""

    name: str
    body: Node


Node = (
    Number
    | Constant
    | Variable
    | Negation
    | Sum
    | Product
    | Quotient
    | Power
    | Call
    | Index
    | Coordinate
    | Reduction
)


def children(node: Node) -> tuple[Node, ...]:
    """The operands of a node, left to right."""
    match node:
        case Sum(operands) | Product(operands) | Call(_, operands):
            return operands
        case Quotient(left, right) | Power(left, right):
            return left, right
        case Negation(operand) | Reduction(_, operand):
            return (operand,)
    return ()


def walk(node: Node) -> Iterator[Node]:
    """The node and all nodes below it."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        pending.extend(children(node))


def is_indexed(node: Node) -> bool:
    """Whether the node holds j or x_j outside its own reductions."""
    if isinstance(node, Index | Coordinate):
        return True
    return not isinstance(node, Reduction) and any(map(is_indexed, children(node)))


def height(node: Node) -> int:
    """The number of nodes on the longest way down."""
    return 1 + max(map(height, children(node)), default=0)
