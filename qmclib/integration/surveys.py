"""What the values of f show beyond their sum: their extremes, and how heavy their tails are.

A *survey* summarizes the values at some nodes by their smallest and largest members. The surveys of
two blocks of nodes can be added, so the values themselves need not be stored.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from qmclib._support.checks import Floats

# The next four numbers are heuristics. A longer tail makes the fitted index less noisy, but more
# biased by values that are not extreme. So the tail has at most 64 values and at most a sixteenth
# of all values, and nothing is fitted to fewer than 4.
_MAX_TAIL_LENGTH = 64
_VALUES_PER_TAIL_VALUE = 16
_MIN_TAIL_LENGTH = 4
# The most extreme value is an outlier if it exceeds the fitted power law by more than this factor.
_OUTLIER_FACTOR = 4


@dataclass(frozen=True, eq=False)
class Survey:
    """A summary of the values of f at `count` nodes."""

    count: int
    #: The smallest and the largest values, in rising order.
    extremes: Floats
    node_of_minimum: Floats
    node_of_maximum: Floats
    #: All the values in the order of their nodes, if they were stored. Otherwise this is empty.
    value_blocks: tuple[Floats, ...]

    def __add__(self, other: Survey) -> Survey:
        with_minimum = self if self.extremes[0] <= other.extremes[0] else other
        with_maximum = self if self.extremes[-1] >= other.extremes[-1] else other
        return Survey(
            self.count + other.count,
            _extremes(np.concatenate([self.extremes, other.extremes])),
            with_minimum.node_of_minimum,
            with_maximum.node_of_maximum,
            self.value_blocks + other.value_blocks,
        )

    def most_extreme_node(self, mean: float) -> Floats:
        """Return the node whose value is farthest from the mean."""
        is_maximum = float(self.extremes[-1]) - mean >= mean - float(self.extremes[0])
        return self.node_of_maximum if is_maximum else self.node_of_minimum

    def fit_tail(self, mean: float, noise: float) -> tuple[float, float]:
        """Return the tail index ξ, and the largest deviation from the mean that the fit predicts.

        The model is that a fraction u of the values deviates from the mean by more than C u^−ξ.
        The variance is then finite for ξ < 1/2, and the integral for ξ < 1. The index is found by
        Hill's estimator [1]_. Both results are infinite if ξ > 1 or if the most extreme value is an
        outlier. Both are zero if there are too few values, or if all deviations are mere `noise`.

        References
        ----------
        .. [1] B. M. Hill, A simple general approach to inference about the tail of a distribution,
           The Annals of Statistics 3 (1975).
        """
        length = min(_MAX_TAIL_LENGTH, self.count // _VALUES_PER_TAIL_VALUE)
        # Halving first keeps the differences from overflowing.
        half_deviations = np.sort(np.abs(self.extremes / 2 - mean / 2))[::-1][: length + 1]
        if length < _MIN_TAIL_LENGTH or half_deviations[0] <= noise:
            return 0.0, 0.0
        logs = np.log(np.maximum(half_deviations, max(noise, math.ulp(0))))
        index = float(np.mean(logs[:-1] - logs[-1]))
        fitted_log_range = index * math.log(length)
        if index > 1 or logs[0] - logs[-1] > fitted_log_range + math.log(_OUTLIER_FACTOR):
            return math.inf, math.inf
        return index, 2 * float(half_deviations[-1]) * math.exp(fitted_log_range)


def survey_of(values: Floats, points: Floats, *, store_values: bool) -> Survey:
    lowest, highest = values.argmin(), values.argmax()
    is_constant = values[lowest] == values[highest]  # Then nothing needs to be sorted.
    return Survey(
        len(values),
        _extremes(values[: 2 * _MAX_TAIL_LENGTH + 2] if is_constant else values),
        points[lowest].copy(),
        points[highest].copy(),
        (values,) if store_values else (),
    )


def _extremes(values: Floats) -> Floats:
    """Return as many of the smallest and the largest values as a fit of the tail can use."""
    ordered = np.sort(values)
    per_side = _MAX_TAIL_LENGTH + 1
    if len(values) <= 2 * per_side:
        return ordered
    return np.concatenate([ordered[:per_side], ordered[-per_side:]])
