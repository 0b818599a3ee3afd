"""An evaluation that detects where float64 fails, as at and near 0/0, and recomputes those values.

It has three stages, each of which sees fewer points than the one before:

1. All points are evaluated in float64. A point is *suspect* if its value is not finite or if a
   divisor is small there. This costs one comparison for each divisor and one test of the result.
2. At the suspect points, a running error bound shows whether the value is accurate after all.
3. The remaining values are recomputed in multiple precision, as limits if need be.

`singularity_analysis` defines the terms *divisor*, *singular part* and *monitored*.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from qmclib._support.checks import Floats, Integers
from qmclib.formulas import tree
from qmclib.formulas.budget import Budget, CostlyFormulaError, shared_budget
from qmclib.formulas.float_arithmetic import apply_node
from qmclib.formulas.numerical_limits import value_or_limit
from qmclib.formulas.running_error import RunningErrorBound
from qmclib.formulas.singularity_analysis import (
    SMALL_DIVISOR,
    USES_ALL_AXES,
    USES_COORDINATE,
    USES_INDEX,
    SingularityAnalysis,
    is_trigonometric_quotient,
)
from qmclib.formulas.tree import Node

# A value is recomputed if its relative error bound exceeds this, which is about nine digits. The
# tolerance is a heuristic: a smaller one would send more points to the slow multiple precision.
_RELATIVE_TOLERANCE = 2.0**-30
# A call that shares no budget gets a larger one, since no other stage follows it.
_STEPS_OF_ONE_CALL = 400_000
# A single call that has spent its budget keeps a float64 value whose relative error bound is below
# this, which is about six digits. Any worse value makes it refuse.
_FALLBACK_TOLERANCE = 2.0**-20
# A call stops recomputing a part after this many points that turned out to have no finite limit.
_MAX_FAILURES = 64
# After so many points, their least cost predicts whether the budget can suffice for the others. A
# run of failures must be able to end first, so this exceeds `_MAX_FAILURES`.
_POINTS_FOR_FORECAST = 128


class GuardedEvaluator:
    """The evaluation of one formula at one array of points.

    In its methods, `suspects` is a list of Boolean masks over the points. It collects the suspect
    points of the innermost singular part that contains the node.
    """

    def __init__(self, analysis: SingularityAnalysis, dim: int) -> None:
        self._analysis = analysis
        self._dim = dim
        self._index = np.arange(1.0, dim + 1)[:, None]
        self._precise_values: dict[tuple[int, bytes], float] = {}
        shared = shared_budget()
        self._budget = shared or Budget(_STEPS_OF_ONE_CALL)
        # An adaptive method would take the errors of unrepaired values for features of f.
        self._fallback_tolerance = _RELATIVE_TOLERANCE if shared else _FALLBACK_TOLERANCE
        self._failures: Counter[int] = Counter()
        # Inside a branch of an "if", this mask marks the points at which that branch is taken.
        self._branch_mask: Any = None

    def evaluate(self, points: Floats, block_size: int) -> Floats:
        """Return the values at the points, working on `block_size` points at a time."""
        analysis = self._analysis
        root = analysis.root
        may_be_singular = id(root) in analysis.singular_parts
        needs_checks = may_be_singular or id(root) in analysis.monitored
        if not needs_checks and (program := analysis.programs.get(root, self._dim)):
            # A program makes no large temporary arrays, so it needs no blocks.
            return program.run(points.T)

        values = np.empty(len(points))
        is_suspect = np.zeros(len(points), bool)
        for start in range(0, len(points), block_size):
            block = slice(start, start + block_size)
            columns = points[block].T
            if analysis.has_reduction:
                columns = np.ascontiguousarray(columns)
            suspects: list[Any] = []
            values[block] = self._apply(root, columns, suspects)
            for mask in suspects:
                is_suspect[block] |= mask

        # Suspect points are usually few, so those of all blocks are corrected together.
        if may_be_singular:
            positions = np.flatnonzero(is_suspect | ~np.isfinite(values))
            for start in range(0, len(positions), block_size):
                batch = positions[start : start + block_size]
                values[batch] = self._correct(root, values[batch], [True], points[batch].T)
        return values

    def _evaluate_operand(self, node: Node, columns: Floats, suspects: list[Any]) -> Any:
        """Evaluate a subtree, correct it if it is a singular part, and check it if it divides."""
        if id(node) not in self._analysis.monitored:
            return self._apply(node, columns, [])
        if id(node) in self._analysis.singular_parts:
            inner_suspects: list[Any] = []
            value = self._apply(node, columns, inner_suspects)
            if inner_suspects or not np.isfinite(value).all():
                value = self._correct(node, value, inner_suspects, columns)
        else:
            value = self._apply(node, columns, suspects)

        threshold = self._analysis.divisor_thresholds.get(id(node))
        # The negated comparison also holds if the minimum is NaN.
        if threshold is not None and not (minimum := value.min()) > threshold:
            if minimum >= 0:
                is_small = value <= threshold
            else:
                is_small = (np.abs(value) <= threshold) | np.isinf(value)
            self._add_suspects(suspects, is_small)
        return value

    def _apply(self, node: Node, columns: Floats, suspects: list[Any]) -> Any:
        """Apply the node's operation to its checked operands, without correcting the result."""
        if id(node) not in self._analysis.monitored:
            program = self._analysis.programs.get(node, self._dim)
            if program is not None:
                return program.run(columns)
        if isinstance(node, tree.Call) and node.name == "if":
            operands = self._evaluate_if_operands(node, columns, suspects)
        else:
            operands = (
                self._evaluate_operand(operand, columns, suspects)
                for operand in tree.children(node)
            )
        value = apply_node(node, operands, columns, self._index)
        if is_trigonometric_quotient(node):  # A large value means that its divisor is small.
            self._add_suspects(suspects, np.abs(value) > 1 / SMALL_DIVISOR)
        return value

    def _evaluate_if_operands(
        self, node: tree.Call, columns: Floats, suspects: list[Any]
    ) -> Iterator[Any]:
        """Yield the condition and both branches. A branch is checked only where it is taken."""
        outer_mask = self._branch_mask
        condition = self._evaluate_operand(node.arguments[0], columns, suspects)
        yield condition
        masks = (condition > 0, condition == 0)
        for branch, is_taken in zip(node.arguments[1:], masks, strict=True):
            self._branch_mask = is_taken if outer_mask is None else is_taken & outer_mask
            value = self._evaluate_operand(branch, columns, suspects)
            self._branch_mask = outer_mask
            yield value

    def _restrict_to_branch(self, mask: Any) -> Any:
        """Clear the mask at the points where the current branch of an "if" is not taken."""
        if self._branch_mask is None:
            return mask
        restricted = mask & self._branch_mask
        # If only the condition depends on j, a point counts when any j takes the branch.
        return restricted.any(axis=0) if np.ndim(restricted) > np.ndim(mask) else restricted

    def _add_suspects(self, suspects: list[Any], mask: Any) -> None:
        mask = self._restrict_to_branch(mask)
        if mask.any():
            suspects.append(mask)

    def _correct(self, part: Node, values: Floats, suspects: list[Any], columns: Floats) -> Floats:
        """Return the values of a singular part, with the inaccurate ones recomputed.

        `values` has shape (m,), or (dim, m) if the part depends on j.
        """
        is_suspect = ~np.isfinite(values)
        for mask in suspects:
            is_suspect |= mask
        positions = np.flatnonzero(self._restrict_to_branch(is_suspect))
        if not positions.size:
            return values

        rows, point_indices = np.divmod(positions, values.shape[-1])
        bound = RunningErrorBound(columns, point_indices, self._analysis.divisor_thresholds)
        _, errors = bound.evaluate(part, rows)
        suspect_values = values.take(positions)
        was_finite = np.isfinite(suspect_values)
        has_failed = ~was_finite | bound.divisor_is_noise | bound.divisor_is_singular
        is_inaccurate = errors > _RELATIVE_TOLERANCE * np.abs(suspect_values)
        if not (has_failed | is_inaccurate).any():
            return values

        is_essential = has_failed | (errors > self._fallback_tolerance * np.abs(suspect_values))
        # If no value is found, a quotient by rounding noise must not be taken for one.
        suspect_values[bound.divisor_is_noise & was_finite] = np.nan
        worst_first = np.lexsort((-np.where(has_failed, np.inf, errors), ~is_essential))
        entries = worst_first[(has_failed | is_inaccurate)[worst_first]]
        precise = self._recompute(
            part, columns, point_indices[entries], rows[entries], int(is_essential.sum())
        )
        # A jump, such as that of atan(1/x), keeps its float64 value. So does a value that is
        # infinite already, because the search for a limit does not find the sign of a pole.
        is_better = np.isfinite(precise) | (np.isinf(precise) & was_finite[entries])
        suspect_values[entries[is_better]] = precise[is_better]
        values = values.copy()
        values.put(positions, suspect_values)
        return values

    def _recompute(
        self, part: Node, columns: Floats, indices: Integers, rows: Integers, essential: int
    ) -> Floats:
        """Return the precise values or limits of a singular part, with NaN where there is none.

        The points are `columns[:, indices]`, and x_j is the coordinate on the axis in `rows`. If
        the budget does not suffice for the first `essential` points, an error is raised.
        """
        variables = self._analysis.singular_parts[id(part)]
        if USES_ALL_AXES in variables:
            axes = list(range(self._dim))
        else:
            axes = sorted(variable for variable in variables if variable >= 0)
        # A key holds only what the part depends on, so that many points can share one result.
        points, point_labels = np.unique(indices, return_inverse=True)
        point_keys = columns[np.ix_(np.array(axes, np.int64), points)].T
        row_keys = np.zeros((len(indices), 2))
        if USES_COORDINATE in variables:
            row_keys[:, 0] = columns[rows, indices]
        if USES_INDEX in variables:
            row_keys[:, 1] = rows
        shared_labels = _distinct_rows(point_keys)[1][point_labels]
        firsts, labels = _distinct_rows(np.column_stack([shared_labels, row_keys]))

        results = np.full(len(firsts), np.nan)
        pending = {}
        for label in np.argsort(firsts).tolist():
            entry = firsts[label]
            key = id(part), point_keys[point_labels[entry]].tobytes() + row_keys[entry].tobytes()
            if key in self._precise_values:
                results[label] = self._precise_values[key]
            else:
                pending[label] = key
        essential_left = int((firsts[list(pending)] < essential).sum())
        least_steps = math.inf
        for done, (label, key) in enumerate(pending.items()):
            if self._failures[id(part)] >= _MAX_FAILURES:
                break
            needed = least_steps * (essential_left - done) if done >= _POINTS_FOR_FORECAST else 0
            if self._budget.remaining < max(needed, 0):
                if done < essential_left:
                    raise CostlyFormulaError
                break
            point, row = columns[:, indices[firsts[label]]], int(rows[firsts[label]])
            used_axes = {*axes, row} if USES_COORDINATE in variables else axes
            coordinates = tuple((axis, float(point[axis])) for axis in sorted(used_axes))
            value, steps = value_or_limit(part, coordinates, row, self._dim)
            results[label] = self._precise_values[key] = value
            self._budget.spend(steps)
            least_steps = min(least_steps, steps)
            self._failures[id(part)] += not math.isfinite(value)
        return np.asarray(results[labels])


def _distinct_rows(table: Floats) -> tuple[Integers, Integers]:
    """Return where each distinct row first occurs, and for every row the number of its kind."""
    if not table.shape[1]:
        return np.zeros(1, np.int64), np.zeros(len(table), np.int64)
    as_bytes = np.ascontiguousarray(table).view(f"V{table.itemsize * table.shape[1]}").ravel()
    return np.unique(as_bytes, return_index=True, return_inverse=True)[1:]
