"""The grammar of formulas, by recursive descent. What could be read two ways is refused.

sum     = product (("+" | "-") product)*
product = signed (("*" | "/") signed | power)*
signed  = ("+" | "-")* power
power   = atom "!"? ("^" signed)?
atom    = number | name | coordinate | call | "(" sum ")" | "|" sum "|" | root | "Σ" limits? product
"""

import math
import re
from decimal import Decimal
from fractions import Fraction

from qmclib.formulas import tree
from qmclib.formulas.cursor import BRACKETS, FENCES, MAX_NESTING, TOO_DEEP, Cursor
from qmclib.formulas.errors import FormulaError
from qmclib.formulas.evaluation import constant_value
from qmclib.formulas.false_friends import BRACES
from qmclib.formulas.functions import REDUCTIONS, logarithm, root
from qmclib.formulas.tokens import Token, tokenize
from qmclib.formulas.tree import Node

_MAX_HEIGHT = 3 * MAX_NESTING  # also bounds a/b/c/..., which nests without brackets
_SIGNS = {"Σ": "sum", "Π": "prod"}
# On paper these are signs or fences, which do not end an argument as sin does in sin x sin x.
_NOT_WORDS = ("sqrt", "abs", "floor", "ceil", *REDUCTIONS)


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

    def _at_factor(self, ahead: int = 0) -> bool:
        if self.peek(ahead).kind == "symbol":
            return self._at_group(ahead) or self.at("√", r"\frac", *_SIGNS, ahead=ahead)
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
                is_plain, exponent = not self.at(*BRACKETS), self._signed()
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
        if self.at("{") and not self._is_latex:
            last = self.peek(self.bracket_length())
            is_raised = self.source(self.peek()) != "{"  # a superscript
            if not is_raised and "[" not in self.source(self.peek(), last):  # {[()]} is nesting
                self.fail(BRACES, self.peek(), last)
        if self.at(*BRACKETS, *FENCES):
            return self._group()
        token = self.take()
        match token.kind, token.value:
            case "number", _:
                return self._number(token)
            case "name", _:
                return self._name(token)
            case "coordinate", _:
                return self._coordinate(token)
            case ("symbol", "√") | ("function", "sqrt"):
                node = self._root(token)
            case "symbol", "Σ" | "Π":
                node = self._under_sign(token, _SIGNS[token.value])
            case "function", "min" | "max" if self.at("_j"):
                node = self._under_sign(token, token.value)
            case "function", name:
                node = self._reduction(token) if name in (*REDUCTIONS, "pow") else self._call(token)
            case "symbol", r"\frac":
                node = tree.Quotient(self._group(), self._group())
            case "end", _:
                self.fail("The formula ends too early. Add a number or a variable.", token)
            case _:
                self.fail(f"Expected a number, a name or '(' before {token.value!r}.", token)
        return self._checked(node, token)

    def _group(self) -> Node:
        opening = self.accept(*BRACKETS, *FENCES)
        if opening is None:
            self.fail("Expected an opening bracket here.", self.peek())
        node = self._inside(opening)
        self.close(opening)
        if opening.value == "|" and self._at_factor() and self.next_bar_may_close():
            self.fail("Does this bar open or close? Write abs(...).", self.peek(-1))
        return tree.Call(FENCES[opening.value][1], (node,)) if opening.value in FENCES else node

    def _root(self, sign: Token) -> Node:
        """sqrt(x), √x and the LaTeX root, whose degree stands in square brackets."""
        typed, degree = self.source(sign), None
        is_sign = typed[0] in "\\√∛∜"
        is_followed = self.at(*BRACKETS, ahead=self.bracket_length() + 1)
        if self.at("[") and ((is_sign and typed != "√") or is_followed):
            if not is_sign or typed == "√":
                self.fail(r"Is this a degree? Write \sqrt[3]{x} or x^(1/3).", sign, self.peek())
            degree = self._group()
        if not is_sign and not self._at_group() and not self._at_factor():
            self.fail("Put the argument in brackets: sqrt(...).", sign)
        first = self.peek()
        with self.nested():
            radicand = self._group() if self._at_group() else self._atom()
        is_bare = first.kind != "symbol"
        # LaTeX takes one character, where a reader may take all that follows.
        is_long = typed == r"\sqrt" and first.kind == "number" and len(first.value) > 1
        is_word = is_bare and not is_sign and self.peek().kind in ("name", "coordinate")
        is_raised = self.at("!") and first.value != "{" and (is_sign or is_bare)
        is_raised = is_raised or (self.at("^") and typed == "√" and not is_bare)
        if self._runs_on() or is_long or is_word or is_raised:
            reason = "It is unclear where the root ends. Write √(a*b) or √(a)*b."
            self.fail(reason, sign, first if is_long else self.peek())
        return tree.Call("sqrt", (radicand,)) if degree is None else root(radicand, degree)

    def _under_sign(self, sign: Token, name: str) -> Node:
        """Σ and its kin, which reach to the end of the term, unlike sum(...)."""
        if self._is_sequence:
            self.fail(f"There are no coordinates for {name}(...) to run over here.", sign)
        is_operand = self._follows_tight_operator()
        has_limits = self.accept("_j") is not None
        if has_limits and (caret := self.accept("^")):
            with self.nested():
                top = self._atom()
            if top != tree.Number(Fraction(self._dim)):
                reason = f"j runs over all coordinates. Write s or {self._dim} as the upper limit."
                self.fail(reason, caret, self.peek(-1))
        after = self.bracket_length() + 1
        is_raised = self.at(*BRACKETS) and self.at("^", "!", ahead=after) and not has_limits
        outside, self._index_is_bound = self._index_is_bound, True
        is_one_factor = self.at(*BRACKETS) and not self.at("*", "/", ahead=after)
        is_one_factor = is_one_factor and not self._at_factor(after)
        body = self._product()
        self._index_is_bound = outside
        is_term = isinstance(body, tree.Product | tree.Quotient) and not is_one_factor
        # A last factor without j may stand inside or outside, which only a sum does not notice.
        is_loose = is_term and not tree.is_indexed(tree.children(body)[-1])
        if (is_raised and name == "sum") or (is_loose and (name != "sum" or is_operand)):
            reason = f"It is unclear how far this reaches. Write {name}(...) around all of it."
            self.fail(reason, sign, self.peek(-1))
        return tree.Reduction(name, body)

    def _follows_tight_operator(self) -> bool:
        """Whether the last token began a denominator, an exponent or a bare argument."""
        back = -2
        while self.at("+", "-", ahead=back):
            back -= 1
        return self.at("/", "^", "√", ahead=back) or self.peek(back).kind == "function"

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

    def _call(self, function: Token) -> Node:
        """sin(x), and on paper also sin²(x) and sin 2πx."""
        base = exponent = None
        if self.accept("_"):
            with self.nested():
                base = self._atom()
        if caret := self.accept("^"):
            with self.nested():
                exponent = None if self.at("-") else self._atom()
            if not isinstance(exponent, tree.Number):
                reason = "Is this an inverse or a power? Write asin(x) or sin(x)^(-1), say."
                self.fail(reason, function, caret)
        argument = self._argument(function) if self._at_group() else self._bare_argument(function)
        node = tree.Call(function.value, (argument,)) if base is None else logarithm(argument, base)
        return node if exponent is None else tree.Power(node, exponent)

    def _argument(self, function: Token) -> Node:
        """An argument in brackets. Braces do not show on paper, and bars are not its own."""
        is_hidden = self.at("{") and not (self.at("(", "[", ahead=1) and self._is_wrapped())
        is_fenced = self.at(*FENCES)
        argument = self._group()
        goes_on = is_hidden and self.peek().kind in ("name", "coordinate")
        is_open = goes_on or ((is_hidden or is_fenced) and self.at("^", "!"))
        if is_open and function.value not in _NOT_WORDS:
            advice = f"Put it in round brackets: {function.value}(...)."
            self.fail(f"It is unclear where the argument ends. {advice}", function, self.peek())
        return argument

    def _is_wrapped(self) -> bool:
        """Whether the brace here holds one bracket and nothing else."""
        return self.bracket_length(1) + 1 == self.bracket_length()

    def _bare_argument(self, function: Token) -> Node:
        advice = f"Put the argument in brackets: {function.value}(...)."
        if not self._at_factor() or function.value == "gamma":  # gamma x may mean γx
            self.fail(advice, function)
        factors = [self._power()]
        while self.peek().kind in ("number", "name", "coordinate"):
            factors.append(self._adjacent_factor())
        ahead = int(self.at("*", "/"))
        following = self.peek(ahead)
        is_ended = following.kind == "function" and following.value not in _NOT_WORDS
        # cos x e^-x and sin 2π exp(x) are read both ways on paper.
        is_damped = any(_is_exponential(factor) for factor in factors[1:])
        is_factor = is_ended and not ahead and constant_value(_product_of(factors)) is not None
        if is_damped or is_factor or ((ahead or self._at_factor()) and not is_ended):
            self.fail(f"It is unclear where the argument ends. {advice}", function, self.peek())
        return _product_of(factors)

    def _reduction(self, function: Token) -> Node:
        """A function of several arguments, or of one that runs over the coordinates."""
        name = function.value
        if not self.at(*BRACKETS):
            self.fail(f"Put the argument in brackets: {name}(...).", function)
        if name == "pow" or (name in ("min", "max") and self.comma_in_bracket()):
            if re.fullmatch(r"n(?:um)?py?\.m(?:in|ax)", self.source(function).lower()):
                reason = f"NumPy takes the second argument as an axis. Write {name}(a, b)."
                self.fail(reason, function)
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


def _is_exponential(node: Node) -> bool:
    return isinstance(node, tree.Power) and node.base == tree.Constant("e")


def _product_of(factors: list[Node]) -> Node:
    return factors[0] if len(factors) == 1 else tree.Product(tuple(factors))
