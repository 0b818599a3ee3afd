"""Evaluation that notices where floats fail, as at 0/0 and beside it, and mends those values.

Ordinary points cost one comparison for each divisor and one test of the result. Where a divisor
is small, a running error bound decides whether the value goes to `limits`.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from qmclib._support.checks import Floats
from qmclib.formulas import tree
from qmclib.formulas.functions import REDUCTIONS
from qmclib.formulas.hazards import ALL, COORDINATE, INDEX, SMALL, Hazards, is_tangent
from qmclib.formulas.limits import value_or_limit
from qmclib.formulas.steps import step
from qmclib.formulas.tree import Node

_TOLERANCE = 2.0**-30  # the relative error bound from which a value is computed again
_EPSILON = 2.0**-53
# One call gives up after so much work, or so many points without a limit.
_MAX_STEPS = 400_000
_MAX_FAILURES = 64


class Mender:
    """The values of one formula at one array of points, on one budget."""

    def __init__(self, hazards: Hazards, dim: int) -> None:
        self._hazards, self._dim = hazards, dim
        self._index = np.arange(1.0, dim + 1)[:, None]
        self._known: dict[tuple[Any, ...], float] = {}
        self._steps = self._failures = 0
        self._is_taken: Any = None  # Inside a branch of an "if": where that branch counts.

    def values(self, points: Floats, size: int) -> Floats:
        """In blocks of `size` points. The few suspects of all blocks are mended together."""
        node = self._hazards.node
        is_tame = id(node) not in self._hazards.parts and id(node) not in self._hazards.watched
        if is_tame and (program := self._hazards.programs.of(node, self._dim)):
            return program.run(points.T)  # It has no temporaries, so it needs no blocks.
        values, suspects = np.empty(len(points)), np.zeros(len(points), bool)
        for start in range(0, len(points), size):
            block, found = slice(start, start + size), list[Any]()
            columns = points[block].T
            if self._hazards.reduces:
                columns = np.ascontiguousarray(columns)
            values[block] = self._unmended(node, columns, found)
            for mask in found:
                suspects[block] |= mask
        if id(node) in self._hazards.parts:
            places = np.flatnonzero(suspects | ~np.isfinite(values))
            for start in range(0, len(places), size):
                chosen = places[start : start + size]
                values[chosen] = self._mended(node, values[chosen], [True], points[chosen].T)
        return values

    def _unmended(self, node: Node, columns: Floats, suspects: list[Any]) -> Any:
        """`suspects` gathers, for the part that the node lies in, where divisors are small."""
        if id(node) not in self._hazards.watched:
            program = self._hazards.programs.of(node, self._dim)
            if program is not None:
                return program.run(columns)
        operands: Iterator[Any] = (
            self._value(operand, columns, suspects) for operand in tree.children(node)
        )
        if isinstance(node, tree.Call) and node.name == "if":
            operands = self._branches(node, columns, suspects)
        value = step(node, operands, columns, self._index)
        if is_tangent(node) and (large := self._where_taken(np.abs(value) > 1 / SMALL)).any():
            suspects.append(large)
        return value

    def _branches(self, node: tree.Call, columns: Floats, suspects: list[Any]) -> Iterator[Any]:
        """The operands of an "if". A branch may fail wherever the other is taken."""
        outer, condition = self._is_taken, self._value(node.arguments[0], columns, suspects)
        yield condition
        for branch, is_taken in zip(
            node.arguments[1:], (condition > 0, condition == 0), strict=True
        ):
            self._is_taken = is_taken if outer is None else is_taken & outer
            value = self._value(branch, columns, suspects)
            self._is_taken = outer
            yield value

    def _where_taken(self, mask: Any) -> Any:
        if self._is_taken is None:
            return mask
        both = mask & self._is_taken
        return both.any(axis=0) if np.ndim(both) > np.ndim(mask) else both

    def _value(self, node: Node, columns: Floats, suspects: list[Any]) -> Any:
        if id(node) not in self._hazards.watched:
            return self._unmended(node, columns, [])
        is_part = id(node) in self._hazards.parts
        inner: list[Any] = [] if is_part else suspects
        value = self._unmended(node, columns, inner)
        if is_part and (inner or not np.isfinite(value).all()):
            value = self._mended(node, value, inner, columns)
        bound = self._hazards.divisors.get(id(node))
        if bound is not None and not (least := value.min()) > bound:
            small = value <= bound if least >= 0 else (np.abs(value) <= bound) | np.isinf(value)
            small = self._where_taken(small)
            suspects += [small] if small.any() else []
        return value

    def _mended(self, node: Node, value: Floats, suspects: list[Any], columns: Floats) -> Floats:
        mask = ~np.isfinite(value)
        for suspect in suspects:
            mask |= suspect
        places = np.flatnonzero(self._where_taken(mask))
        if not places.size:
            return value
        rows, points = np.divmod(places, value.shape[-1])
        variables = self._hazards.parts[id(node)]
        bounds = _Bounds(columns, points, self._hazards.divisors)
        error = bounds.of(node, rows)[1]
        floats = value.take(places)
        is_failed = ~np.isfinite(floats) | bounds.is_lost | bounds.is_undefined
        doubtful = np.flatnonzero(is_failed | (error > _TOLERANCE * np.abs(floats)))
        if not doubtful.size:
            return value
        # What the budget does not reach must not pass for a value.
        was_finite = np.isfinite(floats)
        floats[bounds.is_lost & was_finite] = np.nan
        worst_first = np.argsort(-np.where(is_failed, np.inf, error)[doubtful], kind="stable")
        axes = range(self._dim) if ALL in variables else sorted(v for v in variables if v >= 0)
        for entry in doubtful[worst_first].tolist():
            point, row = columns[:, points[entry]], int(rows[entry])
            own = (point[row] if COORDINATE in variables else None, row * (INDEX in variables))
            key = (id(node), *own, point[axes].tobytes())
            if key not in self._known:
                if self._steps > _MAX_STEPS or self._failures >= _MAX_FAILURES:
                    continue
                used = {*axes, row} if COORDINATE in variables else axes
                coordinates = tuple((axis, float(point[axis])) for axis in sorted(used))
                self._known[key], steps = value_or_limit(node, coordinates, row, self._dim)
                self._steps += steps
                self._failures += not np.isfinite(self._known[key])
            found = self._known[key]
            # A jump such as that of atan(1/x) keeps its value, and a pole keeps its sign.
            if np.isfinite(found) or (np.isinf(found) and was_finite[entry]):
                floats[entry] = found
        value = value.copy()
        value.put(places, floats)
        return value


class _Bounds:
    """Values at chosen points, each with a first-order bound on its rounding error."""

    def __init__(self, columns: Floats, points: Any, divisors: dict[int, float]) -> None:
        self._columns, self._points, self._divisors = columns, points, divisors
        self.is_lost = np.zeros(len(points), bool)  # a divisor is nothing but rounding
        self.is_undefined = np.zeros(len(points), bool)  # a divisor is zero or infinite

    def of(self, node: Node, rows: Any) -> tuple[Any, Any]:
        """`rows` has the axis of x_j for each point, or all axes inside a reduction."""
        value, error = self._step(node, rows)
        is_divisor = id(node) in self._divisors
        if np.ndim(value) == 1 and (is_divisor or is_tangent(node)):
            is_noise = (error > np.abs(value) / 4) & (value != 0) & np.isfinite(value)
            self.is_lost |= is_noise & (is_divisor | (np.abs(value) > 1 / SMALL))
            self.is_undefined |= is_divisor & ((value == 0) | np.isinf(value))
        return value, error

    def _step(self, node: Node, rows: Any) -> tuple[Any, Any]:
        match node:
            case tree.Variable(axis):
                return self._columns[axis, self._points], 0.0
            case tree.Coordinate():
                return self._columns[rows, self._points], 0.0
            case tree.Index():
                return rows + 1.0, 0.0
            case tree.Reduction():
                return self._reduced(node)
        operands = [self.of(operand, rows) for operand in tree.children(node)]
        values = [value for value, _ in operands]
        value = step(node, iter(values), None, rows)
        if isinstance(node, tree.Number) and node.value == float(value):
            return value, 0.0
        error = _EPSILON * np.abs(value)
        if isinstance(node, tree.Sum):
            partial_sums = sum(map(np.abs, values)) if len(values) > 2 else 0.0
            return value, error + _EPSILON * partial_sums + sum(own for _, own in operands)
        if isinstance(node, tree.Product):
            value, error = operands[0]
            for factor, own in operands[1:]:
                error = error * np.abs(factor) + (own + _EPSILON * np.abs(factor)) * np.abs(value)
                value = value * factor
            return value, error
        for place, (operand, own) in enumerate(operands):
            if np.any(own):  # Twice the error, since half a unit may not move a float.
                moved = [*values[:place], operand + 2 * own, *values[place + 1 :]]
                error = error + np.abs(step(node, iter(moved), None, rows) - value)
        return value, error

    def _reduced(self, node: tree.Reduction) -> tuple[Any, Any]:
        shape = len(self._columns), len(self._points)
        terms, errors = self.of(node.body, np.arange(shape[0])[:, None])
        terms, errors = np.broadcast_to(terms, shape), errors + _EPSILON * np.abs(terms)
        value = REDUCTIONS[node.name].reduce(terms, axis=0)
        if node.name == "prod":
            errors = np.abs(value) * np.nan_to_num(errors / np.abs(terms))
        return value, np.broadcast_to(errors, shape).sum(axis=0)
