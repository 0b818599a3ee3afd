"""One-sided asymptotic expansions of a formula of one variable.

On one side of a point, the formula is expanded in terms c t^p (-log t)^m, where t is the distance
from the point, p is rational and m is a nonnegative integer. Unlike a Taylor series, such an
expansion also exists where a root, a logarithm or a denominator meets zero. The formula must not
contain abs, sign, floor, ceil, min or max, which `pieces` removes beforehand.

`formulas.numerical_limits` has a different job. It evaluates a formula in any number
of variables along paths towards a point, and returns only the limit. This module works on the
series themselves, in one variable, and returns the exponents that decide smoothness.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

from qmclib._numerics.precise import exact_fraction, precise_context
from qmclib.formulas import tree
from qmclib.formulas.tree import Node
from qmclib.smoothness import taylor
from qmclib.smoothness.formula_structure import depends_on_x, zero_test_digits

Exponent = Any  # An exponent is an int or a Fraction. The order of a remainder can also be inf.
Key = tuple[Exponent, int]  # The pair (p, m) identifies the term t^p (-log t)^m.

# These numbers of terms are tried in turn. Short expansions are cheap and usually suffice, and the
# longest reaches past the highest derivative that is compared at the end points.
TERM_COUNTS = (3, 8, 28)

# The work on one formula, counted in terms, is limited so that it takes a few seconds at most.
_MAX_WORK = 300_000
# A function of one number counts as so many terms. The second table has the slower functions.
_WORK_PER_CALL = 4
_WORK_OF_SLOW_CALLS = {"erf": 40, "norminv": 400}
# A Taylor coefficient is a sum over the lower orders, of which so many count as one term.
_ORDERS_PER_TERM = 4
# Beyond these numbers of digits, the time of an operation grows about with the square of the
# digits, and so does the number of operations in a call.
_QUADRATIC_DIGITS, _QUADRATIC_CALL_DIGITS = 800, 400
# A remainder such as exp(-1/t), which is smaller than every power, is given this finite order.
_FLAT_ORDER = 1000
# Larger arguments and exponents would make mpmath slow, so they leave the formula undecided.
_MAX_EXPONENT = 1e9
_MAX_ARGUMENT = 1e300
# The tolerance for a zero of sin, cos or log grows with the argument, but only up to this factor.
_MAX_TOLERANCE_FACTOR = 1e9
# Integer powers up to this one use multiplication, which also works for a leading logarithm.
_MAX_MULTIPLIED_POWER = 64
# An exponent whose denominator has more bits than this stands for an irrational number. It is
# replaced by a fraction with a small denominator, if one lies far closer than chance would allow.
_IRRATIONAL_DENOMINATOR_BITS = 256
_MAX_SIMPLE_DENOMINATOR = 10**6
_SIMPLE_EXPONENT_TOLERANCE = Fraction(1, 10**70)


class UndecidedError(Exception):
    """The formula's structure cannot be determined, so it must be analyzed from samples."""


@dataclass(frozen=True)
class AsymptoticExpansion:
    """A sum of terms c t^p (-log t)^m, with a remainder of the size t^order.

    `terms` maps each (p, m) to its nonzero coefficient c. The dominant term as t → 0 is first.
    """

    terms: dict[Key, Any]
    order: Exponent = math.inf

    @property
    def leading_power(self) -> Exponent:
        """The power of the first term, or the order of the remainder if there is no term."""
        return next(iter(self.terms))[0] if self.terms else self.order

    def coefficient(self, power: int) -> Any:
        """Return the coefficient of t^power without a logarithm."""
        return self.terms.get((power, 0), 0)

    def scaled(self, factor: Any, power: Exponent = 0) -> "AsymptoticExpansion":
        """Multiply by factor t^power."""
        terms = {(_simplify(p + power), m): factor * c for (p, m), c in self.terms.items()}
        return AsymptoticExpansion(terms, self.order + power)

    def without(self, *keys: Key) -> "AsymptoticExpansion":
        return AsymptoticExpansion(
            {key: c for key, c in self.terms.items() if key not in keys}, self.order
        )

    def singular_keys(self) -> list[Key]:
        """Return the keys of the terms that no Taylor series has."""
        return [(p, m) for p, m in self.terms if m or p < 0 or p.denominator != 1]


