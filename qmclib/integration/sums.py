"""Applying a quadrature rule to a function, one block of nodes at a time.

A *node source* generates the nodes of a rule and their weights for any range of indices. Its
weights are numerators, which are divided by its `denominator` only at the end. A *task* is one such
range of one source. Each task is summed with compensation, and the results of the tasks are added
exactly. A sum can carry a *survey*, which records the extreme values of f.
"""

from __future__ import annotations

import math
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from qmclib._compiled.nodes import scratch_for
from qmclib._compiled.sums import polynomial_product_sum, weighted_sum
from qmclib._numerics.enumeration import LatticeNodes, NodeSource, StoredNodes
from qmclib._support.checks import Floats, short_repr
from qmclib._support.errors import InputError, Remedy
from qmclib._support.progress import Progress, report_progress
from qmclib._support.threads import index_ranges, ordered_map
from qmclib.formulas.budget import shared_budget
from qmclib.formulas.integrand import Formula
from qmclib.integrands.base import coordinate_weights
from qmclib.integrands.calls import FLOAT64_EPSILON, Function, detect_precision, resolve_dimension
from qmclib.integrands.paper import PolynomialProduct
from qmclib.integration.pieces import (
    Composite,
    Evaluator,
    is_built_in,
    join_pieces,
    limited_piece_count,
    original_function,
    piece_count,
    piece_ranges,
    prepare_call,
)
from qmclib.integration.surveys import Survey, survey_of
from qmclib.rules import Rule, checked_rule, node_source

# A rule with more nodes than this would not finish in a reasonable time. Only symmetrization can
# produce so many.
MAX_EVALUATIONS = 2**40

# The sizes of tasks are heuristics. Large tasks spend less on overhead, and small ones use less
# memory and divide the work more evenly. An ordinary task holds 2 MB of coordinates.
_COORDINATES_PER_TASK = 2**18
_MIN_TASK_LENGTH = 16
# The fused loop, which generates nodes and sums a polynomial product in one pass, is much faster
# for each coordinate. Its tasks are therefore longer.
_COORDINATES_PER_FUSED_TASK = 2**20
_MIN_FUSED_TASK_LENGTH = 1024
# A node also has a cost that does not depend on the dimension, so it counts as at least this many
# coordinates.
_MIN_COORDINATES_PER_NODE = 4
# A user's function may be slow, so its source is divided into about this many tasks, unless they
# would be shorter than the given length.
_USER_TASKS_PER_SOURCE = 32
_MIN_USER_TASK_LENGTH = 128

# A survey stores all values of a source only up to this many, which take 8 MB.
_MAX_STORED_VALUES = 2**20
# Even in few dimensions, a value of f is assumed to be off by this many units of its precision.
_MIN_ROUNDING_UNITS = 4.0
# An error message quotes at most this many coordinates of a node, so that it stays readable.
_MAX_QUOTED_COORDINATES = 12
_OVERFLOW_MESSAGE = "The weighted sum overflows float64. Scale the integrand or the weights down."


class _Task(NamedTuple):
    source_number: int
    source: NodeSource
    start: int
    stop: int

    @property
    def length(self) -> int:
        return self.stop - self.start


@dataclass(frozen=True)
class Integral:
    """The result of `integrate`.

    Attributes
    ----------
    value : float
        The weighted sum of the function's values at the nodes of the rule.
    evaluations : int
        The number of distinct nodes at which the function was evaluated.

    Notes
    -----
    This is the quadrature approximation in Section 1 of the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> q.integrate(q.formula("x", dim=1), q.PlainRule(q.Lattice([1], n=4)))
    Integral(value=0.375, evaluations=4)
    """

    value: float
    evaluations: int


