"""A parsed formula at one point in multiple precision, with a first-order error bound."""

import threading
from typing import Any, NamedTuple

from qmclib._numerics.precise import precise_context
from qmclib.formulas import tree
from qmclib.formulas.functions import COMPARISONS, DERIVED, precise
from qmclib.formulas.tree import Node

_MAX_ARGUMENT_BITS = 2048  # the time of exp and sin grows with the size of the argument
_MAX_GAMMA_PRECISION = 1100  # beyond it, mpmath needs seconds for its tables
_ANY_SIZE = ("log", "sqrt", "abs", "sign", "floor", "ceil", "atan", "asinh", "acosh")
_OWN_ROUTINES = ("gamma", "erfc", "normcdf")
_KEEP_POLES = ("log", "sqrt", "abs")
_contexts = threading.local()


class Enclosure(NamedTuple):
    """A value and a bound on its error. NaN is "cannot tell", and infinity a pole of any sign."""

    value: Any
    error: Any

    @property
    def may_vanish(self) -> bool:
        return bool(abs(self.value) <= 4 * self.error)


class NoValueError(Exception):
    """The formula is not real here, or the work allowed is spent."""


class PreciseFormula:
    """Evaluates a node, whose x_j is the coordinate `row`, until `max_steps` are spent."""

    def __init__(self, node: Node, row: int, dim: int, max_steps: int) -> None:
        if not hasattr(_contexts, "mp"):
            _contexts.mp = precise_context()
        self.mp = _contexts.mp
        self.steps = 0
        self.parts: dict[int, Enclosure] = {}  # by id, of the last evaluation
        self._node, self._row, self._dim, self._max_steps = node, row, dim, max_steps
        self._point: dict[int, Enclosure] = {}
        self._unknown = Enclosure(self.mp.nan, self.mp.zero)
        self._pole = Enclosure(self.mp.inf, self.mp.zero)

    def at(self, point: dict[int, Enclosure]) -> Enclosure:
        """At the precision of `mp`."""
        self._point, self.parts = point, {}
        return self._value(self._node, self._row)

    def rounded(self, value: Any, error: Any = 0) -> Enclosure:
        return Enclosure(value, error + self.mp.ldexp(abs(value), 2 - self.mp.prec))

    def _value(self, node: Node, row: int) -> Enclosure:
        self.steps += 1 + self.mp.prec // 1024
        if self.steps > self._max_steps:
            raise NoValueError
        mp = self.mp
        match node:
            case tree.Number(value) if value.denominator == 1 and value < 2**53:
                return Enclosure(mp.mpf(value.numerator), mp.zero)
            case tree.Number(value):
                return self.rounded(mp.mpf(value.numerator) / value.denominator)
            case tree.Constant(name):
                return self.rounded(+getattr(mp, name))
            case tree.Variable(axis):
                return self._point[axis]
            case tree.Coordinate():
                return self._point[row]
            case tree.Index():
                return Enclosure(mp.mpf(row + 1), mp.zero)
            case tree.Reduction() if id(node) in self.parts:  # the same for every outer j
                return self.parts[id(node)]
            case tree.Reduction(name, body):
                result = self._joined(name, [self._value(body, k) for k in range(self._dim)])
            case tree.Call("if", (condition, yes, no)):
                holds = self._value(condition, row).value
                is_known = mp.isfinite(holds)
                result = self._value(yes if holds else no, row) if is_known else self._unknown
            case tree.Call(name, arguments) if name in DERIVED and name not in _OWN_ROUTINES:
                result = self._value(DERIVED[name][1](*arguments), row)
            case _:
                result = self._step(node, [self._value(part, row) for part in tree.children(node)])
        self.parts[id(node)] = result
        return result

    def _step(self, node: Node, operands: list[Enclosure]) -> Enclosure:
        match node:
            case tree.Negation():
                return Enclosure(-operands[0].value, operands[0].error)
            case tree.Sum() | tree.Product():
                return self._joined("sum" if isinstance(node, tree.Sum) else "prod", operands)
            case tree.Quotient():
                return self._joined("prod", [operands[0], self._reciprocal(operands[1])])
            case tree.Power():
                return self._power(*operands)
            case tree.Call("min" | "max" as name):
                return self._joined(name, operands)
            case tree.Call(name) if name in COMPARISONS:
                return self._compared(name, *operands)
            case tree.Call(name):
                return self._call(name, operands[0])
        raise TypeError(f"{node!r} is not a node of a formula")

    def _joined(self, name: str, operands: list[Enclosure]) -> Enclosure:
        mp = self.mp
        values, errors = zip(*operands, strict=True)
        if odd := [value for value in values if not mp.isfinite(value)]:
            is_sum = name == "sum" and len(odd) == 1
            is_product = name == "prod" and not any(part.may_vanish for part in operands)
            is_pole = (is_sum or is_product) and not any(map(mp.isnan, odd))
            return self._pole if is_pole else self._unknown
        if name == "sum":
            size = mp.fsum(values, absolute=True)
            return Enclosure(mp.fsum(values), self.rounded(size, mp.fsum(errors)).error)
        if name == "prod":
            product = operands[0]
            for value, error in operands[1:]:
                spread = product.error * (abs(value) + error) + abs(product.value) * error
                product = self.rounded(product.value * value, spread)
            return product
        extreme = (min if name == "min" else max)(operands, key=lambda part: part.value)
        rivals = (error for value, error in operands if abs(value - extreme.value) <= error)
        return Enclosure(extreme.value, max(rivals))

    def _compared(self, name: str, left: Enclosure, right: Enclosure) -> Enclosure:
        """Sides that agree to within their errors count as equal."""
        gap = Enclosure(left.value - right.value, left.error + right.error)
        if not self.mp.isfinite(gap.value):
            return self._unknown
        holds = COMPARISONS[name](0 if gap.may_vanish else gap.value, 0)
        return Enclosure(self.mp.mpf(holds), self.mp.zero)

    def _reciprocal(self, divisor: Enclosure) -> Enclosure:
        if not self.mp.isfinite(divisor.value):
            return self._unknown
        if divisor.may_vanish:
            return self._pole
        value = 1 / divisor.value
        return self.rounded(value, 2 * divisor.error * value * value)

    def _power(self, base: Enclosure, exponent: Enclosure) -> Enclosure:
        mp = self.mp
        if not mp.isfinite(exponent.value) or mp.isnan(base.value) or self._is_huge(exponent):
            return self._unknown
        if mp.isinf(base.value):
            return self._pole if exponent.value > 4 * exponent.error else self._unknown
        if base.may_vanish:
            if exponent.may_vanish:
                is_exact = not (exponent.error or base.error)
                return Enclosure(mp.one, mp.zero) if is_exact else self._unknown
            if exponent.value < 0:
                return self._pole
            return Enclosure(mp.zero, (5 * base.error) ** exponent.value)
        power = exponent.value
        if base.value < 0:
            power = mp.nint(power)
            if abs(power - exponent.value) > exponent.error:
                raise NoValueError
        spread = 2 * abs(power / base.value) * base.error
        if exponent.error:
            spread += 2 * abs(mp.log(abs(base.value))) * exponent.error
        if spread > 1:
            return self._unknown
        value = base.value**power
        return self.rounded(value, spread * abs(value))

    def _call(self, name: str, argument: Enclosure) -> Enclosure:
        mp = self.mp
        if not mp.isfinite(argument.value):
            return self._pole if mp.isinf(argument.value) and name in _KEEP_POLES else self._unknown
        if name not in _ANY_SIZE and (self._is_huge(argument) or argument.error > 2**-10):
            return self._unknown
        if name in ("gamma", "factorial", "norminv") and mp.prec > _MAX_GAMMA_PRECISION:
            return self._unknown
        if name in ("log", "norminv") and argument.may_vanish:
            return self._pole
        if name == "norminv":
            self.steps += mp.prec  # It iterates.
        function = precise(mp, name)
        self.steps += 2 + mp.prec // 128
        offsets = (0, 2 * argument.error, -2 * argument.error) if argument.error else (0,)
        try:
            values = [function(argument.value + offset) for offset in offsets]
        except (ValueError, OverflowError):  # at a pole of gamma, or far out on erfc
            return self._unknown
        real = [value for value in values if isinstance(value, mp.mpf)]
        if not real:
            raise NoValueError
        if not all(map(mp.isfinite, values)):
            return self._pole
        result = self.rounded(real[0], max(abs(value - real[0]) for value in values))
        return self._unknown if name == "tan" and result.error > 1 else result

    def _is_huge(self, argument: Enclosure) -> bool:
        return bool(self.mp.mag(argument.value) > _MAX_ARGUMENT_BITS)
