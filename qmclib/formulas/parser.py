"""From text to a tree: functions, roots and sums, and how far their arguments reach."""

import re
from dataclasses import replace
from fractions import Fraction

from qmclib.formulas import tree
from qmclib.formulas.cursor import BRACKETS, FENCES
from qmclib.formulas.errors import FormulaError
from qmclib.formulas.evaluation import constant_value
from qmclib.formulas.functions import REDUCTIONS, is_condition, logarithm, root
from qmclib.formulas.grammar import SIGNS, Grammar, product_of
from qmclib.formulas.tokens import Token
from qmclib.formulas.tree import Node

# On paper these are signs or fences, which do not end an argument as sin does in sin x sin x.
_NOT_WORDS = ("sqrt", "abs", "floor", "ceil", *REDUCTIONS)


def parse(text: str, dim: int, *, index: str | None = None) -> Node:
    """The tree of a function of ``dim`` coordinates, or of a sequence in ``index``."""
    if not isinstance(text, str):
        raise FormulaError(f"A formula is text, such as 'exp(x)', not {type(text).__name__}.")
    return _Parser(text, dim, index).formula()


class _Parser(Grammar):
    def _application(self, token: Token) -> Node:
        match token.kind, token.value:
            case ("symbol", "√") | ("function", "sqrt"):
                return self._root(token)
            case "function", "if":
                return self._branches(token)
            case "symbol", "Σ" | "Π":
                return self._under_sign(token, SIGNS[token.value])
            case "function", "min" | "max" if self.at("_j"):
                return self._under_sign(token, token.value)
        return self._reduction(token) if token.value in (*REDUCTIONS, "pow") else self._call(token)

    def _branches(self, function: Token) -> Node:
        arguments = self._arguments(most=3) if self.at(*BRACKETS) else ()
        if len(arguments) != 3 or not is_condition(arguments[0]):
            reason = "if takes a comparison and two values, as in if(x1 < 1/2, x1, 0)."
            self.fail(reason, function, self.peek(-1))
        return tree.Call("if", arguments)

    def _root(self, sign: Token) -> Node:
        """sqrt(x), √x and the LaTeX root, whose degree stands in square brackets."""
        typed, degree = self.source(sign), None
        is_sign = typed[0] in "\\√∛∜"
        is_followed = self.at(*BRACKETS, ahead=self.bracket_length() + 1)
        if self.at("[") and ((is_sign and typed != "√") or is_followed):
            if not is_sign or typed == "√":
                self.fail(r"Is this a degree? Write \sqrt[3]{x} or x^(1/3).", sign, self.peek())
            degree = self._group()
            if constant_value(degree) == 0:
                self.fail("A root of degree 0 has no value. Change it.", sign, self.peek(-1))
        if not is_sign and not self._at_group():
            radicand = self._bare_argument(sign)
            if isinstance(radicand, tree.Product):
                self.fail(
                    "It is unclear where the root ends. Write sqrt(...).", sign, self.peek(-1)
                )
            return tree.Call("sqrt", (radicand,))
        first = self.peek()
        with self.nested():
            radicand = self._group() if self._at_group() else self._atom()
        is_bare = first.kind != "symbol"
        # LaTeX takes one character, where a reader may take all that follows.
        is_long = typed == r"\sqrt" and first.kind == "number" and len(first.value) > 1
        is_raised = self.at("!") and first.value != "{" and is_sign
        is_raised = is_raised or (self.at("^") and typed == "√" and not is_bare)
        if self._runs_on() or is_long or is_raised:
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

    def _call(self, function: Token) -> Node:
        """sin(x), and on paper also sin²(x) and sin 2πx."""
        base = exponent = None
        if function.value == "normcdf" and self._accept_minus_one():
            function = replace(function, value="norminv")
        if self.accept("_"):
            with self.nested():
                base = self._atom()
            if constant_value(base) in (0, 1):
                self.fail("No logarithm has this base. Change it.", function, self.peek(-1))
        if caret := self.accept("^"):
            with self.nested():
                exponent = None if self.at("-") else self._atom()
            if not isinstance(exponent, tree.Number):
                reason = "Is this an inverse or a power? Write asin(x) or sin(x)^(-1), say."
                self.fail(reason, function, caret)
        argument = self._argument(function) if self._at_group() else self._bare_argument(function)
        node = tree.Call(function.value, (argument,)) if base is None else logarithm(argument, base)
        return node if exponent is None else tree.Power(node, exponent)

    def _accept_minus_one(self) -> bool:
        """Take ^-1 or ^{-1}, which on Φ means the inverse everywhere."""
        for spelling in "^-1", "^{-1}", "^(-1)":
            if all(self.peek(ahead).value == sign for ahead, sign in enumerate(spelling)):
                for _ in spelling:
                    self.take()
                return True
        return False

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
        is_factor = is_ended and not ahead and constant_value(product_of(factors)) is not None
        if is_damped or is_factor or ((ahead or self._at_factor()) and not is_ended):
            self.fail(f"It is unclear where the argument ends. {advice}", function, self.peek())
        return product_of(factors)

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

    def _arguments(self, most: int = 2) -> tuple[Node, ...]:
        """Beyond the `most` that leave no choice, a comma between digits could be a decimal one."""
        opening = self.take()
        arguments = [self._inside(opening)]
        doubtful = None
        while self.at(","):
            doubtful = doubtful or (self.peek() if self.at_decimal_comma() else None)
            self.take()
            arguments.append(self._inside(opening))
        self.close(opening)
        if doubtful and len(arguments) > most:
            self.fail("Is this a decimal comma? Write a point, or a space after it.", doubtful)
        return tuple(arguments)


def _is_exponential(node: Node) -> bool:
    return isinstance(node, tree.Power) and node.base == tree.Constant("e")
