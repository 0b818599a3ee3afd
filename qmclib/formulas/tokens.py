"""From text as people type or paste it to tokens that remember their place."""

import difflib
import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from qmclib.formulas.errors import FormulaError
from qmclib.formulas.false_friends import BRACES, refuse_false_friends
from qmclib.formulas.functions import SPELLINGS

MAX_LENGTH = 2000

Kind = Literal["number", "coordinate", "function", "name", "symbol", "end"]


@dataclass(frozen=True, slots=True)
class Token:
    """A token in its plain spelling. The value of a coordinate is its subscript, or empty."""

    kind: Kind
    value: str
    start: int
    stop: int


_LOOKALIKES = (
    dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("×·⋅∙•∗", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("Σ∑", r"\sum")
    | dict.fromkeys("Π∏", r"\prod")
    | {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "Φ": " phi ", "∧": " and ", "∨": " or "}
    | {"π": "pi", "Γ": " gamma ", "∣": "|", "$": " ", "∛": r"\sqrt[3]", "∜": r"\sqrt[4]"}
    | {"\u2062": " ", "\u2063": ", "}  # the invisible times and comma of MathML
)
_SYMBOLS = (
    {"**": "^", ".^": "^", ".*": "*", "./": "/", r"\cdot": "*", r"\times": "*", r"\div": "/"}
    | {r"\dfrac": r"\frac", r"\tfrac": r"\frac", r"\sum": "Σ", r"\prod": "Π"}
    | {r"\lfloor": "⌊", r"\rfloor": "⌋", r"\lceil": "⌈", r"\rceil": "⌉"}
    | {r"\lvert": r"\left|", r"\rvert": r"\right|", r"\{": "(", r"\}": ")"}
    | {r"\le": "<=", r"\leq": "<=", r"\ge": ">=", r"\geq": ">=", r"\lt": "<", r"\gt": ">"}
    | {r"\land": "and", r"\lor": "or"}
)
_SCRIPTS = {"<super>": "^{", "<sub>": "_{"}

_FUNCTION = "|".join(sorted(SPELLINGS, key=len, reverse=True))
_MODULE = r"(?:(?:numpy|np|math|scipy\.special|sympy|sp)\.|\\)?"
_HEAD = re.compile(
    r"\s*(?:[fghy]\s*(?:(?:\\left)?\((?P<arguments>[\w\s,.{}\\]*?)(?:\\right)?\))?\s*:?=(?!=)"
    r"|lambda\s+x\s*:|@\(x\))"
)
_TOKEN = re.compile(
    rf"""(?P<symbol>\*\*|\.[*/^]|\\(?:left|right)\s*\||\\cdot(?!s(?!in|qrt))|\\times|\\div
        |\\[{{}}]|\\[dt]?frac|\\[lr](?:floor|ceil|vert)|\\sum|\\prod(?!uct)|[-+*/^()\[\]{{}},|!√⌊⌋⌈⌉]
        |[<>=]=|[<>]|\\(?:[lg](?:eq?|t)|land|lor)(?![a-z])|(?<![a-z])(?:and|or)(?![a-z])
        |_\{{\s*j\s*=\s*1\s*\}}|_\{{j\}}|_j|(?<=log)_)
    |(?P<skip>\s+|\\(?:left|right|bigg?[lr]?|displaystyle)(?![a-z])|\\[,;:!\ ])
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)
    |\\(?:operatorname|mathrm|text)\s*\{{(?:(?P<upright>{_FUNCTION})|(?P<euler>e))\}}
    |{_MODULE}(?P<function>{_FUNCTION})(?!e(?!xp)|(?<=[0-9])\w)
        (?:(?<=sin|cos|tan)(?=[0-9]+[a-z])|(?<=\\sqrt)|(?<=log|min|max)(?=_)|(?![0-9_]))
    |(?P<coordinate>x(?:_?(?:[0-9]+|j|s(?![a-z]))|_\{{(?:[0-9]+|j|s)\}})?)(?![0-9_])
    |{_MODULE}(?P<name>pi|e|j|k|(?<![a-z])(?:dim|s|d)(?![a-z]))(?![0-9_])""",
    re.VERBOSE,
)
_WORD = re.compile(r"[^\W\d][\w.]*")


def tokenize(text: str, *, variables: str) -> list[Token]:
    """The tokens of the text and an end token. ``variables`` tells users what they may write."""
    if len(text) > MAX_LENGTH:
        reason = f"The formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}."
        raise FormulaError(f"{reason} sum(...) and prod(...) shorten it.", text, MAX_LENGTH)
    refuse_false_friends(text)
    plain, places = _plain(text)
    head = _HEAD.match(plain)
    if head and head["arguments"] and not _are_in_order(head["arguments"]):
        start, stop = head.span("arguments")
        reason = f"Arguments cannot be renamed or reordered. {variables}"
        raise FormulaError(reason, text, places[start], places[stop - 1] + 1)
    position = head.end() if head else 0
    tokens = []
    while position < len(plain):
        match = _TOKEN.match(plain, position)
        if match is None:
            reason, start, stop = _unreadable(plain, position, variables)
            raise FormulaError(reason, text, places[start], places[stop - 1] + 1)
        span = places[position], places[match.end() - 1] + 1
        if number := match["number"]:
            tokens.append(Token("number", number, *span))
        elif symbol := match["symbol"]:
            if symbol == r"\{" and not (tokens and tokens[-1].value in ("min", "max", "exp")):
                raise FormulaError(BRACES, text, *span)
            symbol = "".join(symbol.split())
            symbol = "_j" if symbol.startswith("_{") else _SYMBOLS.get(symbol, symbol)
            tokens.append(Token("symbol", symbol, *span))
        elif function := match["function"] or match["upright"]:
            tokens.append(Token("function", SPELLINGS[function], *span))
        elif coordinate := match["coordinate"]:
            tokens.append(Token("coordinate", coordinate.strip("x_{}"), *span))
        elif name := match["name"] or match["euler"]:
            tokens.append(Token("name", name, *span))
        position = match.end()
    end = len(text.rstrip())
    return [*tokens, Token("end", "", end, end)]


def _are_in_order(arguments: str) -> bool:
    """Whether f(...) lists the variables by the names that they have here."""
    names = re.sub(r"[\s_{}]", "", arguments).split(",")
    is_cut = False
    for place, name in enumerate(names, 1):
        is_cut = is_cut or bool(re.fullmatch(r"\.+|\\[lc]?dots", name))
        if not is_cut and name != f"x{place}":
            return names in (["x"], ["j"], ["k"], [""])
    return True


def _plain(text: str) -> tuple[str, list[int]]:
    """The text in lower-case keyboard characters, and where each of them came from."""
    plain: list[str] = []
    places: list[int] = []
    previous = ""
    for place, character in enumerate(text):
        if unicodedata.category(character) == "Cf" and character not in _LOOKALIKES:
            continue  # invisible, as pasted from web pages
        style = unicodedata.decomposition(character).partition(" ")[0]
        letters = unicodedata.normalize("NFKC", character)
        letters = "".join(_LOOKALIKES.get(letter, letter) for letter in letters).lower()
        if style == "<fraction>":
            if plain and "".join(plain).rstrip()[-1:].isdigit():
                reason = f"A number before {character} could add or multiply. Write + or *."
                raise FormulaError(reason, text, place)
            letters = f"({letters})"
        if style != previous:
            if previous in _SCRIPTS:
                plain.append("}")
                places.append(places[-1])
            letters = _SCRIPTS.get(style, "") + letters
        previous = style
        plain.extend(letters)
        places.extend([place] * len(letters))
    if previous in _SCRIPTS:
        plain.append("}")
        places.append(places[-1])
    return "".join(plain), places


def _unreadable(plain: str, position: int, variables: str) -> tuple[str, int, int]:
    """Why no token starts here, and the span to point at."""
    if script := re.match(r"x?_\{[^{}]*\}", plain[position:]):
        return f"This subscript is not understood. {variables}", position, position + script.end()
    for word in _WORD.finditer(plain):
        if word.start() <= position + (plain[position] == "\\") < word.end():
            name = word.group()
            close = difflib.get_close_matches(name.rpartition(".")[2], SPELLINGS, 1, 0.7)
            hint = f"Did you mean {close[0]}?" if close else variables
            return f"Unknown name {name[:30]!r}. {hint}", word.start(), word.end()
    character = plain[position]
    if character == "&":
        hint = "Join conditions with and, or with or."
    elif character == "=":
        hint = "Give the right-hand side alone, and compare with ==."
    elif character == ";":
        hint = "Separate arguments with a comma."
    elif character == ":":
        hint = variables
    else:
        hint = "The operators are + - * / ^ and !."
    return f"{character!r} has no meaning in a formula. {hint}", position, position + 1
