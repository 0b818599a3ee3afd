"""A domain from text, and a formula moved from there to the unit cube."""

import math
import re

from qmclib._support.checks import shown
from qmclib._support.errors import introduced
from qmclib.formulas.evaluation import constant_value
from qmclib.formulas.integrand import Formula
from qmclib.formulas.parser import parse

Bounds = list[tuple[float, float]]

_HOW = "Write low..high, once for all variables or with commas for each, as in 0..2, 1..inf."
_END = r"((?:[^][(),]|\([^(),]*\))+)"
_BRACKETED = rf"[\[(]{_END},{_END}[\])]"
_INFINITY = re.compile(r"([-−+]?)\s*(?:np\.|\\)?(?:inf(?:inity|ty)?|∞|oo)", re.IGNORECASE)


def parse_bounds(text: str, dim: int | None) -> Bounds:
    """From `0..2, 1..inf` or `[0, 2] x [1, inf]`. One interval serves all `dim` variables."""
    pairs = [(_end(low), _end(high)) for low, high in _pairs(text.strip())]
    for low, high in pairs:
        if not low < high:
            raise ValueError(f"{low:g}..{high:g} holds no points. Give the lower end first.")
    if dim is not None and len(pairs) not in (1, dim):
        raise ValueError(
            f"There are {len(pairs)} intervals for {dim} variable{'s' * (dim != 1)}. Give one for "
            "each, or one for all."
        )
    return pairs * ((dim or 1) if len(pairs) == 1 else 1)


def _pairs(text: str) -> list[tuple[str, str]]:
    if ".." not in text:
        if re.fullmatch(rf"\[?(?:\s*{_BRACKETED}\s*[x×*,;]?)+\]?", text):
            return re.findall(_BRACKETED, text)
    elif "..." not in text:
        entries = [entry.split("..") for entry in re.split("[,;]", text)]
        if all(len(entry) == 2 for entry in entries):
            return [(low, high) for low, high in entries]
    raise ValueError(f"{shown(text)} is no list of intervals. {_HOW}")


def _end(text: str) -> float:
    if match := _INFINITY.fullmatch(text.strip()):
        return math.inf if match[1] in ("", "+") else -math.inf
    with introduced(f"The end {shown(text.strip())} is not a number. "):
        value = constant_value(parse(text, 1))
    if value is None or re.search(r"(?<![a-z])(?:s|d|dim)(?![a-z])", text, re.IGNORECASE):
        raise ValueError(f"The end {shown(text.strip())} must be a constant, such as 2 pi or inf.")
    return value


def on_cube(f: Formula, bounds: Bounds | None) -> str:
    """A formula with the same integral over the unit cube. None stands for standard normals."""
    maps = [_substitution(*pair) for pair in bounds] if bounds else [("norminv(@)", "")] * f.dim
    is_uniform = len(set(maps)) == 1

    def replaced(match: re.Match[str]) -> str:
        if match[1] != "j":
            return f"({maps[int(match[1] or 1) - 1][0].replace('@', f'x{match[1] or 1}')})"
        text = maps[-1][0]
        for j in range(0 if is_uniform else f.dim - 1, 0, -1):
            text = f"if(j == {j}, {maps[j - 1][0]}, {text})"
        return f"({text.replace('@', 'x_j')})"

    # The LaTeX has all its brackets, so a bracket can stand in for any coordinate.
    body = re.sub(r"(?<![a-z\\])x(?:_\{(\w+)\})?(?![a-z])", replaced, f.latex)
    slopes = [slope.replace("@", f"x{j}") for j, (_, slope) in enumerate(maps, 1) if slope]
    if slopes and is_uniform and f.dim > 1:
        slopes = [f"prod({maps[0][1].replace('@', 'x_j')})"]
    return " * ".join([f"({body})", *slopes]) if slopes else body


def _substitution(low: float, high: float) -> tuple[str, str]:
    """x and dx/du, with @ for u. A slope of 1 is left out."""
    if math.isinf(low) and math.isinf(high):
        return "1/(1 - @) - 1/@", "(1/(1 - @)^2 + 1/@^2)"
    if math.isinf(low) or math.isinf(high):
        start = f"{low!r} +" if math.isinf(high) else f"{high!r} -"
        return f"{start} @/(1 - @)".removeprefix("0.0 + "), "(1 - @)^(-2)"
    width = "" if high - low == 1 else repr(high - low)
    return f"{low!r} + {width}{' * ' * bool(width)}@".removeprefix("0.0 + "), width
