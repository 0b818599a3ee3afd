"""A parsed formula as LaTeX. Only the tree is read, so no typed text can get through."""

from decimal import Context, Decimal
from fractions import Fraction

from qmclib.formulas import tree
from qmclib.formulas.tokens import MAX_LENGTH
from qmclib.formulas.tree import Node

_COMMANDS = (
    {name: rf"\{name}" for name in ("sin", "cos", "tan", "sec", "csc", "cot", "exp")}
    | {name: rf"\{name}" for name in ("sinh", "cosh", "tanh", "min", "max", "sum", "prod")}
    | {name: rf"\arc{name[1:]}" for name in ("asin", "acos", "atan")}
    | {"log": r"\ln", "log2": r"\log_{2}", "log10": r"\log_{10}", "gamma": r"\Gamma"}
    | {"normcdf": r"\Phi", "norminv": r"\Phi^{-1}"}
)
_RELATIONS = {"<": r"\lt", "<=": r"\le", "==": "=="}
_FENCES = {
    "sqrt": (r"\sqrt{", "}"),
    "abs": (r"\left|", r"\right|"),
    "floor": (r"\left\lfloor ", r"\right\rfloor "),
    "ceil": (r"\left\lceil ", r"\right\rceil "),
}


def latex(node: Node, dim: int) -> str:
    """LaTeX for the node, without dollar signs."""

    def show(part: Node, *bracketed: type) -> str:
        text = latex(part, dim)
        return _bracket(text) if isinstance(part, bracketed) else text

    match node:
        case tree.Number(value):
            return _number(value)
        case tree.Constant(name):
            return r"\pi" if name == "pi" else "e"
        case tree.Variable(axis):
            return "x" if dim == 1 else f"x_{{{axis + 1}}}"
        case tree.Coordinate():
            return "x_{j}"
        case tree.Index():
            return "j"
        case tree.Negation(operand):
            return "-" + (
                _bracket(show(operand)) if _is_signed(operand) else show(operand, tree.Sum)
            )
        case tree.Sum((first, *others)):
            text = show(first)
            for term in others:
                shown = show(term, tree.Sum)
                text += f" - {shown[1:]}" if shown.startswith("-") else f" + {shown}"
            return text
        case tree.Product(factors):
            return _product(factors, dim)
        case tree.Quotient(numerator, denominator):
            return rf"\frac{{{show(numerator)}}}{{{show(denominator)}}}"
        case tree.Power(base, exponent):
            return f"{_tight(base, dim)}^{{{show(exponent)}}}"
        case tree.Call("if", (condition, *branches)):
            test = _relation(condition, dim) or show(condition)
            return r"\operatorname{if}" + _bracket(", ".join([test, *map(show, branches)]))
        case tree.Call(name) if name in _RELATIONS:
            return rf"\left[{_relation(node, dim)}\right]"  # Iverson's bracket
        case tree.Call("factorial", (argument,)):
            return _tight(argument, dim) + "!"
        case tree.Call(name, (argument,)) if name in _FENCES:
            return show(argument).join(_FENCES[name])
        case tree.Call(name, arguments):
            command = _COMMANDS.get(name, rf"\operatorname{{{name}}}")
            return command + _bracket(", ".join(map(show, arguments)))
        case tree.Reduction(name, body):
            limits = f"_{{j=1}}^{{{dim}}}" if name in ("sum", "prod") else "_{j}"
            # A last factor without j could seem to stand outside.
            is_term = isinstance(body, tree.Product | tree.Quotient)
            is_loose = is_term and not tree.is_indexed(tree.children(body)[-1])
            shown = _bracket(show(body)) if is_loose else show(body, tree.Sum, tree.Negation)
            return f"{_COMMANDS[name]}{limits} {shown}"
    raise TypeError(f"{node!r} is not a node of a formula")


def _relation(node: Node, dim: int) -> str:
    """A single comparison without its brackets; empty for any other node."""
    if not (isinstance(node, tree.Call) and node.name in _RELATIONS):
        return ""
    return f" {_RELATIONS[node.name]} ".join(latex(side, dim) for side in node.arguments)


def _bracket(text: str) -> str:
    return rf"\left({text}\right)"


def _number(value: Fraction) -> str:
    exact = Context(prec=MAX_LENGTH)  # a literal is a terminating decimal
    number = exact.divide(Decimal(value.numerator), Decimal(value.denominator)).normalize(exact)
    if -6 < number.adjusted() < 10:
        return f"{number:f}"
    digits, _, exponent = f"{number:e}".partition("e")
    return rf"{digits} \cdot 10^{{{int(exponent)}}}"


def _is_signed(node: Node) -> bool:
    if isinstance(node, tree.Product):
        return _is_signed(node.factors[0])
    return isinstance(node, tree.Negation)


def _ends_open(node: Node) -> bool:
    """Whether a factor that follows would seem to belong to a sum or product sign."""
    if isinstance(node, tree.Product | tree.Negation):
        return _ends_open(tree.children(node)[-1])
    return isinstance(node, tree.Reduction)


def _tight(node: Node, dim: int) -> str:
    """The node as the base of a power or a factorial."""
    text = latex(node, dim)
    match node:
        case tree.Number() if "^" not in text:
            return text
        case tree.Constant() | tree.Variable() | tree.Coordinate() | tree.Index():
            return text
        case tree.Call("abs" | "floor" | "ceil"):
            return text
    return _bracket(text)


def _product(factors: tuple[Node, ...], dim: int) -> str:
    text = ""
    for place, factor in enumerate(factors, 1):
        shown = latex(factor, dim)
        is_open = place < len(factors) and _ends_open(factor)
        if isinstance(factor, tree.Sum) or is_open or (text and _is_signed(factor)):
            shown = _bracket(shown)
        if text:
            text += r" \cdot " if shown[0].isdigit() or shown.startswith(r"\frac") else r" \, "
        text += shown
    return text
