"""Errors that carry their parameter and their ways out, so that each front end can word them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from enum import StrEnum


class Remedy(StrEnum):
    """The ways out that name a function or an argument, in the library's words.

    `cli.terminal` and `explorer.messages` have words of their own for each. A way out that reads
    the same everywhere is plain text instead.
    """

    GIVE_N = "give n"
    LEAVE_OUT_N = "leave n out"
    SHIFT_RULE = "shift the rule: use estimate, or give the rule a shift"
    NO_SHIFTS = "use integrate"
    TENT_RULE = "use TentRule"
    LINEAR_ORDER = "use order='linear'"
    BUILD_VECTOR = "build a vector with cbc"
    SINGLE_N = "use cbc for a single n"
    SEARCH_IN_KOROBOV = "search in Korobov with this alpha, and use the tent rule"
    SEARCH_FOR_TENT = "give rule=TentRule"
    MORE_SECONDS = "raise max_seconds"
    KOROBOV_BOUND = "take korobov_bound(space, rule), an upper bound that costs only O(s n)"
    BRACKET = "take error_bracket(space, rule), which costs only O(s n)"
    EXACT_ERROR = "use worst_case_error"


class Refusal(ValueError):
    """Bad input, read as "{context}{parameter} {reason} {remedy}, or {remedy}."

    A reason that ends in a colon runs on into its remedies. `place` quotes the input as the text
    before, at and after the fault.
    """

    context = ""
    place: tuple[str, str, str] | None = None

    def __init__(self, reason: str = "", *remedies: str, parameter: str = "") -> None:
        self.reason, self.remedies, self.parameter = reason, remedies, parameter
        super().__init__(self.sentence({}, {}))

    def __str__(self) -> str:
        return self.sentence({}, {}) + self.pointer()

    def sentence(self, names: Mapping[str, str], words: Mapping[str, str]) -> str:
        """With other `names` for parameters, and other `words`; "" leaves a remedy out."""
        subject = f"{names.get(self.parameter, self.parameter)} " if self.parameter else ""
        start = f"{self.context}{subject}{self.reason}"
        ways = ", or ".join(filter(None, (words.get(way, way) for way in self.remedies)))
        if not ways:
            return f"{start[:-1]}." if self.remedies and start.endswith(":") else start
        return f"{start} {ways if start.endswith(':') else ways[0].upper() + ways[1:]}."

    def pointer(self) -> str:
        """Two more lines, for a monospace font: the input, and carets under the fault."""
        if self.place is None:
            return ""
        before, fault, after = self.place
        return f"\n{before}{fault}{after}\n{' ' * len(before)}{'^' * max(len(fault), 1)}"


def as_refusal(error: ValueError) -> Refusal:
    return error if isinstance(error, Refusal) else Refusal(str(error))


def within(context: str, error: ValueError) -> Refusal:
    """The same error, with `context` before its sentence."""
    inner, outer = as_refusal(error), Refusal()
    vars(outer).update(vars(inner), context=context + inner.context)
    outer.args = (str(outer),)
    return outer


@contextmanager
def introduced(context: str) -> Iterator[None]:
    """Put `context` before any ValueError of the block."""
    try:
        yield
    except ValueError as error:
        raise within(context, error) from None