@dataclass(frozen=True)
class NodeSum:
    """The weighted sum of f over some nodes, with what is needed to judge its accuracy.

    The sums are fractions, so that adding two of them causes no rounding error.
    """

    #: The sum Σ weight · f.
    total: Fraction = Fraction(0)
    #: The sum Σ |weight · f|.
    magnitude: Fraction = Fraction(0)
    evaluations: int = 0
    #: The machine epsilon of the least precise values that f returned.
    largest_epsilon: float = FLOAT64_EPSILON
    #: The number of values that were less precise than float64.
    low_precision_count: int = 0
    survey: Survey | None = None
    #: If f has several results at each point, these are the sums of all but the first.
    other_results: tuple[NodeSum, ...] = ()

    def __add__(self, other: NodeSum) -> NodeSum:
        survey = self.survey or other.survey
        if self.survey and other.survey:
            survey = self.survey + other.survey
        return NodeSum(
            self.total + other.total,
            self.magnitude + other.magnitude,
            self.evaluations + other.evaluations,
            max(self.largest_epsilon, other.largest_epsilon),
            self.low_precision_count + other.low_precision_count,
            survey,
            tuple(
                a + b
                for a, b in zip_longest(
                    self.other_results, other.other_results, fillvalue=NodeSum()
                )
            ),
        )

    @property
    def precision(self) -> float:
        """The machine epsilon of the majority of the values.

        A majority is required because one block of exact numbers with short mantissas can be
        mistaken for float32.
        """
        if 2 * self.low_precision_count > self.evaluations:
            return self.largest_epsilon
        return FLOAT64_EPSILON

    def mean(self, denominator: int) -> float:
        try:
            return float(self.total / denominator)
        except OverflowError:
            raise ValueError(_OVERFLOW_MESSAGE) from None

    def rounding_floor(self, denominator: int, dim: int, f: Function) -> float:
        """Estimate the rounding error of the mean, which comes from the values of f."""
        rounding_units = max(_MIN_ROUNDING_UNITS, math.sqrt(dim))
        unit = float(self.magnitude * Fraction(self.precision) / denominator)
        # A formula estimates its own rounding error, which cancellation can make much larger.
        return max(rounding_units * unit, getattr(f, "rounding", 0.0))


def integrate(
    f: Function, rule: Rule, *, executor: Executor | None = None, progress: Progress | None = None
) -> Integral:
    """Approximate the integral of a function over the unit cube by one quadrature rule.

    The nodes are generated in blocks, so memory does not grow with n, and each distinct node is
    evaluated once. Built-in integrands and formulas run on all cores. Without an `executor`, your
    own function is called only on your own thread.

    Parameters
    ----------
    f : Function
        The integrand, which maps points of shape (m, dim) to values of shape (m,). A value that is
        not finite raises a `ValueError` that names the node.
    rule : Rule
        The quadrature rule, which may have at most 2^40 nodes.
    executor : concurrent.futures.Executor, optional
        An executor that runs the tasks, up to 64 at a time. Your own function may be slow, so even
        a small rule is then divided into about that many tasks. A task is a range of indices, from
        which the worker generates its own points; only a `CustomRule` sends points. The result is
        the same to the last bit with any executor and with none.
    progress : Progress, optional
        A function that receives the finished fraction. If it raises, the work is cancelled.

    Returns
    -------
    Integral
        The value and the number of evaluations. For an error estimate, use `estimate`.

    Notes
    -----
    Sections 4.1 and 4.2 of the paper define the tent and the symmetrized rule.

    Examples
    --------
    >>> import qmclib as q
    >>> f = q.integrands.g(dim=8, w=0.9)
    >>> result = q.integrate(f, q.TentRule(q.published("hkkn", dim=8)))
    >>> print(f"{abs(result.value - f.exact):.1e}", result.evaluations)
    2.8e-13 524289
    """
    source = node_source(checked_rule(rule))
    (result,) = weighted_sums(f, [source], executor, progress)
    return Integral(result.mean(source.denominator), result.evaluations)


