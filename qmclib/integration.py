"""Applying a rule to a function, in blocks."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from qmclib._checks import Floats, shown
from qmclib._compiled.sums import polynomial_product_sum, weighted_sum
from qmclib._enumeration import LatticeNodes, NodeSource, StoredNodes
from qmclib._threads import Progress, index_ranges, ordered_map
from qmclib.integrands.base import Function, Integrand, coordinate_weights
from qmclib.integrands.paper import PolynomialProduct
from qmclib.rules import Rule, checked_rule

MAX_EVALUATIONS = 2**40
_FUSED_NUMBERS_PER_TASK = 2**20
_NUMBERS_PER_TASK = 2**18
_OVERFLOW = "The weighted sum overflows: scale the integrand or the weights down."

_Task = tuple[int, NodeSource, tuple[int, int]]


@dataclass(frozen=True)
class Integral:
    value: float
    evaluations: int


@dataclass(frozen=True)
class Sum:
    """Σ weight · f and Σ |weight · f| over some nodes. As fractions, they add without rounding."""

    total: Fraction = Fraction(0)
    magnitude: Fraction = Fraction(0)
    evaluations: int = 0

    def __add__(self, other: "Sum") -> "Sum":
        return Sum(
            self.total + other.total,
            self.magnitude + other.magnitude,
            self.evaluations + other.evaluations,
        )

    def mean(self, denominator: int) -> float:
        try:
            return float(self.total / denominator)
        except OverflowError:
            raise ValueError(_OVERFLOW) from None

    def rounding_floor(self, denominator: int, dim: int, f: Function) -> float:
        """An estimate of the rounding in the mean: the sum is exact, the values of f are not."""
        relative = max(4.0, math.sqrt(dim)) * float(self.magnitude / (denominator << 52))
        return max(relative, getattr(f, "rounding", 0.0))  # A formula knows its own cancellation.


def integrate(
    f: Function, rule: Rule, *, executor: Executor | None = None, progress: Progress | None = None
) -> Integral:
    """Apply `rule` to `f`, a function from points (m, dim) to values (m,).

    Each distinct node is evaluated once. The result is the same to the last bit on any number of
    threads and on any `executor`. Without one, your own function is called on this thread only.

    >>> from qmclib import Lattice, TentRule
    >>> integrate(lambda x: x[:, 0], TentRule(Lattice([1], n=4)))
    Integral(value=0.5, evaluations=3)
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
) -> list[Sum]:
    """The sum over each source. Their tasks form one stream, so no worker idles between them.

    `spread` cuts even a small source into tasks, for the sake of an executor with many workers.
    """
    for source in sources:
        _check(f, source, executor)
    tasks = (
        _task(number, source, indices)
        for number, source in enumerate(sources)
        for indices in index_ranges(0, source.span, _task_length(f, source, spread))
    )
    run = partial(_run_task, f)
    on_threads = executor is not None or isinstance(f, Integrand)
    results, done, span = [Sum()] * len(sources), 0, sum(source.span for source in sources)
    for number, length, part in (
        ordered_map(run, tasks, executor) if on_threads else map(run, tasks)
    ):
        results[number] += part
        done += length
        if progress:
            progress(done / span)
    return results


def _check(f: Function, source: NodeSource, executor: Executor | None) -> None:
    if not callable(f):
        raise ValueError(
            f"The integrand must be a function, not {shown(f)}: for text, use formula(text, dim)."
        )
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError(f"executor must be a concurrent.futures.Executor, not {shown(executor)}.")
    dim = getattr(f, "dim", None)
    if isinstance(dim, int) and dim != source.dim:
        raise ValueError(
            f"The integrand has {dim} dimensions, but the rule has {source.dim}: make them equal."
        )
    if source.span > MAX_EVALUATIONS:
        raise ValueError(
            f"This symmetrized rule has up to {shown(source.span)} nodes, since each dimension "
            f"doubles them; the limit is {shown(MAX_EVALUATIONS)}. Use TentRule, or a smaller "
            "dimension or n."
        )


def _task_length(f: Function, source: NodeSource, spread: bool) -> int:
    """Indices in one task. It ignores the threads and the executor, so the result does too."""
    if isinstance(f, PolynomialProduct):
        return max(_FUSED_NUMBERS_PER_TASK // max(source.dim, 4), 1024)
    longest = max(_NUMBERS_PER_TASK // source.dim, 16)
    is_cheap = isinstance(f, Integrand) or not spread
    return longest if is_cheap else min(max(source.span // 32, 128), longest)


def _task(number: int, source: NodeSource, indices: tuple[int, int]) -> _Task:
    if isinstance(source, StoredNodes):
        # These points exist only here, so each task carries its own share of them.
        share = StoredNodes(*source.block(*indices), source.denominator)
        return number, share, (0, share.span)
    return number, source, indices


def _run_task(f: Function, task: _Task) -> tuple[int, int, Sum]:
    number, source, (start, stop) = task
    return number, stop - start, _sum_range(f, source, (start, stop))


def _sum_range(f: Function, source: NodeSource, indices: tuple[int, int]) -> Sum:
    # Scaling by a power of two is exact, and keeps the sum finite where the mean is.
    doublings = source.denominator.bit_length()
    scale = 2.0**-doublings
    total = math.nan
    if isinstance(f, PolynomialProduct) and isinstance(source, LatticeNodes):
        total, correction, magnitude, count = polynomial_product_sum(
            source.layout, *indices, f.polynomial, coordinate_weights(f.dim, f.w), scale
        )
    if not math.isfinite(total):  # Not fused, or this path must find the node to blame.
        points, weights = source.block(*indices)
        count = len(weights)
        if count == 0:
            return Sum()
        values = checked_values(f, points)
        total, correction, magnitude = weighted_sum(values, weights, scale)
        if not math.isfinite(magnitude):
            # Made again, because the integrand may have written into its argument.
            raise ValueError(_blame(source.block(*indices)[0], values))
    exact = Fraction(total) + Fraction(correction)
    return Sum(exact * 2**doublings, Fraction(magnitude) * 2**doublings, count)


def checked_values(f: Function, points: Floats) -> Floats:
    count = len(points)
    with np.errstate(all="ignore"):  # A value that is not finite gets its own message.
        values = np.asarray(f(points))
    if values.shape not in ((count,), (count, 1)):
        raise ValueError(
            f"The integrand returned shape {values.shape} for points of shape {points.shape}, "
            f"but must return ({count},): one value for each row."
        )
    if values.dtype.kind not in "biuf":
        raise ValueError(
            f"The integrand returned {values.dtype} values, but must return real numbers. "
            "Integrate real and imaginary parts apart."
        )
    return values.astype(np.float64, order="C").reshape(count)


def _blame(points: Floats, values: Floats) -> str:
    bad = np.flatnonzero(~np.isfinite(values))
    if len(bad) == 0:
        return _OVERFLOW
    node = points[bad[0]]
    place = ", ".join(map(repr, node[:12].tolist())) + ", ..." * (len(node) > 12)
    message = f"The integrand is {values[bad[0]]} at the node ({place})."
    if np.isin(node, (0.0, 1.0)).any():
        return (
            f"{message} That node is on the boundary of the cube. If the integrand is infinite "
            "there, shift the rule: use estimate, or give the rule a shift."
        )
    return f"{message} It must be finite at every node."
