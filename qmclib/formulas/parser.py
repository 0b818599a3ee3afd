"""The grammar of formulas, by recursive descent. What could be read two ways is refused.

sum     = product (("+" | "-") product)*
product = signed (("*" | "/") signed | power)*
signed  = ("+" | "-")* power
power   = atom "!"? ("^" signed)?
atom    = number | name | coordinate | call | "(" sum ")" | "|" sum "|" | "√" atom
"""

import math
from decimal import Decimal
from fractions import Fraction

from qmclib.formulas import tree
from qmclib.formulas.cursor import BRACKETS, MAX_NESTING, TOO_DEEP, Cursor
from qmclib.formulas.errors import FormulaError
from qmclib.formulas.evaluation import constant_value
from qmclib.formulas.functions import REDUCTIONS
from qmclib.formulas.tokens import Token, tokenize
from qmclib.formulas.tree import Node

_MAX_HEIGHT = 3 * MAX_NESTING  # also bounds a/b/c/..., which nests without brackets


def parse(text: str, dim: int, *, index: str | None = None) -> Node:
    """The tree of a function of ``dim`` coordinates, or of a sequence in ``index``."""
    if not isinstance(text, str):
        raise FormulaError(f"A formula is text, such as 'exp(x)', not {type(text).__name__}.")
    return _Parser(text, dim, index).formula()


