"""Evaluation of a formula at one point in multiple precision, with a running error bound.

Every intermediate value carries a first-order bound on the rounding error that it has accumulated.
The bound tells whether a value is truly nonzero or only rounding noise, and whether the evaluation
should be repeated with more bits.
"""

import threading
from typing import Any, NamedTuple

from qmclib._numerics.precise import precise_context
from qmclib.formulas import tree
from qmclib.formulas.functions import COMPARISONS, DERIVED_FUNCTIONS, mpmath_function
from qmclib.formulas.tree import Node

# The time of exp and sin grows with the size of the argument, so arguments stay below 2^2048.
_MAX_ARGUMENT_BITS = 2048
# At a higher precision, mpmath needs seconds to build its tables for the gamma function. The same
# limit applies to the factorial and to norminv.
_MAX_GAMMA_PRECISION = 1100
# With a larger error in its argument, a function such as sin may be too far from linear.
_MAX_ARGUMENT_ERROR = 2**-10
# The bounds are only of first order, so a value within this multiple of its bound may be zero.
_ZERO_MARGIN = 4
# Integers below this are exact even in float64, and so at every working precision.
_EXACT_INTEGER_LIMIT = 2**53
# Work is counted in steps, as a rough model of the time. An operation and a function call take one
# further step for each so many bits of precision. A call also has a fixed cost.
_BITS_PER_OPERATION_STEP = 1024
_BITS_PER_CALL_STEP = 128
_STEPS_PER_CALL = 2
# Beyond this precision, the time of a call grows with the square of the number of bits.
_QUADRATIC_CALL_BITS = 768
# These functions take so many times as long as sin or exp.
_CALL_COST_FACTORS = {"gamma": 2, "factorial": 2, "erf": 6, "erfc": 6, "normcdf": 6}
# An integer power takes one squaring for each bit of the exponent, and mpmath adds the first number
# of guard bits for each. Squarings take one step for each so many bits in all.
_GUARD_BITS_PER_SQUARING = 4
_SQUARED_BITS_PER_STEP = 4096

# The limits on the size and the error of an argument do not apply to these functions.
_UNRESTRICTED_FUNCTIONS = ("log", "sqrt", "abs", "sign", "floor", "ceil", "atan", "asinh", "acosh")
# These are evaluated directly, although `DERIVED_FUNCTIONS` defines them in terms of other
# functions.
_DIRECT_FUNCTIONS = ("gamma", "erfc", "normcdf")
# These functions of an unbounded argument are unbounded too.
_UNBOUNDED_FUNCTIONS = ("log", "sqrt", "abs")

_thread_state = threading.local()


class RoundedValue(NamedTuple):
    """An mpmath number with a first-order bound on its accumulated rounding error.

    The value NaN means that nothing is known, and infinity stands for a pole of either sign.
    Unlike a `Ball`, which is a rigorous enclosure for arrays under addition and multiplication
    only, this is a single number that passes through every function of the formula language.
    """

    value: Any
    error: Any

    @property
    def may_vanish(self) -> bool:
        return bool(abs(self.value) <= _ZERO_MARGIN * self.error)


class NoValueError(Exception):
    """The formula is not real at the point, or the budget of steps has been used up."""


