"""Where in a formula floats may fail, as far as the tree tells."""

from qmclib.formulas import tree
from qmclib.formulas.programs import Programs
from qmclib.formulas.tree import Node

SMALL = 2.0**-10  # a divisor below this may magnify a cancellation
INDEX, COORDINATE, ALL = -1, -2, -3  # stand beside the axes in a set of variables

_TANGENTS = ("tan", "cot", "sec", "csc")  # these hide a divisor
_LOGARITHMS = ("log", "log2", "log10")
_INFINITE_SOMEWHERE = (
    *(*_LOGARITHMS, "log1p", "atanh", "gamma", "factorial", "norminv"),
    *("exp", "expm1", "sinh", "cosh"),  # in floats
)
_ZERO_AT_ONE = (*_LOGARITHMS, "acos", "acosh")


class Hazards:
    """The nodes to watch, by id, and the compiled `programs` of those that need no watching.

    `parts` are the largest nodes in each set of variables that may be singular, with those
    variables; so prod(sin(x_j)/x_j) needs one limit in any dimension. `divisors` has the size up to
    which each is suspect. `watched` holds these, the tangents and all nodes above them.
    """

    def __init__(self, node: Node) -> None:
        self.node = node
        self.parts: dict[int, frozenset[int]] = {}
        self.divisors: dict[int, float] = {}
        self.watched: set[int] = set()
        self._may_cancel = any(map(_may_cancel, tree.walk(node)))
        variables, _, is_risky = self._examine(node)
        self.reduces = any(isinstance(part, tree.Reduction) for part in tree.walk(node))
        self.programs = Programs()
        if is_risky:
            self.parts[id(node)] = variables

    def _examine(self, node: Node) -> tuple[frozenset[int], bool, bool]:
        """Its variables, whether any is a coordinate, and whether it may be singular."""
        match node:
            case tree.Variable(axis):
                return frozenset({axis}), True, False
            case tree.Coordinate():
                return frozenset({COORDINATE}), True, False
            case tree.Index():
                return frozenset({INDEX}), False, False
        operands = tree.children(node)
        found = [self._examine(operand) for operand in operands]
        variables = frozenset[int]().union(*(own for own, _, _ in found))
        varies = any(own for _, own, _ in found)
        if isinstance(node, tree.Reduction):
            variables = frozenset({ALL} if varies else ())
        for operand, (own, _, is_risky) in zip(operands, found, strict=True):
            if is_risky and own - {INDEX} != variables - {INDEX}:
                self.parts[id(operand)] = own
                self.watched.add(id(operand))
        is_risky = any(own for _, _, own in found)
        match node:
            case tree.Quotient(_, divisor) if found[1][1]:
                self._add_divisor(divisor)
                is_risky = True
            case tree.Power(base, exponent) if varies and not _is_positive(exponent):
                if found[0][1]:
                    self._add_divisor(base)
                is_risky = True
            case tree.Call(name, (argument, *_)) if varies:
                if name in _LOGARITHMS and tree.children(argument):  # sin(pi x) misses 0 at 1
                    self._add_divisor(argument)
                is_risky |= name in _TANGENTS or name in _INFINITE_SOMEWHERE
        if (varies and is_tangent(node)) or any(id(part) in self.watched for part in operands):
            self.watched.add(id(node))
        return variables, varies, is_risky

    def _add_divisor(self, node: Node) -> None:
        is_monomial = all(
            not isinstance(part, tree.Call) or part.name in ("sqrt", "abs")
            for part in tree.walk(node)
        )
        self.divisors[id(node)] = 0.0 if is_monomial and not self._may_cancel else SMALL
        self.watched.add(id(node))


def is_tangent(node: Node) -> bool:
    return isinstance(node, tree.Call) and node.name in _TANGENTS


def _may_cancel(node: Node) -> bool:
    if isinstance(node, tree.Call) and node.name in _ZERO_AT_ONE:
        return bool(tree.children(node.arguments[0]))
    return isinstance(node, tree.Sum) or (isinstance(node, tree.Reduction) and node.name == "sum")


def _is_positive(node: Node) -> bool:
    """Whether the node is j, a number or a fraction."""
    return all(
        isinstance(part, tree.Number | tree.Index | tree.Quotient) for part in tree.walk(node)
    )
