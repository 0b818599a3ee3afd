"""Applying a rule to a function, in blocks."""

import math
from collections.abc import Iterator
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
    result = sum_over(f, source, executor, progress)
    return Integral(float(result.total / source.denominator), result.evaluations)


def sum_over(
    f: Function,
    source: NodeSource,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Sum:
    _check(f, source, executor)
    length = _task_length(f, source)
    ranges = index_ranges(0, source.span, length)
    parts: Iterator[Sum]
    if executor is not None and isinstance(source, StoredNodes):
        # These points exist only here, so each task carries its own share of them.
        shares = (StoredNodes(*source.block(*part), source.denominator) for part in ranges)
        parts = ordered_map(partial(_sum_share, f), shares, executor)
    elif executor is not None or isinstance(f, Integrand):
        parts = ordered_map(partial(_sum_range, f, source), ranges, executor)
    else:
        parts = map(partial(_sum_range, f, source), ranges)
    result = Sum()
    for done, part in enumerate(parts, 1):
        result += part
        if progress:
            progress(min(done * length / source.span, 1.0))
    return result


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


def _task_length(f: Function, source: NodeSource) -> int:
    """Indices in one task. It ignores the threads and the executor, so the result does too."""
    if isinstance(f, PolynomialProduct):
        return max(_FUSED_NUMBERS_PER_TASK // max(source.dim, 4), 1024)
    # Small rules are cut too, so that a costly integrand is spread over the workers.
    return min(max(source.span // 32, 128), max(_NUMBERS_PER_TASK // source.dim, 16))


def _sum_share(f: Function, share: StoredNodes) -> Sum:
    return _sum_range(f, share, (0, share.span))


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
        values = _evaluate(f, points)
        total, correction, magnitude = weighted_sum(values, weights, scale)
        if not math.isfinite(magnitude):
            # Made again, because the integrand may have written into its argument.
            raise ValueError(_blame(source.block(*indices)[0], values))
    exact = Fraction(total) + Fraction(correction)
    return Sum(exact * 2**doublings, Fraction(magnitude) * 2**doublings, count)


def _evaluate(f: Function, points: Floats) -> Floats:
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
        return "The weighted sum overflows: scale the integrand or the weights down."
    node = points[bad[0]]
    place = ", ".join(map(repr, node[:12].tolist())) + ", ..." * (len(node) > 12)
    message = f"The integrand is {values[bad[0]]} at the node ({place})."
    if np.isin(node, (0.0, 1.0)).any():
        return (
            f"{message} That node is on the boundary of the cube. If the integrand is infinite "
            "there, shift the rule: use estimate, or give the rule a shift."
        )
    return f"{message} It must be finite at every node."
