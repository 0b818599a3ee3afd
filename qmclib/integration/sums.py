"""Applying a rule to a function, in blocks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from qmclib._compiled.sums import polynomial_product_sum, weighted_sum
from qmclib._numerics.enumeration import LatticeNodes, NodeSource, StoredNodes
from qmclib._support.checks import Floats, shown
from qmclib._support.errors import Refusal, Remedy
from qmclib._support.threads import Progress, index_ranges, ordered_map, report
from qmclib.formulas.integrand import Formula
from qmclib.integrands.base import Integrand, coordinate_weights
from qmclib.integrands.calls import (
    DOUBLE_PRECISION,
    Function,
    dimension,
    precision,
    returned_values,
)
from qmclib.integrands.paper import PolynomialProduct
from qmclib.integration.surveys import Survey, surveyed
from qmclib.rules import Rule, checked_rule

MAX_EVALUATIONS = 2**40
_FUSED_NUMBERS_PER_TASK = 2**20
_NUMBERS_PER_TASK = 2**18
_MOST_VALUES_KEPT = 2**20
_OVERFLOW = "The weighted sum overflows: scale the integrand or the weights down."

_Task = tuple[int, NodeSource, tuple[int, int]]


@dataclass(frozen=True)
class Integral:
    """What `integrate` returns.

    Attributes
    ----------
    value : float
        The rule's weighted sum.
    evaluations : int
        The number of distinct nodes at which the function was evaluated.

    Notes
    -----
    The quadrature approximation of Section 1 of the paper.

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
    """Σ weight · f and Σ |weight · f| over some nodes. As fractions, they add without rounding."""

    total: Fraction = Fraction(0)
    magnitude: Fraction = Fraction(0)
    evaluations: int = 0
    spacing: float = DOUBLE_PRECISION  # Of the narrowest floats met,
    narrow: int = 0  # and how many values were narrower than float64.
    survey: Survey | None = None

    def __add__(self, other: NodeSum) -> NodeSum:
        surveys = [survey for survey in (self.survey, other.survey) if survey]
        return NodeSum(
            self.total + other.total,
            self.magnitude + other.magnitude,
            self.evaluations + other.evaluations,
            max(self.spacing, other.spacing),
            self.narrow + other.narrow,
            surveys[0] + surveys[1] if len(surveys) == 2 else next(iter(surveys), None),
        )

    @property
    def precision(self) -> float:
        """That of most values: a block of short exact numbers can pass for float32."""
        return self.spacing if 2 * self.narrow > self.evaluations else DOUBLE_PRECISION

    def mean(self, denominator: int) -> float:
        try:
            return float(self.total / denominator)
        except OverflowError:
            raise ValueError(_OVERFLOW) from None

    def rounding_floor(self, denominator: int, dim: int, f: Function) -> float:
        """An estimate of the rounding in the mean: the sum is exact, the values of f are not."""
        relative = max(4.0, math.sqrt(dim)) * float(
            self.magnitude * Fraction(self.precision) / denominator
        )
        return max(relative, getattr(f, "rounding", 0.0))  # A formula knows its own cancellation.


