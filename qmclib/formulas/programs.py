"""The arithmetic of a formula as a list of instructions for one loop that is compiled once.

A new formula is only a new list, so an edit costs no compiling, and no text is run as code. The
instructions round exactly as `steps` does.
"""

import math
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from qmclib._compiled import programs as loop
from qmclib._support.checks import Floats, Integers
from qmclib.formulas import tree
from qmclib.formulas.steps import SMALL_POWERS, by_squaring, plain_value
from qmclib.formulas.tree import Node

_FEWEST_INSTRUCTIONS = 4  # NumPy does fewer just as fast.
_JOINS = {"sum": loop.ADD, "prod": loop.MULTIPLY, "min": loop.MIN, "max": loop.MAX}
_STARTS = {"sum": 0.0, "prod": 1.0, "min": math.inf, "max": -math.inf}
_UNARY = {"abs": loop.ABS, "sqrt": loop.SQRT}


@dataclass(frozen=True, eq=False)
class Program:
    """`code` has rows (operation, target, left, right, factor), `parts` (start, stop, turns)."""

    code: Integers
    parts: Integers
    constants: Floats
    registers: int
    result: int

    def run(self, columns: Floats) -> Floats:
        values = np.empty(columns.shape[1])
        # One layout and one kind of flags, so that the loop is compiled only once.
        columns = np.require(columns, requirements=["C", "W"]).reshape(-1)
        loop.run(
            self.code, self.parts, self.constants, self.registers, self.result, columns, values
        )
        return values


class Programs:
    """Those of the nodes of one formula, each made when it is first asked for."""

    def __init__(self) -> None:
        self._known: dict[int, Program | None] = {}

    def of(self, node: Node, dim: int) -> Program | None:
        """None unless the node is plain arithmetic, with one value for each point."""
        if id(node) not in self._known:
            is_fit = _varies(node) and not tree.is_indexed(node) and _is_arithmetic(node)
            self._known[id(node)] = _Writer(dim).program(node) if is_fit else None
        return self._known[id(node)]


def _varies(node: Node) -> bool:
    kinds = tree.Variable | tree.Coordinate | tree.Reduction
    return any(isinstance(part, kinds) for part in tree.walk(node))


def _is_arithmetic(node: Node) -> bool:
    match node:
        case _ if not _varies(node):
            return True
        case tree.Power(base, tree.Number(exponent)):
            return exponent in SMALL_POWERS and _is_arithmetic(base)
        case tree.Power():
            return False
        case tree.Call(name) if name not in _UNARY and name not in _JOINS:
            return False
    return all(map(_is_arithmetic, tree.children(node)))


class _Operand(NamedTuple):
    number: int
    is_constant: bool = False  # A row of the constants, which has one entry for each j.


class _Writer:
    def __init__(self, dim: int) -> None:
        self._dim, self._registers = dim, 0
        self._constants: list[Floats] = []
        self._finished: list[tuple[list[tuple[int, ...]], int]] = []
        # The part being written: its instructions, and the register that holds each result.
        self._part: list[tuple[int, ...]] = []
        self._held: dict[tuple[int, ...], _Operand] = {}

    def program(self, node: Node) -> Program | None:
        result = self._register(self._operand(node))
        blocks = [*self._finished, (self._part, 1)]
        if sum(len(part) * turns for part, turns in blocks) < _FEWEST_INSTRUCTIONS:
            return None
        stops = np.cumsum([len(part) for part, _ in blocks]).tolist()
        parts = [
            (stop - len(part), stop, turns)
            for stop, (part, turns) in zip(stops, blocks, strict=True)
        ]
        code = np.array([row for part, _ in blocks for row in part], dtype=np.int64)
        constants = np.array(self._constants).reshape(-1, self._dim)
        return Program(
            code, np.array(parts, dtype=np.int64), constants, self._registers, result.number
        )

    def _operand(self, node: Node) -> _Operand:
        match node:
            case _ if not _varies(node):
                return self._constant(self._by_index(node))
            case tree.Variable(axis):
                return self._emit(loop.VARIABLE, axis)
            case tree.Coordinate():
                return self._emit(loop.COORDINATE, 0)
            case tree.Reduction(name, body):
                return self._reduction(name, body)
            case tree.Power(base, tree.Number(exponent)):
                square = self._operand(base), int(exponent)
                return _Operand(*by_squaring(*square, lambda a, b: self._join(loop.MULTIPLY, a, b)))
            case tree.Sum((first, *others)):
                return reduce(self._added, others, self._operand(first))
        operands = list(map(self._operand, tree.children(node)))
        match node:
            case tree.Negation():
                return self._join(loop.MULTIPLY, operands[0], self._constant(-1.0))
            case tree.Call(name) if name in _UNARY:
                return self._emit(_UNARY[name], operands[0].number)
        is_quotient = isinstance(node, tree.Quotient)
        operation = loop.DIVIDE if is_quotient else _JOINS[getattr(node, "name", "prod")]
        return reduce(lambda left, right: self._join(operation, left, right), operands)

    def _added(self, total: _Operand, term: Node) -> _Operand:
        if total.is_constant:
            return self._join(loop.ADD, total, self._operand(term))
        sign, size = (-1, term.operand) if isinstance(term, tree.Negation) else (1, term)
        match size:
            case tree.Product((factor, other)) if _varies(other) and not _varies(factor):
                multiple = self._constant(sign * self._by_index(factor))
                operands = total, self._operand(other), multiple
                return self._emit(loop.ADD_MULTIPLE, *(operand.number for operand in operands))
            case _ if sign < 0 and _varies(size):
                return self._join(loop.SUBTRACT, total, self._operand(size))
        return self._join(loop.ADD, total, self._operand(term))

    def _by_index(self, node: Node) -> Any:
        return plain_value(node, None, np.arange(1.0, self._dim + 1))

    def _reduction(self, name: str, body: Node) -> _Operand:
        """It depends on no outer j, so it runs before the part that uses it."""
        outer = self._part, self._held
        self._part, self._held = [], {}
        total = self._register(self._constant(_STARTS[name]))
        self._finished.append((self._part, 1))
        self._part, self._held = [], {}
        term = self._register(self._operand(body))
        self._part.append((loop.GATHER + _JOINS[name], total.number, total.number, term.number, 0))
        self._finished.append((self._part, self._dim))
        self._part, self._held = outer
        return total

    def _constant(self, values: Any) -> _Operand:
        self._constants.append(np.broadcast_to(values, self._dim))
        return _Operand(len(self._constants) - 1, is_constant=True)

    def _register(self, operand: _Operand) -> _Operand:
        return self._emit(loop.FILL, operand.number) if operand.is_constant else operand

    def _join(self, operation: int, left: _Operand, right: _Operand) -> _Operand:
        if left.is_constant and operation in (loop.ADD, loop.MULTIPLY):
            left, right = right, left
        if right.is_constant and operation in (loop.ADD, loop.MULTIPLY, loop.DIVIDE):
            return self._emit(
                loop.BY_CONSTANT + operation, self._register(left).number, right.number
            )
        return self._emit(operation, self._register(left).number, self._register(right).number)

    def _emit(self, operation: int, left: int, right: int = 0, factor: int = 0) -> _Operand:
        """A result that this part already holds is not computed again."""
        if (key := (operation, left, right, factor)) not in self._held:
            self._held[key] = _Operand(self._registers)
            self._part.append((operation, self._registers, left, right, factor))
            self._registers += 1
        return self._held[key]
