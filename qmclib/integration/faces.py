"""Looking between the outermost nodes and the cube's faces, where a jump or a pole can hide."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from qmclib._support.checks import Floats
from qmclib.integrands.calls import Function
from qmclib.integration.pieces import spread_values

_STEP, _NEAREST = 4, 2.0**-34
_FEWEST_STEPS = 6
_MOST_AXES = 32
_STRONG_POLE = 0.9


def hidden_at_faces(
    f: Function, start: Floats, n: int, budget: int, noise: float, executor: Executor | None
) -> tuple[float, int]:
    """How much of the integral may hide there, infinite for a strong pole; and the evaluations.

    From `start`, each leading coordinate in turn walks towards 0 and 1, in ever shorter steps.
    The changes of a smooth f shrink with the steps, and those at a pole grow evenly.
    """
    steps = max(math.ceil(-math.log(n * _NEAREST, _STEP)), _FEWEST_STEPS)
    distances = 1 / (n * float(_STEP) ** np.arange(steps))
    distances[0] = min(distances[0], 0.5)
    axes = range(min(len(start), max(budget // 64, 1), _MOST_AXES))
    values = spread_values(f, towards_faces(start, axes, distances), executor)
    values = np.where(np.isfinite(values), values, np.nan).reshape(-1, steps)
    with np.errstate(all="ignore"):
        changes = np.abs(np.diff(values))
        growth = np.log(changes[:, -3:] / changes[:, -4:-1]) / math.log(_STEP)
        is_even = (np.ptp(growth, axis=1) < 0.01) & (changes[:, -4] > noise)
        if (is_even & (growth[:, -1] > _STRONG_POLE)).any():
            return math.inf, values.size
        inner = changes[:, 1:-1]
        is_jump = (inner > 8 * np.maximum(changes[:, :-2], changes[:, 2:])) & (inner > noise)
        return float((inner * distances[1:-2])[is_jump].sum()), values.size


def towards_faces(start: Floats, axes: Sequence[int], distances: Floats) -> Floats:
    """For each axis, the points at these distances from 0, and then those from 1."""
    points = np.tile(start, (len(axes), 2 * len(distances), 1))
    points[np.arange(len(axes)), :, axes] = np.concatenate([distances, 1 - distances])
    return points.reshape(-1, len(start))
