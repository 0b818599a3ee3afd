"""From text as people type or paste it to tokens that remember their place."""

import difflib
import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from qmclib.formulas.errors import FormulaError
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
    | dict.fromkeys("Σ∑", " sum ")
    | dict.fromkeys("Π∏", " prod ")
    | {"π": "pi", "Γ": " gamma ", "∣": "|", "$": " "}
)
_SYMBOLS = {"**": "^", ".^": "^", ".*": "*", "./": "/", r"\cdot": "*", r"\times": "*"}

_FUNCTION = "|".join(sorted(SPELLINGS, key=len, reverse=True))
_MODULE = r"(?:(?:numpy|np|math|scipy\.special|sympy|sp)\.|\\)?"
_HEAD = re.compile(r"\s*(?:[fghy]\s*(?:\([\w\s,.]*\))?\s*:?=(?!=)|lambda\s+x\s*:)")
_TOKEN = re.compile(
    rf"""(?P<skip>\s+|\\left(?![a-z])|\\right(?![a-z])|\\[,;!\ ])
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)
    |(?P<symbol>\*\*|\.[*/^]|\\cdot|\\times|\\frac|[-+*/^()\[\]{{}},|!√])
    |{_MODULE}(?P<function>{_FUNCTION})(?!e(?!xp)|(?<=[0-9])\w)
        (?:(?<=sin|cos|tan)(?=[0-9]+[a-z])|(?![0-9_]))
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
    plain, places = _plain(text)
    head = _HEAD.match(plain)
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
            tokens.append(Token("symbol", _SYMBOLS.get(symbol, symbol), *span))
        elif function := match["function"]:
            tokens.append(Token("function", SPELLINGS[function], *span))
        elif coordinate := match["coordinate"]:
            tokens.append(Token("coordinate", coordinate.strip("x_{}"), *span))
        elif name := match["name"]:
            tokens.append(Token("name", name, *span))
        position = match.end()
    end = len(text.rstrip())
    return [*tokens, Token("end", "", end, end)]


def _plain(text: str) -> tuple[str, list[int]]:
    """The text in lower-case keyboard characters, and where each of them came from."""
    plain: list[str] = []
    places: list[int] = []
    previous = ""
    for place, character in enumerate(text):
        if unicodedata.category(character) == "Cf":  # invisible, as pasted from web pages
            continue
        style = unicodedata.decomposition(character).partition(" ")[0]
        letters = unicodedata.normalize("NFKC", character)
        letters = "".join(_LOOKALIKES.get(letter, letter) for letter in letters).lower()
        if style == "<fraction>":
            if plain and "".join(plain).rstrip()[-1:].isdigit():
                reason = f"A number before {character} could add or multiply. Write + or *."
                raise FormulaError(reason, text, place)
            letters = f"({letters})"
        if style != previous:
            closing = {"<super>": ")", "<sub>": " "}.get(previous, "")
            letters = closing + {"<super>": "^(", "<sub>": "_"}.get(style, "") + letters
        previous = style
        plain.extend(letters)
        places.extend([place] * len(letters))
    if previous == "<super>":
        plain.append(")")
        places.append(places[-1])
    return "".join(plain), places


def _unreadable(plain: str, position: int, variables: str) -> tuple[str, int, int]:
    """Why no token starts here, and the span to point at."""
    for word in _WORD.finditer(plain):
        if word.start() <= position + (plain[position] == "\\") < word.end():
            name = word.group()
            close = difflib.get_close_matches(name.rpartition(".")[2], SPELLINGS, 1, 0.7)
            hint = f"Did you mean {close[0]}?" if close else variables
            return f"Unknown name {name[:30]!r}. {hint}", word.start(), word.end()
    character = plain[position]
    if character in "<>≤≥":
        hint = "For a step at 1/2, write (1 + sign(x - 1/2))/2."
    elif character == "=":
        hint = "Give the right-hand side alone."
    elif character == ";":
        hint = "Separate arguments with a comma."
    elif character == ":":
        hint = variables
    else:
        hint = "The operators are + - * / ^ and !."
    return f"{character!r} has no meaning in a formula. {hint}", position, position + 1