def weighted_sums(
    f: Function,
    sources: Sequence[NodeSource],
    executor: Executor | None = None,
    progress: Progress | None = None,
    *,
    divide_finely: bool = True,
    survey: bool = False,
) -> list[NodeSum]:
    """Return the weighted sum of f over each source.

    The tasks of all sources form one stream, so that no worker is idle between two sources. By
    default even a small source is divided up, for the sake of an executor with many workers. With
    `survey`, each sum also records its extreme values, and the first sum stores all its values
    unless they are too many.
    """
    for source in sources:
        resolve_dimension(f, source.dim)
        check_node_count(source)
    check_executor(executor, f)
    lengths = [_task_length(f, source, divide_finely) for source in sources]
    tasks = (
        _make_task(number, source, start, stop)
        for number, (source, length) in enumerate(zip(sources, lengths, strict=True))
        for start, stop in index_ranges(0, source.index_count, length)
    )
    # A survey would rule out the fused loop, and a small polynomial has no heavy tails to find.
    survey = survey and not (isinstance(f, PolynomialProduct) and f.has_moderate_values)
    sums = [NodeSum()] * len(sources)
    index_count = sum(source.index_count for source in sources)
    finished_indices = 0.0

    def advance(length: float) -> None:
        nonlocal finished_indices
        finished_indices += length
        report_progress(progress, min(finished_indices / index_count, 1.0))

    task_count = sum(
        -(-source.index_count // length) for source, length in zip(sources, lengths, strict=True)
    )
    if divide_finely and (pieces := piece_count(f, task_count)) > 1:
        for number, task_sum in _sums_in_pieces(f, list(tasks), pieces, survey, executor, advance):
            sums[number] += task_sum
        return sums

    run: Callable[[_Task], tuple[int, int, NodeSum]] = partial(_run_task, f, survey)
    if executor is None and (budget := shared_budget()):
        run = budget.shared()(run)  # The threads of the pool do not inherit it.
    is_parallel = executor is not None or is_built_in(f)
    results = ordered_map(run, tasks, executor) if is_parallel else map(run, tasks)
    for number, length, task_sum in results:
        sums[number] += task_sum
        advance(length)
    return sums


def check_executor(executor: Executor | None, work: object = None) -> None:
    """Check that this is an executor, and that a process pool can send `work` to its workers."""
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError(
            f"executor must be a concurrent.futures.Executor, not {short_repr(executor)}."
        )
    if isinstance(executor, ProcessPoolExecutor):
        try:
            pickle.dumps(work)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise ValueError(
                "A process pool sends the function to its workers by pickling it, which failed: "
                f"{error}. Define the function, and any limit that is a function, with def at the "
                "top level of a module, not as a lambda or inside another function, and give it "
                "only data that can be pickled. Or use a ThreadPoolExecutor."
            ) from error


def check_node_count(source: NodeSource) -> None:
    if source.index_count > MAX_EVALUATIONS:
        raise InputError(
            f"This symmetrized rule has up to {short_repr(source.index_count)} nodes, since each "
            f"dimension doubles their number, but the limit is {short_repr(MAX_EVALUATIONS)}.",
            Remedy.USE_TENT_RULE,
            "a smaller dimension or n",
        )


def _task_length(f: Function, source: NodeSource, divide_finely: bool) -> int:
    """Return the number of indices in one task.

    This depends neither on the number of threads nor on the executor, so neither does the sum.
    """
    if isinstance(f, PolynomialProduct):
        coordinates = max(source.dim, _MIN_COORDINATES_PER_NODE)
        return max(_COORDINATES_PER_FUSED_TASK // coordinates, _MIN_FUSED_TASK_LENGTH)
    if isinstance(f, Composite):
        coordinates = f.images * max(source.dim, f.width, _MIN_COORDINATES_PER_NODE)
        return max(_COORDINATES_PER_TASK // coordinates, _MIN_TASK_LENGTH)
    longest = max(_COORDINATES_PER_TASK // source.dim, _MIN_TASK_LENGTH)
    if is_built_in(f) or not divide_finely:
        return longest
    return min(max(source.index_count // _USER_TASKS_PER_SOURCE, _MIN_USER_TASK_LENGTH), longest)


def _make_task(source_number: int, source: NodeSource, start: int, stop: int) -> _Task:
    if isinstance(source, StoredNodes):
        # A worker cannot generate stored nodes, so each task carries the ones that it needs.
        block = StoredNodes(*source.block(start, stop), source.denominator)
        return _Task(source_number, block, 0, block.index_count)
    return _Task(source_number, source, start, stop)


def _run_task(f: Function, survey: bool, task: _Task) -> tuple[int, int, NodeSum]:
    """Return the number of the task's source, the task's length, and its sum."""
    task_sum = _task_sum(f, task, survey, lambda call, rows: [_call_unless_empty(call, rows)])
    return task.source_number, task.length, task_sum


def _sums_in_pieces(
    f: Function,
    tasks: list[_Task],
    pieces: int,
    survey: bool,
    executor: Executor | None,
    advance: Callable[[float], None],
) -> Iterator[tuple[int, NodeSum]]:
    """Yield each task's source number and sum, when the tasks are too few to occupy the workers.

    The workers return the values of f on pieces of each task, and these values are summed here.
    """
    counts = [limited_piece_count(pieces, task.length) for task in tasks]
    all_pieces = (
        (task, k, count) for task, count in zip(tasks, counts, strict=True) for k in range(count)
    )
    from_workers = ordered_map(partial(_run_piece, f), all_pieces, executor) if executor else None

    def evaluate(
        length: int, count: int, call: Evaluator, rows: Floats
    ) -> Iterator[np.ndarray | None]:
        # Progress is counted in indices, and a task may have more or fewer rows than indices.
        ranges = zip(piece_ranges(len(rows), count), piece_ranges(length, count), strict=True)
        for row_range, (start, stop) in ranges:
            if from_workers:
                yield next(from_workers)
            else:
                yield _call_unless_empty(call, rows[slice(*row_range)])
            advance(stop - start)

    for task, count in zip(tasks, counts, strict=True):
        yield task.source_number, _task_sum(f, task, survey, partial(evaluate, task.length, count))


def _run_piece(f: Function, piece: tuple[_Task, int, int]) -> np.ndarray | None:
    """Return the values of f on the k-th of `count` pieces of a task."""
    task, k, count = piece
    points, _ = task.source.block(task.start, task.stop)
    call, rows, _ = prepare_call(f, points)
    start, stop = list(piece_ranges(len(rows), count))[k]
    return _call_unless_empty(call, rows[start:stop])


def _call_unless_empty(call: Evaluator, rows: Floats) -> np.ndarray | None:
    return call(rows) if len(rows) else None


def _task_sum(
    f: Function,
    task: _Task,
    survey: bool,
    evaluate: Callable[[Evaluator, Floats], Iterable[np.ndarray | None]],
) -> NodeSum:
    """Return the sum over one task. `evaluate` gives the values of f, in one or more pieces."""
    source_number, source, start, stop = task
    # Scaling by a power of two is exact, and it keeps the sum finite whenever the mean is finite.
    exponent = source.denominator.bit_length()
    scale = 2.0**-exponent

    def unscaled(total: float, correction: float, magnitude: float) -> tuple[Fraction, Fraction]:
        factor = 2**exponent
        return (Fraction(total) + Fraction(correction)) * factor, Fraction(magnitude) * factor

    if isinstance(f, PolynomialProduct) and isinstance(source, LatticeNodes) and not survey:
        numbering, factor_weights = source.numbering, coordinate_weights(f.dim, f.w)
        total, correction, magnitude, count = polynomial_product_sum(
            numbering, start, stop, f.polynomial, factor_weights, scale, scratch_for(numbering)
        )
        # If the sum is not finite, the general code below finds the node that is responsible.
        if math.isfinite(total):
            return NodeSum(*unscaled(total, correction, magnitude), count)

    # A formula works on one coordinate at a time, so it prefers contiguous columns.
    is_formula = isinstance(original_function(f), Formula)
    points, weights = source.block(start, stop, "F" if is_formula else "C")
    call, rows, context = prepare_call(f, points)
    # Empty pieces are consumed too, so that the stream of results from the workers stays in step.
    pieces = list(evaluate(call, rows))
    if not len(points):
        return NodeSum()
    returned = join_pieces(pieces)
    epsilon = FLOAT64_EPSILON if is_built_in(f) else detect_precision(returned)
    low_precision_count = len(rows) if epsilon > FLOAT64_EPSILON else 0
    if isinstance(f, Composite):
        results = f.results(returned, context)
        integrand_count = f.surveyed
    else:
        results = returned.astype(np.float64, order="C")[None]
        integrand_count = 1
    store_values = source_number == 0 and source.denominator <= _MAX_STORED_VALUES and not context

    sums = []
    for result_number, values in enumerate(results):
        total, correction, magnitude = weighted_sum(values, weights, scale)
        if not math.isfinite(magnitude):
            raise _not_finite_error(points, values)
        result_survey = None
        if survey and result_number < integrand_count:
            result_survey = survey_of(values, points, store_values=store_values)
        exact_sums = unscaled(total, correction, magnitude)
        sums.append(NodeSum(*exact_sums, len(rows), epsilon, low_precision_count, result_survey))
    return replace(sums[0], other_results=tuple(sums[1:])) if len(sums) > 1 else sums[0]


def _not_finite_error(points: Floats, values: Floats) -> ValueError:
    """Return the error for a sum that is not finite. It names the first node at fault, if any."""
    not_finite = np.flatnonzero(~np.isfinite(values))
    if len(not_finite) == 0:
        return ValueError(_OVERFLOW_MESSAGE)
    node = points[not_finite[0]]
    coordinates = ", ".join(map(repr, node[:_MAX_QUOTED_COORDINATES].tolist()))
    if len(node) > _MAX_QUOTED_COORDINATES:
        coordinates += ", ..."
    message = f"The integrand is {values[not_finite[0]]} at the node ({coordinates})."
    if np.isin(node, (0.0, 1.0)).any():
        reason = "That node is on the boundary of the cube. If the integrand is infinite there:"
        return InputError(f"{message} {reason}", Remedy.SHIFT_RULE)
    return ValueError(f"{message} It must be finite at every node.")