def integrate(
    f: Function, rule: Rule, *, executor: Executor | None = None, progress: Progress | None = None
) -> Integral:
    """Apply one rule to a function.

    Nodes are made in blocks, so memory does not grow with n, and each distinct node is evaluated
    once. Built-in integrands run on all cores. Without an `executor`, your own function is called
    on your thread alone.

    Parameters
    ----------
    f : Function
        From points (m, dim) to values (m,). A value that is not finite is reported with its node.
    rule : Rule
        Of at most 2^40 nodes.
    executor : concurrent.futures.Executor, optional
        Runs the blocks, at most 64 at a time. A task is a range of indices from which the worker
        makes its own points; only a `CustomRule` sends points. The result is the same to the last
        bit with any executor or none.
    progress : Progress, optional
        Called with the finished fraction; an exception raised from it cancels the work.

    Returns
    -------
    Integral
        The value, without an error estimate. For one, use `estimate`.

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
    source = checked_rule(rule)._source
    (result,) = sums_over(f, [source], executor, progress)
    return Integral(result.mean(source.denominator), result.evaluations)


def sums_over(
    f: Function,
    sources: Sequence[NodeSource],
    executor: Executor | None = None,
    progress: Progress | None = None,
    *,
    spread: bool = True,
    survey: bool = False,
) -> list[NodeSum]:
    """The sum over each source. Their tasks form one stream, so no worker idles between them.

    `spread` cuts even a small source into tasks, for the sake of an executor with many workers.
    `survey` also notes the extreme values of each source, and keeps all those of the first.
    """
    for source in sources:
        _check(f, source, executor)
    tasks = (
        _task(number, source, indices)
        for number, source in enumerate(sources)
        for indices in index_ranges(0, source.span, _task_length(f, source, spread))
    )
    # The fused loop keeps no values, and a small polynomial has nothing to show in them.
    is_tame = isinstance(f, PolynomialProduct) and f.is_tame
    run = partial(_run_task, f, survey and not is_tame)
    on_threads = executor is not None or isinstance(f, Integrand | Formula)
    results, done, span = [NodeSum()] * len(sources), 0, sum(source.span for source in sources)
    for number, length, part in (
        ordered_map(run, tasks, executor) if on_threads else map(run, tasks)
    ):
        results[number] += part
        done += length
        report(progress, done / span)
    return results


def _check(f: Function, source: NodeSource, executor: Executor | None) -> None:
    dimension(f, source.dim)
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError(f"executor must be a concurrent.futures.Executor, not {shown(executor)}.")
    check_node_count(source)


def check_node_count(source: NodeSource) -> None:
    if source.span > MAX_EVALUATIONS:
        raise Refusal(
            f"This symmetrized rule has up to {shown(source.span)} nodes, since each dimension "
            f"doubles them; the limit is {shown(MAX_EVALUATIONS)}.",
            Remedy.TENT_RULE,
            "a smaller dimension or n",
        )


def _task_length(f: Function, source: NodeSource, spread: bool) -> int:
    """Indices in one task. It ignores the threads and the executor, so the result does too."""
    if isinstance(f, PolynomialProduct):
        return max(_FUSED_NUMBERS_PER_TASK // max(source.dim, 4), 1024)
    longest = max(_NUMBERS_PER_TASK // source.dim, 16)
    is_cheap = (
        isinstance(f, Integrand) or not spread or (isinstance(f, Formula) and source.span > longest)
    )
    return longest if is_cheap else min(max(source.span // 32, 128), longest)


def _task(number: int, source: NodeSource, indices: tuple[int, int]) -> _Task:
    if isinstance(source, StoredNodes):
        # These points exist only here, so each task carries its own share of them.
        share = StoredNodes(*source.block(*indices), source.denominator)
        return number, share, (0, share.span)
    return number, source, indices


def _run_task(f: Function, survey: bool, task: _Task) -> tuple[int, int, NodeSum]:
    number, source, (start, stop) = task
    keep = number == 0 and source.denominator <= _MOST_VALUES_KEPT
    return number, stop - start, _sum_range(f, source, (start, stop), survey, keep)


def _sum_range(
    f: Function, source: NodeSource, indices: tuple[int, int], survey: bool, keep: bool
) -> NodeSum:
    # Scaling by a power of two is exact, and keeps the sum finite where the mean is.
    doublings = source.denominator.bit_length()
    scale = 2.0**-doublings
    total, spacing, seen = math.nan, DOUBLE_PRECISION, None
    if isinstance(f, PolynomialProduct) and isinstance(source, LatticeNodes) and not survey:
        total, correction, magnitude, count = polynomial_product_sum(
            source.numbering, *indices, f.polynomial, coordinate_weights(f.dim, f.w), scale
        )
    if not math.isfinite(total):  # Not fused, or this path must find the node to blame.
        points, weights = source.block(*indices, "F" if isinstance(f, Formula) else "C")
        count = len(weights)
        if count == 0:
            return NodeSum()
        is_ours = isinstance(f, Integrand | Formula)
        # Another's function may write into its argument.
        returned = returned_values(f, points.copy() if survey and not is_ours else points)
        values = returned.astype(np.float64, order="C")
        spacing = spacing if is_ours else precision(returned)
        total, correction, magnitude = weighted_sum(values, weights, scale)
        if not math.isfinite(magnitude):
            # Made again, because the integrand may have written into its argument.
            raise _blame(source.block(*indices)[0], values)
        seen = surveyed(values, points, keep=keep) if survey else None
    exact, narrow = Fraction(total) + Fraction(correction), count * (spacing > DOUBLE_PRECISION)
    return NodeSum(
        exact * 2**doublings, Fraction(magnitude) * 2**doublings, count, spacing, narrow, seen
    )


def _blame(points: Floats, values: Floats) -> ValueError:
    bad = np.flatnonzero(~np.isfinite(values))
    if len(bad) == 0:
        return ValueError(_OVERFLOW)
    node = points[bad[0]]
    place = ", ".join(map(repr, node[:12].tolist())) + ", ..." * (len(node) > 12)
    message = f"The integrand is {values[bad[0]]} at the node ({place})."
    if np.isin(node, (0.0, 1.0)).any():
        reason = "That node is on the boundary of the cube. If the integrand is infinite there:"
        return Refusal(f"{message} {reason}", Remedy.SHIFT_RULE)
    return ValueError(f"{message} It must be finite at every node.")
