"""The whitelist of functions."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from qmclib.formulas import tree
from qmclib.formulas.tree import Call, Negation, Node, Number, Quotient, Sum

_FACTORIALS = np.array([float(math.factorial(k)) for k in range(171)])


def _special(name: str) -> Callable[[Any], Any]:
    def function(values: Any) -> Any:
        import scipy.special

        return getattr(scipy.special, name)(values)

    return function


def _factorial(values: Any) -> Any:
    whole = (values == np.floor(values)) & (values >= 0)
    if not np.all(whole):
        return _special("gamma")(values + 1.0)
    # Correctly rounded, which the gamma function is not.
    table = np.append(_FACTORIALS, np.inf)
    return table[np.minimum(values, len(_FACTORIALS)).astype(np.intp)]


def precise(context: Any, name: str) -> Callable[[Any], Any]:
    """A basic function, or one with a routine of its own, in an mpmath context."""
    if name == "norminv":
        return partial(_precise_norminv, context)
    return getattr(context, {"abs": "fabs", "normcdf": "ncdf"}.get(name, name))


def _precise_norminv(context: Any, p: Any) -> Any:
    """By Newton's method on log Φ, which is concave; erfinv(2p − 1) would lose a tiny p."""
    if not 0 < p < 1:
        return context.inf * (2 * p - 1) if p in (0, 1) else context.mpc(context.nan, 1)
    if 0.25 < p < 0.75:
        return context.sqrt(2) * context.erfinv(2 * p - 1)
    if p > 0.5:
        return -_precise_norminv(context, 1 - p)
    with context.extraprec(20):
        target = context.log(p)
        z = step = -context.sqrt(-2 * target)
        while abs(step) > context.ldexp(abs(z), 10 - context.prec):
            mass = context.ncdf(z)
            step = (context.log(mass) - target) * mass / context.npdf(z)
            z -= step
    return +z


# With min and max, these are the only names that a call in ``Formula.tree`` can have.
BASIC: dict[str, Callable[[Any], Any]] = {
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "asinh": np.arcsinh,
    "acosh": np.arccosh,
    "atanh": np.arctanh,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "sign": np.sign,
    "floor": np.floor,
    "ceil": np.ceil,
    "erf": _special("erf"),
    "norminv": _special("ndtri"),
    "factorial": _factorial,
}

_ONE = Number(Fraction(1))


def _reciprocal(name: str) -> Callable[[Node], Node]:
    return lambda u: Quotient(_ONE, Call(name, (u,)))


def _logarithm(base: int) -> Callable[[Node], Node]:
    return lambda u: Quotient(Call("log", (u,)), Call("log", (Number(Fraction(base)),)))


def logarithm(argument: Node, base: Node) -> Node:
    if base in (Number(Fraction(2)), Number(Fraction(10))):
        return Call("log2" if base == Number(Fraction(2)) else "log10", (argument,))
    return Quotient(Call("log", (argument,)), Call("log", (base,)))


def root(radicand: Node, degree: Node) -> Node:
    """The real root, which for an odd degree has the sign of the radicand."""
    exponent = Quotient(_ONE, degree)
    if isinstance(degree, Number) and degree.value % 2 == 1 and not _is_unsigned(radicand):
        size = tree.Power(Call("abs", (radicand,)), exponent)
        return tree.Product((Call("sign", (radicand,)), size))
    return tree.Power(radicand, exponent)


def _is_unsigned(node: Node) -> bool:
    """Whether nothing in the node can make it negative on the cube."""
    if isinstance(node, Call):
        return node.name in ("abs", "exp", "sqrt", "cosh")
    return not isinstance(node, Negation) and all(map(_is_unsigned, tree.children(node)))


def _normal_distribution(u: Node) -> Node:
    two = Number(Fraction(2))
    return Quotient(Sum((_ONE, Call("erf", (Quotient(u, Call("sqrt", (two,))),)))), two)


# Each has its own floating-point routine, and a definition by the basic functions.
DERIVED: dict[str, tuple[Callable[[Any], Any], Callable[[Node], Node]]] = {
    "sec": (lambda u: 1.0 / np.cos(u), _reciprocal("cos")),
    "csc": (lambda u: 1.0 / np.sin(u), _reciprocal("sin")),
    "cot": (lambda u: 1.0 / np.tan(u), lambda u: Quotient(Call("cos", (u,)), Call("sin", (u,)))),
    "sech": (lambda u: 1.0 / np.cosh(u), _reciprocal("cosh")),
    "log2": (np.log2, _logarithm(2)),
    "log10": (np.log10, _logarithm(10)),
    "log1p": (np.log1p, lambda u: Call("log", (Sum((_ONE, u)),))),
    "expm1": (np.expm1, lambda u: Sum((Call("exp", (u,)), Negation(_ONE)))),
    "erfc": (_special("erfc"), lambda u: Sum((_ONE, Negation(Call("erf", (u,)))))),
    "normcdf": (_special("ndtr"), _normal_distribution),
    "gamma": (_special("gamma"), lambda u: Call("factorial", (Sum((u, Negation(_ONE))),))),
}

UNARY = BASIC | {name: routine for name, (routine, _) in DERIVED.items()}

REDUCTIONS: dict[str, np.ufunc] = {
    "sum": np.add,
    "prod": np.multiply,
    "min": np.minimum,
    "max": np.maximum,
}

# Each is 1 where it holds and 0 where not. a > b is read as b < a.
COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
}


def is_condition(node: Node) -> bool:
    """A comparison, or several that are joined by "and" (a product) or "or" (a maximum)."""
    match node:
        case Call(name) if name in COMPARISONS:
            return True
        case tree.Product() | Call("min" | "max") | tree.Reduction("prod" | "min" | "max"):
            return all(map(is_condition, tree.children(node)))
    return False


def by_signs(name: str, operands: tuple[Node, ...]) -> Node:
    """A comparison or an "if", in the basic functions. Both branches then need a value."""
    if name == "if":
        condition, yes, no = operands
        otherwise = Sum((_ONE, Negation(condition)))
        return Sum((tree.Product((condition, yes)), tree.Product((otherwise, no))))
    sign = Call("sign", (Sum((operands[1], Negation(operands[0]))),))
    if name == "==":
        return Sum((_ONE, Negation(Call("abs", (sign,)))))
    if name == "<":
        return Call("max", (sign, Number(Fraction(0))))
    return Call("min", (Sum((sign, _ONE)), _ONE))


# Every spelling that is understood, and the name it stands for. The parser turns pow into a power.
SPELLINGS = (
    {name: name for name in (*UNARY, *REDUCTIONS, "pow", "if")}
    | {f"arc{name[1:]}": name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")}
    | {"ln": "log", "fabs": "abs", "sgn": "sign", "power": "pow", "product": "prod"}
    | {"minimum": "min", "maximum": "max", "where": "if"}
    | dict.fromkeys(("phi", "ndtr", "pnorm"), "normcdf")
    | dict.fromkeys(("ndtri", "qnorm", "probit"), "norminv")
)