class _Parser(Cursor):
    def __init__(self, text: str, dim: int, index: str | None) -> None:
        self._dim = dim
        self._is_sequence = index is not None
        self._index = index or "j"
        self._index_is_bound = self._is_sequence
        self._in_bars = False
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
        node = self._sum()
        self.close(None)
        return node

    def _checked(self, node: Node, first: Token) -> Node:
        """The node, unless it is too tall or a constant that has no floating-point value."""
        if tree.height(node) > _MAX_HEIGHT:
            self.fail(TOO_DEEP, self.peek(-1))
        value = constant_value(node)
        if value is not None and not math.isfinite(value):
            reason = "is not a real number" if math.isnan(value) else "is infinite or beyond 1e308"
            self.fail(f"This part {reason}. Change it.", first, self.peek(-1))
        return node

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
                quotient = tree.Quotient(_product_of(factors), self._signed())
                factors = [self._checked(quotient, first)]
                if self._at_factor():
                    reason = "It is unclear where the denominator ends. Write a/(b*c) or (a/b)*c."
                    self.fail(reason, slash, self.peek())
            elif self._at_factor():
                factors.append(self._adjacent_factor())
            else:
                return self._checked(_product_of(factors), first)

    def _at_factor(self) -> bool:
        if self.peek().kind == "symbol":
            return self.at(*BRACKETS, "√", r"\frac") or (self.at("|") and not self._in_bars)
        return self.peek().kind != "end"

    def _adjacent_factor(self) -> Node:
        """A factor without its *, as in 2x."""
        token, before = self.peek(), self.peek(-1)
        if token.kind == "number":  # (x - 1)2 is what a PDF makes of a square
            self.fail("An operator is missing before this number. Write * or ^.", token)
        is_glued_e = token.value == "e" and self.touching() and self.touching(1)
        if before.kind == "number" and is_glued_e and self.at("+", "-", ahead=1):
            self.fail("Is this e a power of ten or 2.718…? Write 10^(...) or *e.", token)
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
                node = self._checked(tree.Power(node, self._signed()), first)
                if self._runs_on():
                    reason = "It is unclear where the exponent ends. Write a^(b*c) or a^b*c."
                    self.fail(reason, caret, self.peek())
            return node

    def _runs_on(self) -> bool:
        """Whether a name is glued to an operand that has no bracket, as in e^2x."""
        is_name = self.peek().kind in ("name", "coordinate")
        return is_name and self.touching() and self.peek(-1).kind != "symbol"

    def _atom(self) -> Node:
        if self.at(*BRACKETS, "|"):
            return self._group()
        token = self.take()
        match token.kind, token.value:
            case "number", _:
                return self._number(token)
            case "name", _:
                return self._name(token)
            case "coordinate", _:
                return self._coordinate(token)
            case "function", name:
                node = self._reduction(token) if name in (*REDUCTIONS, "pow") else self._call(token)
            case "symbol", "√":
                with self.nested():
                    node = tree.Call("sqrt", (self._atom(),))
                if self._runs_on():
                    reason = "It is unclear where the root ends. Write √(a*b) or √(a)*b."
                    self.fail(reason, token, self.peek())
            case "symbol", r"\frac":
                node = tree.Quotient(self._group(), self._group())
            case "end", _:
                self.fail("The formula ends too early. Add a number or a variable.", token)
            case _:
                self.fail(f"Expected a number, a name or '(' before {token.value!r}.", token)
        return self._checked(node, token)

    def _group(self) -> Node:
        opening = self.accept(*BRACKETS, "|")
        if opening is None:
            self.fail("Expected an opening bracket here.", self.peek())
        node = self._inside(opening)
        self.close(opening)
        return tree.Call("abs", (node,)) if opening.value == "|" else node

    def _inside(self, opening: Token) -> Node:
        outside, self._in_bars = self._in_bars, opening.value == "|"
        node = self._sum()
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
        inner = self.peek(1)
        holds_index = inner.value.isdigit() or (inner.kind, inner.value) == ("name", "j")
        if not subscript and self.at(*BRACKETS) and holds_index and self.at(")", "]", ahead=2):
            reason = f"Is this a coordinate or a product? {self._variables}"
            self.fail(reason, token, self.peek(2))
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

    def _call(self, function: Token) -> Node:
        """sin(x), and on paper also sin²(x) and sin 2πx."""
        exponent = None
        if caret := self.accept("^"):
            with self.nested():
                exponent = None if self.at("-") else self._atom()
            if not isinstance(exponent, tree.Number):
                reason = "Is this an inverse or a power? Write asin(x) or sin(x)^(-1), say."
                self.fail(reason, function, caret)
        is_bracketed = self.at(*BRACKETS) or (self.at("|") and not self._in_bars)
        argument = self._group() if is_bracketed else self._bare_argument(function)
        node = tree.Call(function.value, (argument,))
        return node if exponent is None else tree.Power(node, exponent)

    def _bare_argument(self, function: Token) -> Node:
        advice = f"Put the argument in brackets: {function.value}(...)."
        if not self._at_factor():
            self.fail(advice, function)
        factors = [self._power()]
        while self.peek().kind in ("number", "name", "coordinate"):
            factors.append(self._adjacent_factor())
        ahead = int(self.at("*", "/"))
        if (ahead or self._at_factor()) and self.peek(ahead).kind != "function":
            self.fail(f"It is unclear where the argument ends. {advice}", function, self.peek())
        return _product_of(factors)

    def _reduction(self, function: Token) -> Node:
        """A function of several arguments, or of one that runs over the coordinates."""
        name = function.value
        if not self.at(*BRACKETS):
            self.fail(f"Put the argument in brackets: {name}(...).", function)
        if name == "pow" or (name in ("min", "max") and self.comma_in_bracket()):
            arguments = self._arguments()
            if name != "pow":
                return tree.Call(name, arguments)
            if len(arguments) != 2:
                self.fail("pow takes a base and an exponent: pow(x, 2).", function, self.peek(-1))
            return tree.Power(*arguments)
        if self._is_sequence:
            self.fail(f"There are no coordinates for {name}(...) to run over here.", function)
        outside, self._index_is_bound = self._index_is_bound, True
        body = self._group()
        self._index_is_bound = outside
        if name in ("min", "max") and not {tree.Index(), tree.Coordinate()} & set(tree.walk(body)):
            reason = f"{name} needs two arguments, or x_j to run over the coordinates."
            self.fail(reason, function, self.peek(-1))
        return tree.Reduction(name, body)

    def _arguments(self) -> tuple[Node, ...]:
        opening = self.take()
        arguments = [self._inside(opening)]
        doubtful = None
        while self.at(","):
            doubtful = doubtful or (self.peek() if self.at_decimal_comma() else None)
            self.take()
            arguments.append(self._inside(opening))
        self.close(opening)
        if doubtful and len(arguments) > 2:
            self.fail("Is this a decimal comma? Write a point, or a space after it.", doubtful)
        return tuple(arguments)


def _product_of(factors: list[Node]) -> Node:
    return factors[0] if len(factors) == 1 else tree.Product(tuple(factors))
