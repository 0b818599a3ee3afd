"""A position in the tokens of a formula, with the bookkeeping for brackets and nesting."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from qmclib.formulas.errors import FormulaError
from qmclib.formulas.tokens import Token

MAX_NESTING = 30
BRACKETS = {"(": ")", "[": "]", "{": "}"}
# Brackets that are functions: what closes each, and its name.
FENCES = {
    "|": ("|", "abs"),
    r"\left|": (r"\right|", "abs"),
    "⌊": ("⌋", "floor"),
    "⌈": ("⌉", "ceil"),
}
_CLOSING = (*BRACKETS.values(), r"\right|", "⌋", "⌉")
TOO_DEEP = f"The formula is nested too deeply; the limit is {MAX_NESTING} levels. Simplify it."


class Cursor:
    """What the parser needs that is not grammar."""

    def __init__(self, text: str, tokens: list[Token]) -> None:
        self.text = text
        self._tokens = tokens
        self._position = 0
        self._depth = 0

    def peek(self, ahead: int = 0) -> Token:
        """The next token, or with ``ahead=-1`` the last one taken."""
        return self._tokens[max(-1, min(self._position + ahead, len(self._tokens) - 1))]

    def at(self, *symbols: str, ahead: int = 0) -> bool:
        token = self.peek(ahead)
        return token.kind == "symbol" and token.value in symbols

    def take(self) -> Token:
        token = self.peek()
        self._position += 1
        return token

    def accept(self, *symbols: str) -> Token | None:
        return self.take() if self.at(*symbols) else None

    def touching(self, ahead: int = 0) -> bool:
        """Whether a token follows the one before it without a space."""
        return self.peek(ahead).start <= self.peek(ahead - 1).stop

    def source(self, first: Token, last: Token | None = None) -> str:
        """The tokens as they were typed."""
        return self.text[first.start : (last or first).stop]

    def ends_operand(self, ahead: int = -1) -> bool:
        is_word = self.peek(ahead).kind in ("number", "name", "coordinate")
        return is_word or self.at(*_CLOSING, "!", ahead=ahead)

    def bracket_length(self, ahead: int = 0) -> int:
        """How far from here the bracket that opens `ahead` closes, or the text ends."""
        depth = 0
        while self.peek(ahead).kind != "end":
            depth += self.at(*BRACKETS, ahead=ahead) - self.at(*BRACKETS.values(), ahead=ahead)
            if depth <= 0:
                break
            ahead += 1
        return ahead

    def next_bar_may_close(self) -> bool:
        """Whether the next bar inside the same brackets follows an operand."""
        depth = ahead = 0
        while depth >= 0 and self.peek(ahead).kind != "end":
            if depth == 0 and self.at("|", ahead=ahead):
                return ahead > 0 and self.ends_operand(ahead - 1)
            depth += self.at(*BRACKETS, ahead=ahead) - self.at(*BRACKETS.values(), ahead=ahead)
            ahead += 1
        return False

    def fail(self, reason: str, first: Token, last: Token | None = None) -> NoReturn:
        raise FormulaError(reason, self.text, first.start, (last or first).stop)

    def at_decimal_comma(self) -> bool:
        digits = self.peek(-1).kind == self.peek(1).kind == "number"
        return self.at(",") and digits and self.touching() and self.touching(1)

    def comma_in_bracket(self) -> bool:
        """Whether the bracket that opens here holds more than one argument."""
        depth = 0
        for ahead in range(len(self._tokens) - self._position):
            depth += self.at(*BRACKETS, ahead=ahead) - self.at(*BRACKETS.values(), ahead=ahead)
            if depth <= 0:
                break
            if depth == 1 and self.at(",", ahead=ahead):
                return True
        return False

    def close(self, opening: Token | None) -> None:
        """Take the partner of a bracket or bar, or the end of the text when none is open."""
        token = self.peek()
        if opening is None and token.kind == "end":
            return
        partner = (BRACKETS.get(opening.value) or FENCES[opening.value][0]) if opening else ""
        if self.accept(partner):
            return
        if self.at_decimal_comma():
            whole, decimals = self.peek(-1).value[:20], self.peek(1).value[:20]
            self.fail(f"A comma is not a decimal point here. Write {whole}.{decimals}.", token)
        if self.at(","):
            self.fail("A comma only separates the arguments of min, max, pow and if.", token)
        if self.at("_j"):
            self.fail("Only x, a sum, a product, min and max take the subscript j.", token)
        if opening is None:
            self.fail(f"This {token.value!r} closes nothing. Remove it or open it.", token)
        if token.kind == "end":
            self.fail(f"This {opening.value!r} is never closed. Add {partner!r}.", opening)
        self.fail(f"Expected {partner!r} here, to close {opening.value!r}.", token)

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > MAX_NESTING + 1:  # the formula itself is not a level
            self.fail(TOO_DEEP, self.peek())
        yield
        self._depth -= 1