class Expander(taylor.PreciseTaylorArithmetic):
    """Computes expansions of the parts of one formula, within one budget of work.

    A sum that cancels to the relative size `tolerance` counts as zero. The working precision has
    half as many digits again, so that rounding errors stay far below that tolerance.
    """

    def __init__(self, formula: Node) -> None:
        context = precise_context()
        digits = zero_test_digits(formula)
        context.dps = 3 * digits // 2
        super().__init__(0, context)
        self.tolerance = context.mpf(10) ** -digits
        self._work = 0
        self._max_work = work_limit(context.dps)

    def expand(self, node: Node, x: Any, side: int, term_count: int) -> AsymptoticExpansion:
        """Expand the node at x + side t, where `side` is ±1, to at most `term_count` terms."""
        self.term_count = term_count
        return self._expand(node, self._collect([((0, 0), x), ((1, 0), side * self.one)]))

    def leading_terms(self, node: Node, x: Any, side: int) -> AsymptoticExpansion:
        """Return the shortest expansion that has a term. If none has, the node counts as zero."""
        for term_count in TERM_COUNTS[:-1]:
            try:
                expansion = self.expand(node, x, side, term_count)
            except UndecidedError:
                continue
            if expansion.terms:
                return expansion
        return self.expand(node, x, side, TERM_COUNTS[-1])

    def add(self, *summands: AsymptoticExpansion) -> AsymptoticExpansion:
        terms = (term for summand in summands for term in summand.terms.items())
        return self._collect(terms, min((summand.order for summand in summands), default=math.inf))

    def apply(self, name: str, value: Any) -> Any:
        """Apply a function, and return exactly 0 at a zero of sin, cos or log."""
        if abs(value) > (_MAX_EXPONENT if name in ("exp", "sinh", "cosh") else _MAX_ARGUMENT):
            raise UndecidedError
        self.count_work(_work_of_call(name, self.context.dps))
        result = super().apply(name, value)
        if name in ("sin", "cos", "log"):
            threshold = self.tolerance * min(abs(value), _MAX_TOLERANCE_FACTOR)
            if abs(result) < threshold:
                return self.context.zero
        return result

    def count_work(self, work: int) -> None:
        """Add to the work done, and raise `UndecidedError` once the budget is exceeded."""
        self._work += work
        if self._work > self._max_work:
            raise UndecidedError

    def _collect(
        self, terms: Iterable[tuple[Key, Any]], order: Exponent = math.inf
    ) -> AsymptoticExpansion:
        """Add up like terms, drop those that cancel, and truncate to `term_count` terms."""
        groups: dict[Key, list[Any]] = {}
        for key, value in terms:
            if key[0] < order and value:
                groups.setdefault(key, []).append(value)
        self.count_work(1 + sum(map(len, groups.values())))
        result: dict[Key, Any] = {}
        for key in sorted(groups, key=lambda key: (key[0], -key[1])):
            values = groups[key]
            value = self.context.fsum(values)
            # Two values that cancel have the same size, so only longer sums need the maximum.
            if len(values) > 1 and abs(value) <= self.tolerance * abs(values[0]):
                continue
            if len(values) > 2 and abs(value) <= self.tolerance * max(map(abs, values)):
                continue
            if len(result) == self.term_count:
                order = key[0]
                return AsymptoticExpansion(
                    {(p, m): c for (p, m), c in result.items() if p < order}, order
                )
            result[key] = value
        return AsymptoticExpansion(result, order)

    def _constant(self, value: Any) -> AsymptoticExpansion:
        return AsymptoticExpansion({(0, 0): self.context.mpf(value)} if value else {})

    def _expand(self, node: Node, x: AsymptoticExpansion) -> AsymptoticExpansion:
        operands = [self._expand(operand, x) for operand in tree.children(node)]
        match node:
            case tree.Variable():
                return x
            case tree.Negation():
                return operands[0].scaled(-1)
            case tree.Sum():
                return self.add(*operands)
            case tree.Product():
                return reduce(self._multiply, operands)
            case tree.Quotient():
                return self._divide(*operands)
            case tree.Power(_, tree.Number(exponent)):
                return self._raise_to(operands[0], exponent)
            case tree.Power(_, exponent) if not depends_on_x(exponent):
                power = exact_fraction(self.one * operands[1].coefficient(0))
                return self._raise_to(operands[0], power)
            case tree.Power():
                return self._function("exp", self._multiply(operands[1], self._log(operands[0])))
            case tree.Call(name):
                return self._function(name, operands[0])
        return self._constant(self.jet(node, None)[0])

    def _multiply(
        self, u: AsymptoticExpansion, v: AsymptoticExpansion, order: Exponent = math.inf
    ) -> AsymptoticExpansion:
        order = min(order, u.order + v.leading_power, v.order + u.leading_power)
        terms = (
            ((_simplify(p + q), m + n), a * b)
            for (p, m), a in u.terms.items()
            for (q, n), b in v.terms.items()
            if p + q < order
        )
        return self._collect(terms, order)

    def _divide(self, u: AsymptoticExpansion, v: AsymptoticExpansion) -> AsymptoticExpansion:
        return self._multiply(u, self._raise_to(v, Fraction(-1)))

    def _compose(self, jet: taylor.Jet, v: AsymptoticExpansion) -> AsymptoticExpansion:
        """Return Σ jet[n] v^n, for an expansion v that tends to zero like a power of t."""
        if v.leading_power <= 0:
            raise UndecidedError
        order = min(v.order, len(jet) * v.leading_power)
        summands = [AsymptoticExpansion(self._constant(jet[0]).terms, order)]
        if v.terms:
            power_of_v = self._constant(1)
            for coefficient in jet[1:]:
                power_of_v = self._multiply(power_of_v, v, order)
                summands.append(power_of_v.scaled(coefficient))
        return self.add(*summands)

    def _factor_out_leading_term(
        self, u: AsymptoticExpansion
    ) -> tuple[Any, Exponent, AsymptoticExpansion]:
        """Return c, p and v such that u = c t^p (1 + v)."""
        if not u.terms:
            raise UndecidedError
        (p, log_power), c = next(iter(u.terms.items()))
        if log_power:
            raise UndecidedError
        return c, p, u.without((p, 0)).scaled(1 / c, -p)

    def _raise_to(self, u: AsymptoticExpansion, q: Fraction) -> AsymptoticExpansion:
        """Return u^q, by repeated squaring or else by the binomial series."""
        is_integer = _simplify(q).denominator == 1
        if is_integer and 0 <= q <= _MAX_MULTIPLIED_POWER:
            result = self._constant(1)
            for bit in f"{round(q):b}":
                result = self._multiply(result, result)
                if bit == "1":
                    result = self._multiply(result, u)
            return result
        if not u.terms and q > 0:
            return AsymptoticExpansion({}, u.order * q)
        c, p, v = self._factor_out_leading_term(u)
        if (c < 0 and not is_integer) or abs(q) > _MAX_EXPONENT:
            raise UndecidedError
        exponent = self.number(Fraction(_simplify(q)) if is_integer else q)
        binomials = [self.one]
        for n in range(1, self.term_count):
            binomials.append(binomials[-1] * (exponent - n + 1) / n)
        return self._compose(binomials, v).scaled(c**exponent, p * q)

    def _log(self, u: AsymptoticExpansion) -> AsymptoticExpansion:
        """Return log u, which is log c + p log t + log(1 + v)."""
        c, p, v = self._factor_out_leading_term(u)
        if c < 0:
            raise UndecidedError
        jet = [self.apply("log", c)]
        jet += [self.one / n * (-1) ** (n + 1) for n in range(1, self.term_count)]
        logarithm = self._collect([((0, 1), -self.number(Fraction(p)))])
        return self.add(logarithm, self._compose(jet, v))

    def _function(self, name: str, u: AsymptoticExpansion) -> AsymptoticExpansion:
        """Apply the named function, reducing its singular cases to roots and logarithms."""
        one = self._constant(1)
        match name:
            case "sqrt":
                return self._raise_to(u, Fraction(1, 2))
            case "log":
                return self._log(u)
            case "tan":
                return self._divide(self._function("sin", u), self._function("cos", u))
            case "atanh":
                log_plus, log_minus = (self._log(self.add(one, u.scaled(s))) for s in (1, -1))
                return self.add(log_plus, log_minus.scaled(-1)).scaled(self.one / 2)
            case "acosh":
                root = self._function("sqrt", self.add(self._multiply(u, u), one.scaled(-1)))
                return self._log(self.add(u, root))
            case "asin":
                # The half-angle formula leaves the singularities at ±1 to the square root.
                root = self._function("sqrt", self.add(one, self._multiply(u, u).scaled(-1)))
                return self._function("atan", self._divide(u, self.add(one, root))).scaled(2)
            case "acos":
                return self.add(self._constant(self.pi / 2), self._function("asin", u).scaled(-1))
            case "norminv":
                is_inside = self.tolerance < u.coefficient(0) < 1 - self.tolerance
                if u.leading_power < 0 or not is_inside:
                    raise UndecidedError  # At 0 and 1 it grows like the root of a logarithm.
            case "exp" if u.leading_power == 0 and (0, 1) in u.terms:
                power = -exact_fraction(u.terms[0, 1])
                return self._function("exp", u.without((0, 1))).scaled(1, power)
        if u.leading_power < 0 and u.terms:
            return self._function_at_infinity(name, u)
        jet = self.call(name, [self.one * u.coefficient(0), self.one])
        return self._compose(jet, u.without((0, 0)))

    def _function_at_infinity(self, name: str, u: AsymptoticExpansion) -> AsymptoticExpansion:
        """Apply the named function to an expansion that grows like a negative power of t."""
        sign = 1 if next(iter(u.terms.values())) > 0 else -1
        if name == "atan":
            correction = self._function("atan", self._raise_to(u, Fraction(-1)))
            return self.add(self._constant(sign * self.pi / 2), correction.scaled(-1))
        if name in ("tanh", "erf"):
            return AsymptoticExpansion(self._constant(sign).terms, _FLAT_ORDER)
        if name == "exp" and sign < 0:
            return AsymptoticExpansion({}, _FLAT_ORDER)
        raise UndecidedError


