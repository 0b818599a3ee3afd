"""What the values of f show beyond their sum: their extremes, and how heavy their tails are."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from qmclib._support.checks import Floats

_TAIL = 64
_OUTLIER = 4  # How far the largest value may lie above the fitted tail.


@dataclass(frozen=True, eq=False)
class Survey:
    """Of `count` values: the ends of their sorted list, and the nodes of its first and last."""

    count: int
    ends: Floats
    lowest_node: Floats
    highest_node: Floats
    blocks: tuple[Floats, ...]  # All the values, in the order of their nodes, where they are kept.

    def __add__(self, other: Survey) -> Survey:
        return Survey(
            self.count + other.count,
            _ends(np.concatenate([self.ends, other.ends])),
            (self if self.ends[0] <= other.ends[0] else other).lowest_node,
            (self if self.ends[-1] >= other.ends[-1] else other).highest_node,
            self.blocks + other.blocks,
        )

    def farthest_node(self, mean: float) -> Floats:
        is_high = float(self.ends[-1]) - mean >= mean - float(self.ends[0])
        return self.highest_node if is_high else self.lowest_node

    def tail(self, mean: float, noise: float) -> tuple[float, float]:
        """The index ξ, and the size of the value that is farthest from the mean by that law.

        The share u of the values lies farther out than C u^−ξ. The variance is finite for ξ < 1/2,
        and the integral for ξ < 1. This is Hill's estimator; it is infinite where a few values
        stand alone.
        """
        length = min(_TAIL, self.count // 16)
        far = np.sort(np.abs(self.ends / 2 - mean / 2))[::-1][: length + 1]
        if length < 4 or far[0] <= noise:
            return 0.0, 0.0
        logs = np.log(np.maximum(far, max(noise, math.ulp(0))))
        index = float(np.mean(logs[:-1] - logs[-1]))
        fitted = index * math.log(length)
        if index > 1 or logs[0] - logs[-1] > fitted + math.log(_OUTLIER):
            return math.inf, math.inf
        return index, 2 * float(far[-1]) * math.exp(fitted)


def surveyed(values: Floats, points: Floats, *, keep: bool) -> Survey:
    low, high = points[values.argmin()].copy(), points[values.argmax()].copy()
    return Survey(len(values), _ends(values), low, high, (values,) * keep)


def _ends(values: Floats) -> Floats:
    ordered, each = np.sort(values), _TAIL + 1
    return ordered if len(values) <= 2 * each else np.concatenate([ordered[:each], ordered[-each:]])