class PreciseEvaluator:
    """Evaluates one node at any number of points, within a total budget of `max_steps`.

    Outside a sum or product over j, the symbol x_j means the coordinate on `axis_of_j`. The caller
    sets the precision through the mpmath context `mp`. After an evaluation, `values_by_id` maps
    the id of each inner node to its value.
    """

    def __init__(self, node: Node, axis_of_j: int, dim: int, max_steps: int) -> None:
        if not hasattr(_thread_state, "mp"):
            _thread_state.mp = precise_context()
        self.mp = _thread_state.mp
        self.steps = 0
        self.values_by_id: dict[int, RoundedValue] = {}
        self._node = node
        self._axis_of_j = axis_of_j
        self._dim = dim
        self._max_steps = max_steps
        self._point: dict[int, RoundedValue] = {}
        self._unknown = RoundedValue(self.mp.nan, self.mp.zero)
        self._pole = RoundedValue(self.mp.inf, self.mp.zero)

    def evaluate(self, point: dict[int, RoundedValue]) -> RoundedValue:
        """Evaluate the node at a point, which maps each axis to its coordinate."""
        self._point = point
        self.values_by_id = {}
        return self._evaluate(self._node, self._axis_of_j)

    def rounded(self, value: Any, error: Any = 0) -> RoundedValue:
        """Attach to a computed value its inherited `error`, plus that of its own rounding."""
        return RoundedValue(value, error + self.mp.ldexp(abs(value), 2 - self.mp.prec))

    def _evaluate(self, node: Node, axis_of_j: int) -> RoundedValue:
        self.steps += 1 + self.mp.prec // _BITS_PER_OPERATION_STEP
        if self.steps > self._max_steps:
            raise NoValueError
        mp = self.mp
        match node:
            case tree.Number(value) if value.denominator == 1 and value < _EXACT_INTEGER_LIMIT:
                return RoundedValue(mp.mpf(value.numerator), mp.zero)
            case tree.Number(value):
                return self.rounded(mp.mpf(value.numerator) / value.denominator)
            case tree.Constant(name):
                return self.rounded(+getattr(mp, name))
            case tree.Variable(axis):
                return self._point[axis]
            case tree.Coordinate():
                return self._point[axis_of_j]
            case tree.Index():
                return RoundedValue(mp.mpf(axis_of_j + 1), mp.zero)
            case tree.Reduction() if id(node) in self.values_by_id:
                # An inner reduction has the same value for every outer j.
                return self.values_by_id[id(node)]
            case tree.Reduction(name, body):
                result = self._reduce(name, [self._evaluate(body, k) for k in range(self._dim)])
            case tree.Call("if", (condition, if_true, if_false)):
                holds = self._evaluate(condition, axis_of_j).value
                if mp.isfinite(holds):
                    result = self._evaluate(if_true if holds else if_false, axis_of_j)
                else:
                    result = self._unknown
            case tree.Call(name, arguments) if (
                name in DERIVED_FUNCTIONS and name not in _DIRECT_FUNCTIONS
            ):
                result = self._evaluate(DERIVED_FUNCTIONS[name][1](*arguments), axis_of_j)
            case _:
                operands = [self._evaluate(part, axis_of_j) for part in tree.children(node)]
                result = self._apply_operation(node, operands)
        self.values_by_id[id(node)] = result
        return result

    def _apply_operation(self, node: Node, operands: list[RoundedValue]) -> RoundedValue:
        match node:
            case tree.Negation():
                return RoundedValue(-operands[0].value, operands[0].error)
            case tree.Sum():
                return self._reduce("sum", operands)
            case tree.Product():
                return self._reduce("prod", operands)
            case tree.Quotient():
                return self._reduce("prod", [operands[0], self._reciprocal(operands[1])])
            case tree.Power():
                return self._power(*operands)
            case tree.Call("min" | "max" as name):
                return self._reduce(name, operands)
            case tree.Call(name) if name in COMPARISONS:
                return self._compare(name, *operands)
            case tree.Call(name):
                return self._call(name, operands[0])
        raise TypeError(f"{node!r} is not a node of a formula.")

    def _reduce(self, name: str, operands: list[RoundedValue]) -> RoundedValue:
        """Return the "sum", "prod", "min" or "max" of the operands."""
        mp = self.mp
        values, errors = zip(*operands, strict=True)
        if non_finite := [value for value in values if not mp.isfinite(value)]:
            # A pole survives unless it meets another pole in a sum, or a zero in a product.
            survives_sum = name == "sum" and len(non_finite) == 1
            survives_product = name == "prod" and not any(part.may_vanish for part in operands)
            is_pole = (survives_sum or survives_product) and not any(map(mp.isnan, non_finite))
            return self._pole if is_pole else self._unknown
        if name == "sum":
            magnitude = mp.fsum(values, absolute=True)
            return RoundedValue(mp.fsum(values), self.rounded(magnitude, mp.fsum(errors)).error)
        if name == "prod":
            product = operands[0]
            for value, error in operands[1:]:
                inherited = product.error * (abs(value) + error) + abs(product.value) * error
                product = self.rounded(product.value * value, inherited)
            return product
        extreme = min(values) if name == "min" else max(values)
        # Any operand that is within its error of the extreme value could be the true extreme.
        candidate_errors = (error for value, error in operands if abs(value - extreme) <= error)
        return RoundedValue(extreme, max(candidate_errors))

    def _compare(self, name: str, left: RoundedValue, right: RoundedValue) -> RoundedValue:
        """Evaluate a comparison, in which sides that agree within their errors count as equal."""
        difference = RoundedValue(left.value - right.value, left.error + right.error)
        if not self.mp.isfinite(difference.value):
            return self._unknown
        holds = COMPARISONS[name](0 if difference.may_vanish else difference.value, 0)
        return RoundedValue(self.mp.mpf(holds), self.mp.zero)

    def _reciprocal(self, divisor: RoundedValue) -> RoundedValue:
        if not self.mp.isfinite(divisor.value):
            return self._unknown
        if divisor.may_vanish:
            return self._pole
        value = 1 / divisor.value
        return self.rounded(value, 2 * divisor.error * value * value)

    def _power(self, base: RoundedValue, exponent: RoundedValue) -> RoundedValue:
        mp = self.mp
        if not mp.isfinite(exponent.value) or mp.isnan(base.value) or self._is_huge(exponent):
            return self._unknown
        if mp.isinf(base.value):
            is_positive = exponent.value > _ZERO_MARGIN * exponent.error
            return self._pole if is_positive else self._unknown
        if base.may_vanish:
            if exponent.may_vanish:
                is_exact = not (exponent.error or base.error)
                return RoundedValue(mp.one, mp.zero) if is_exact else self._unknown
            if exponent.value < 0:
                return self._pole
            largest_base = (_ZERO_MARGIN + 1) * base.error
            return RoundedValue(mp.zero, largest_base**exponent.value)
        power = exponent.value
        if base.value < 0:
            power = mp.nint(power)
            if abs(power - exponent.value) > exponent.error:
                raise NoValueError
        relative_error = 2 * abs(power / base.value) * base.error
        if exponent.error:
            relative_error += 2 * abs(mp.log(abs(base.value))) * exponent.error
        if relative_error > 1:
            return self._unknown
        self.steps += self._steps_of_power(power)
        value = base.value**power
        return self.rounded(value, relative_error * abs(value))

    def _call(self, name: str, argument: RoundedValue) -> RoundedValue:
        """Apply a function, and estimate its error by moving the argument to both sides."""
        mp = self.mp
        if not mp.isfinite(argument.value):
            is_pole = mp.isinf(argument.value) and name in _UNBOUNDED_FUNCTIONS
            return self._pole if is_pole else self._unknown
        is_restricted = name not in _UNRESTRICTED_FUNCTIONS
        if is_restricted and (self._is_huge(argument) or argument.error > _MAX_ARGUMENT_ERROR):
            return self._unknown
        if name in ("gamma", "factorial", "norminv") and mp.prec > _MAX_GAMMA_PRECISION:
            return self._unknown
        if name in ("log", "norminv") and argument.may_vanish:
            return self._pole
        if name == "norminv":
            self.steps += mp.prec  # This function is computed by an iteration.
        function = mpmath_function(mp, name)
        self.steps += _CALL_COST_FACTORS.get(name, 1) * self._steps_of_call()
        offsets = (0, 2 * argument.error, -2 * argument.error) if argument.error else (0,)
        try:
            values = [function(argument.value + offset) for offset in offsets]
        except (ValueError, OverflowError):  # This happens at a pole of gamma, or far out on erfc.
            return self._unknown
        real_values = [value for value in values if isinstance(value, mp.mpf)]
        if not real_values:
            raise NoValueError
        if not all(map(mp.isfinite, values)):
            return self._pole
        result = self.rounded(real_values[0], max(abs(value - real_values[0]) for value in values))
        return self._unknown if name == "tan" and result.error > 1 else result

    def _steps_of_call(self) -> int:
        bits = int(self.mp.prec)
        return _STEPS_PER_CALL + bits // _BITS_PER_CALL_STEP + (bits // _QUADRATIC_CALL_BITS) ** 2

    def _steps_of_power(self, power: Any) -> int:
        if not self.mp.isint(power):
            return 2 * self._steps_of_call()  # It takes a logarithm and an exponential.
        squarings = int(power).bit_length()
        bits = int(self.mp.prec) + _GUARD_BITS_PER_SQUARING * squarings
        return squarings * bits // _SQUARED_BITS_PER_STEP

    def _is_huge(self, argument: RoundedValue) -> bool:
        return bool(self.mp.mag(argument.value) > _MAX_ARGUMENT_BITS)
