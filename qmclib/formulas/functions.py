"""The whitelist of functions."""

import math
from collections.abc import Callable
from fractions import Fraction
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


# With min and max, these are the only names that a call in ``Formula.tree`` can have.
# mpmath knows each by the same name, except that abs is fabs.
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
    "gamma": (_special("gamma"), lambda u: Call("factorial", (Sum((u, Negation(_ONE))),))),
}

UNARY = BASIC | {name: routine for name, (routine, _) in DERIVED.items()}

REDUCTIONS: dict[str, np.ufunc] = {
    "sum": np.add,
    "prod": np.multiply,
    "min": np.minimum,
    "max": np.maximum,
}

# Every spelling that is understood, and the name it stands for. The parser turns pow into a power.
SPELLINGS = (
    {name: name for name in (*UNARY, *REDUCTIONS, "pow")}
    | {f"arc{name[1:]}": name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")}
    | {"ln": "log", "fabs": "abs", "sgn": "sign", "power": "pow", "product": "prod"}
    | {"minimum": "min", "maximum": "max"}
)