def work_limit(digits: int) -> int:
    """Return how much work takes a few seconds at a precision of so many digits."""
    return _MAX_WORK // (1 + digits**2 // _QUADRATIC_DIGITS**2)


def _work_of_call(name: str, digits: int) -> int:
    growth = 1 + digits**2 // _QUADRATIC_CALL_DIGITS**2
    return growth * _WORK_OF_SLOW_CALLS.get(name, _WORK_PER_CALL)


def work_of_derivatives(node: Node, order: int, digits: int) -> int:
    """Return the work of computing the derivatives up to `order` at one point."""
    parts = list(tree.walk(node))
    calls = sum(_work_of_call(part.name, digits) for part in parts if isinstance(part, tree.Call))
    return calls + len(parts) * (order + 1) * (1 + order // _ORDERS_PER_TERM)


def _simplify(power: Exponent) -> Exponent:
    """Recognize a simple exponent that arose from irrational ones, as in (x^√2)^√2.

    Irrational exponents are held as long binary fractions. A denominator that is divisible by 5
    comes from a decimal number, and is taken as exact.
    """
    if power.denominator.bit_length() > _IRRATIONAL_DENOMINATOR_BITS and power.denominator % 5:
        simple = power.limit_denominator(_MAX_SIMPLE_DENOMINATOR)
        if abs(power - simple) < _SIMPLE_EXPONENT_TOLERANCE:
            power = simple
    return power.numerator if power.denominator == 1 else power
