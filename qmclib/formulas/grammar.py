"""The grammar of formulas, by recursive descent. What could be read two ways is refused.

either  = both ("or" both)*
both    = chain ("and" chain)*
chain   = sum (("<" | "<=" | ">" | ">=" | "==") sum)*
sum     = product (("+" | "-") product)*
product = signed (("*" | "/") signed | power)*
signed  = ("+" | "-")* power
power   = atom "!"? ("^" signed)?
atom    = number | name | coordinate | call | "(" either ")"
        | "|" sum "|" | root | "Σ" limits? product
"""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import deepcopy
from decimal import Decimal
from fractions import Fraction

from qmclib.formulas import tree
from qmclib.formulas.cursor import BRACKETS, FENCES, MAX_NESTING, TOO_DEEP, Cursor
from qmclib.formulas.evaluation import constant_value
from qmclib.formulas.false_friends import BRACES
from qmclib.formulas.functions import is_condition
from qmclib.formulas.tokens import Token, tokenize
from qmclib.formulas.tree import Node

_MAX_HEIGHT = 3 * MAX_NESTING  # also bounds a/b/c/..., which nests without brackets
_RELATIONS = ("<", "<=", ">", ">=", "==")
SIGNS = {"Σ": "sum", "Π": "prod"}


class Grammar(Cursor, ABC):
    """Operators, brackets and names. `parser` adds the functions."""

    def __init__(self, text: str, dim: int, index: str | None) -> None:
        self._dim = dim
        self._is_sequence = index is not None
        self._index = index or "j"
        self._index_is_bound = self._is_sequence
        self._in_bars = False
        self._is_latex = bool(re.search(r"[\\$]|[_^]\{", text))
        if self._is_sequence:
            self._variables = f"The only variable is {index}."
        elif dim == 1:
            self._variables = "The only variable is x."
        else:
            names = "x1 and x2" if dim == 2 else f"x1 to x{dim}"
            self._variables = f"The variables are {names}, and x_j inside sum(...) or prod(...)."
        super().__init__(text, tokenize(text, variables=self._variables))

    def formula(self) -> Node:
        if self.peek().kind == "end":
            self.fail(f"The formula is empty. {self._variables}", self.peek())
        node = self._either()
        self.close(None)
        return node

    @abstractmethod
    def _application(self, token: Token) -> Node:
        """The function or sign just taken, with what it applies to."""

    def _checked(self, node: Node, first: Token) -> Node:
        """The node, unless it is too tall or a constant that has no floating-point value."""
        if tree.height(node) > _MAX_HEIGHT:
            self.fail(TOO_DEEP, self.peek(-1))
        value = constant_value(node)
        if value is not None and not math.isfinite(value):
            reason = "is not a real number" if math.isnan(value) else "is infinite or beyond 1e308"
            self.fail(f"This part {reason}. Change it.", first, self.peek(-1))
        return node

    def _either(self) -> Node:
        options = self._conditions("or", self._both)
        return options[0] if len(options) == 1 else tree.Call("max", tuple(options))

    def _both(self) -> Node:
        return product_of(self._conditions("and", self._chain))

    def _conditions(self, word: str, operand: Callable[[], Node]) -> list[Node]:
        found = [operand()]
        while joint := self.accept(word):
            found.append(operand())
            if not all(map(is_condition, found[-2:])):
                self.fail(f"Both sides of {word} must be comparisons, such as x1 < 1/2.", joint)
        return found

    def _chain(self) -> Node:
        """a < b < c means a < b and b < c."""
        first, left, links = self.peek(), self._sum(), []
        while sign := self.accept(*_RELATIONS):
            right = self._sum()
            sides = (right, left) if ">" in sign.value else (left, right)
            links.append(self._checked(tree.Call(sign.value.replace(">", "<"), sides), first))
            left = deepcopy(right)  # Nodes are told apart by their ids.
        return product_of(links) if links else left

    def _sum(self) -> Node:
        first = self.peek()
        terms = [self._product()]
        while sign := self.accept("+", "-"):
            term = self._product()
            terms.append(tree.Negation(term) if sign.value == "-" else term)
        return terms[0] if len(terms) == 1 else self._checked(tree.Sum(tuple(terms)), first)

    def _product(self) -> Node:
        first = self.peek()
        factors = [self._signed()]
        while True:
            if self.accept("*"):
                factors.append(self._signed())
            elif slash := self.accept("/"):
                quotient = tree.Quotient(product_of(factors), self._signed())
                factors = [self._checked(quotient, first)]
                if self._at_factor():
                    reason = "It is unclear where the denominator ends. Write a/(b*c) or (a/b)*c."
                    self.fail(reason, slash, self.peek())
            elif self._at_factor():
                factors.append(self._adjacent_factor())
            else:
                return self._checked(product_of(factors), first)

    def _at_factor(self, ahead: int = 0) -> bool:
        if self.peek(ahead).kind == "symbol":
            return self._at_group(ahead) or self.at("√", r"\frac", *SIGNS, ahead=ahead)
        return self.peek(ahead).kind != "end"

    def _at_group(self, ahead: int = 0) -> bool:
        is_closing = self.at("|", ahead=ahead) and self._in_bars
        return self.at(*BRACKETS, *FENCES, ahead=ahead) and not is_closing

    def _adjacent_factor(self) -> Node:
        """A factor without its *, as in 2x."""
        token, before = self.peek(), self.peek(-1)
        if token.kind == "number":  # (x - 1)2 is what a PDF makes of a square
            self.fail("An operator is missing before this number. Write * or ^.", token)
        is_glued_e = token.value == "e" and self.touching() and self.touching(1)
        if before.kind == "number" and is_glued_e and self.at("+", "-", ahead=1):
            self.fail("Is this e a power of ten or 2.718…? Write 10^(...) or *e.", token)
        if re.search(r"[\n\r]", self.text[before.stop : token.start]) and not self._is_latex:
            self.fail("An operator is missing at the line break. Write * or /.", token)
        return self._power()

    def _signed(self) -> Node:
        negative = False
        while sign := self.accept("+", "-"):
            negative ^= sign.value == "-"
        node = self._power()
        return tree.Negation(node) if negative else node

    def _power(self) -> Node:
        first = self.peek()
        with self.nested():
            node = self._atom()
            if self.accept("!"):
                if self.at("!"):
                    self.fail("There is no double factorial. Write (k!)! for two.", self.peek())
                node = self._checked(tree.Call("factorial", (node,)), first)
            if caret := self.accept("^"):
                after = self.bracket_length() + 1
                if self.at("{") and self.at("^", "!", ahead=after):
                    reason = "It is unclear what this applies to. Write (a^b)^c or a^(b^c), say."
                    self.fail(reason, self.peek(after))
                is_plain = not self.at(*BRACKETS) or self.at("^", ahead=after)
                exponent = self._signed()
                unsigned = exponent.operand if isinstance(exponent, tree.Negation) else exponent
                if is_plain and isinstance(unsigned, tree.Power) and self._is_matlab(caret):
                    reason = "MATLAB takes powers from the left. Write (a^b)^c or a^(b^c)."
                    self.fail(reason, caret, self.peek(-1))
                node = self._checked(tree.Power(node, exponent), first)
                if self._runs_on():
                    reason = "It is unclear where the exponent ends. Write a^(b*c) or a^b*c."
                    self.fail(reason, caret, self.peek())
            return node

    def _is_matlab(self, caret: Token) -> bool:
        return ".^" in self.text[caret.start - 1 : self.peek(-1).stop]

    def _runs_on(self) -> bool:
        """Whether a name is glued to an operand that has no bracket, as in e^2x."""
        is_name = self.peek().kind in ("name", "coordinate")
        return is_name and self.touching() and self.peek(-1).kind != "symbol"

    def _atom(self) -> Node:
        if self.at(*BRACKETS, *FENCES):
            self._refuse_rounding_brackets()
            return self._group()
        token = self.take()
        match token.kind, token.value:
            case "number", _:
                return self._number(token)
            case "name", _:
                return self._name(token)
            case "coordinate", _:
                return self._coordinate(token)
            case ("function", _) | ("symbol", "√" | "Σ" | "Π"):
                node = self._application(token)
            case "symbol", r"\frac":
                node = tree.Quotient(self._group(), self._group())
            case "end", _:
                self.fail("The formula ends too early. Add a number or a variable.", token)
            case _:
                self.fail(f"Expected a number, a name or '(' before {token.value!r}.", token)
        return self._checked(node, token)

    def _refuse_rounding_brackets(self) -> None:
        """{2x} is a fractional part on paper, and [2x] a whole part."""
        if not self.at("[", "{") or self.source(self.peek()) not in "[{":  # not a superscript
            return
        length = self.bracket_length()
        inside = {self.peek(ahead).value for ahead in range(1, length)}
        if self.at("{") and not self._is_latex and "[" not in inside:  # {[()]} is nesting
            self.fail(BRACES, self.peek(), self.peek(length))
        is_needed = inside & {"+", "-", "(", *_RELATIONS} or self.at("^", ahead=length + 1)
        if self.at("[") and not is_needed and not self.at("/", "^", ahead=-1):
            reason = "Are these brackets or the whole part? Write (x) or floor(x)."
            self.fail(reason, self.peek(), self.peek(length))

    def _group(self) -> Node:
        opening = self.accept(*BRACKETS, *FENCES)
        if opening is None:
            self.fail("Expected an opening bracket here.", self.peek())
        node = self._inside(opening)
        self.close(opening)
        if opening.value == "|" and self._at_factor() and self.next_bar_may_close():
            self.fail("Does this bar open or close? Write abs(...).", self.peek(-1))
        return tree.Call(FENCES[opening.value][1], (node,)) if opening.value in FENCES else node

    def _inside(self, opening: Token) -> Node:
        outside, self._in_bars = self._in_bars, opening.value == "|"
        node = self._either()
        self._in_bars = outside
        return node

    def _number(self, token: Token) -> Node:
        digits = token.value.partition("e")[0]
        if not digits.strip("0."):
            return tree.Number(Fraction(0))
        if not 1e-308 <= float(token.value) <= 1e308:
            self.fail("This number is out of range. Keep it between 1e-308 and 1e308.", token)
        return tree.Number(Fraction(Decimal(token.value)))

    def _name(self, token: Token) -> Node:
        if token.value in ("pi", "e"):
            return tree.Constant(token.value)
        if token.value in ("s", "d", "dim"):
            return tree.Number(Fraction(self._dim))
        if token.value != self._index:
            self.fail(f"Unknown name {token.value!r}. {self._variables}", token)
        if not self._index_is_bound:
            self.fail("j has a value only inside sum(...) or prod(...).", token)
        return tree.Index()

    def _coordinate(self, token: Token) -> Node:
        subscript = token.value
        if self._is_sequence:
            self.fail(f"There is no x here. {self._variables}", token)
        if not subscript and (length := self._index_length()):
            reason = f"Is this a coordinate or a product? {self._variables}"
            self.fail(reason, token, self.peek(length))
        if subscript in ("", "j") and self._index_is_bound:
            return tree.Coordinate()
        if subscript == "j":
            self.fail("x_j has a value only inside sum(...) or prod(...).", token)
        if not subscript and self._dim > 1:
            self.fail(f"Which coordinate is x? {self._variables}", token)
        number = self._dim if subscript in ("", "s") else int(subscript)
        if not 1 <= number <= self._dim:
            reason = f"There is no x{subscript[:20]} in dimension {self._dim}. {self._variables}"
            self.fail(reason, token)
        return tree.Variable(number - 1)

    def _index_length(self) -> int:
        """The length of what follows x as in x[0], x(j+1) or x[-1], and otherwise 0."""
        length = self.bracket_length() if self.at(*BRACKETS) else 0
        inside = [self.peek(ahead).value for ahead in range(1, length)]
        is_whole = all(re.fullmatch(r"[0-9]+|[-+*jsd]|dim", value) for value in inside)
        has_coordinate = any(self.peek(ahead).kind == "coordinate" for ahead in range(1, length))
        return length if inside and is_whole and not has_coordinate else 0


def product_of(factors: list[Node]) -> Node:
    return factors[0] if len(factors) == 1 else tree.Product(tuple(factors))
