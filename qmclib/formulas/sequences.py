"""A formula in one index as a sequence of weights, also past the range of floats."""

import math
import sys
from typing import Any

import numpy as np

from qmclib._numerics.precise import precise_context
from qmclib._support import checks
from qmclib.formulas import evaluation, tree
from qmclib.formulas.errors import FormulaError
from qmclib.formulas.functions import COMPARISONS, DERIVED, precise
from qmclib.formulas.parser import parse
from qmclib.formulas.tree import Node
from qmclib.lattice import MAX_DIM

_MAX_BITS = 2**19  # of any value on the way; 20000! has half as many
_MAX_TOTAL_BITS = 2**26  # of all big integers returned; k! reaches it near k = 3,700
_TRUSTED_ZEROS = 32  # after so many in a row, the sequence has decayed below the range of floats
_MAX_STEPS = 60_000  # multiple-precision operations for one sequence


def sequence(text: str, count: int, index: str = "j") -> tuple[float | int, ...]:
    """The values of a formula at ``index`` = 1, ..., ``count``, as floats.

    With ``index="k"``, for order weights, a value past the range of floats is an integer: exact if
    the formula keeps to whole numbers, as k! does, and otherwise right to 20 digits.

    >>> sequence("1/j²", 2)
    (1.0, 0.25)
    """
    checks.choice("index", index, ("j", "k"))
    count = checks.integer("count", count, 1, MAX_DIM)
    node = parse(text, count, index=index)
    floats = evaluation.at_indices(node, count)
    values: list[float | int] = floats.tolist()
    # An overflow on the way ends as infinity, NaN or, in a denominator, zero.
    doubtful = np.flatnonzero(~np.isfinite(floats) | (floats == 0)).tolist()
    if not doubtful or evaluation.constant_value(node) is not None:
        return tuple(values)

    arithmetic = _WideArithmetic()
    total_bits = true_zeros = 0
    for place in doubtful:
        if floats[place] == 0 and true_zeros >= _TRUSTED_ZEROS:
            continue
        try:
            values[place] = value = arithmetic.term(node, place + 1, allow_big=index == "k")
            true_zeros = true_zeros + 1 if value == 0 else 0
            total_bits += value.bit_length() if isinstance(value, int) else 0
            if total_bits > _MAX_TOTAL_BITS or arithmetic.steps > _MAX_STEPS:
                raise OverflowError
        except OverflowError:
            problem = "is too large to work with. Use fewer terms or slower growth"
        except (ValueError, ZeroDivisionError):
            problem = "has no finite real value. Change it"
        else:
            continue
        raise FormulaError(f"At {index} = {place + 1} the formula {problem}.", text, 0, len(text))
    return tuple(values)


class _WideArithmetic:
    """Evaluation with a wide but bounded exponent, so that no step can take long."""

    def __init__(self) -> None:
        self._mp = precise_context()
        self.steps = 0

    def term(self, node: Node, index: int, *, allow_big: bool) -> float | int:
        value = self._value(node, index)
        if abs(value) <= sys.float_info.max:
            return float(value)
        if not allow_big:
            raise OverflowError
        exact = self._whole(node, index)
        return int(value) if exact is None else exact

    def _value(self, node: Node, index: int) -> Any:
        if isinstance(node, tree.Call) and node.name in DERIVED:
            return self._value(DERIVED[node.name][1](*node.arguments), index)
        if isinstance(node, tree.Call) and node.name == "if":
            condition, yes, no = node.arguments
            return self._value(yes if self._value(condition, index) else no, index)
        self.steps += 1
        if self.steps > _MAX_STEPS:
            raise OverflowError
        value = self._apply(node, [self._value(part, index) for part in tree.children(node)], index)
        if not isinstance(value, self._mp.mpf) or not self._mp.isfinite(value):
            raise ValueError
        if self._mp.mag(value) > _MAX_BITS:
            raise OverflowError
        return value if self._mp.mag(value) > -_MAX_BITS else self._mp.zero

    def _apply(self, node: Node, operands: list[Any], index: int) -> Any:
        mp = self._mp
        match node:
            case tree.Number(value):
                return mp.mpf(value.numerator) / value.denominator
            case tree.Constant(name):
                return +getattr(mp, name)
            case tree.Negation():
                return -operands[0]
            case tree.Sum():
                return mp.fsum(operands)
            case tree.Product():
                return mp.fprod(operands)
            case tree.Quotient():
                return operands[0] / operands[1]
            case tree.Call("min" | "max" as name):
                return min(operands) if name == "min" else max(operands)
            case tree.Call(name) if name in COMPARISONS:
                return mp.mpf(COMPARISONS[name](*operands))
            case tree.Call("abs"):
                return abs(operands[0])
            case tree.Call("log" | "sqrt" | "sign" as name):
                return getattr(mp, name)(*operands)
            case tree.Power() | tree.Call() if abs(operands[-1]) > 2**40:
                raise OverflowError  # the time of these grows with the size of the argument
            case tree.Power():
                return mp.power(*operands)
            case tree.Call(name):
                return precise(mp, name)(*operands)
        return mp.mpf(index)

    def _whole(self, node: Node, index: int) -> int | None:
        """The exact value, if every step is whole. ``_value`` has vouched for the sizes."""
        if isinstance(node, tree.Call) and node.name == "if":
            condition, yes, no = node.arguments
            return self._whole(yes if self._value(condition, index) else no, index)
        parts = [self._whole(part, index) for part in tree.children(node)]
        operands = [part for part in parts if part is not None]
        if len(operands) < len(parts):
            return None
        # Long arithmetic is slower than a step, and cancellation can hide a size from ``_value``.
        self.steps += sum(operand.bit_length() for operand in operands) // 500
        if self.steps > _MAX_STEPS:
            raise OverflowError
        match node, operands:
            case tree.Index(), _:
                return index
            case tree.Number(value), _ if value.denominator == 1:
                return value.numerator
            case tree.Negation(), [operand]:
                return -operand
            case tree.Sum(), _:
                return sum(operands)
            case tree.Product(), _ if sum(map(int.bit_length, operands)) <= _MAX_BITS:
                return math.prod(operands)
            case tree.Quotient(), [top, bottom] if bottom and top % bottom == 0:
                return top // bottom
            case tree.Power(), [base, power] if 0 <= power * base.bit_length() <= _MAX_BITS:
                return int(base**power) if power >= 0 else None
            case tree.Call("factorial"), [operand] if 0 <= operand <= 2 * MAX_DIM:
                return math.factorial(operand)
        return None
