"""Finding the jumps that all the shifts of a lattice can miss alike.

Across a plane x_j = c, each shift counts one of two numbers of points. If n c is nearly whole, one
of them is rare, and the shifts agree on a wrong value. A closed curve that sweeps every coordinate
crosses every such plane twice, so we sample one at a prime number of cells, and bisect.
"""

import math
from concurrent.futures import Executor
from functools import partial

import numpy as np

from qmclib._numerics.integers import prime_below
from qmclib._support.checks import Floats, Integers
from qmclib.integrands.calls import Function
from qmclib.integration.pieces import spread_values

_CELLS = (64, 2**16)
_FOLLOWED = 12
_NUMBERS_PER_TASK = 2**18
_RESOLUTION = 16  # A change within 1/(16 n) is a jump to n points, however smooth it is.


def may_jump(values: Floats, spread: float) -> bool:
    """Whether one shift's values, in the lattice's order, are rougher than `spread` explains."""
    n, size = len(values), float(np.abs(values).max())
    sample = values[:: n // 1024 + 1]
    if 2 * len(np.unique(sample)) <= len(sample):
        return True  # It has flat parts.
    if n < 16:
        return spread == 0
    values, spread = values / size, spread / size
    kink = 8 * np.ptp(values) / n  # What the fold alone does to a difference.
    bends = np.abs(np.diff(values, 2))
    if bends.max() > max(4 * kink, 100 * np.median(bends)):
        return True
    # A jump J adds about J/n to most odd frequencies; the shifts show only multiples of n.
    least = np.quantile(np.abs(np.fft.rfft(values)[1::2]), 0.25)
    return bool(least > max(kink / 2, 10 * n * spread))


def total_jump(
    f: Function, through: Floats, n: int, budget: int, noise: float, executor: Executor | None
) -> tuple[float, int]:
    """The sum of the jumps along a curve through a point, and the evaluations that it took.

    The evaluations are about `budget`, where that is between 128 and 131,072.
    """
    cells = prime_below(min(max(budget // 2, _CELLS[0]), _CELLS[1]))
    halvings = max(3, math.ceil(math.log2(_RESOLUTION * n / cells)))
    half, radius = 2**halvings, 0.5 - 1 / (2 * _RESOLUTION * n)  # f may be infinite on the faces.
    phases = np.arccos(np.clip((through - 0.5) / radius, -1, 1))
    phases[1::2] *= -1
    on_curve = partial(_on_curve, phases, radius, 2 * half * cells)

    def values_at(steps: range | Integers) -> Floats:
        length = max(_NUMBERS_PER_TASK // len(through), 16)
        tasks = (steps[start : start + length] for start in range(0, len(steps), length))
        values = np.concatenate([spread_values(f, on_curve(task), executor) for task in tasks])
        return np.where(np.isfinite(values), values, np.nan)

    grid = values_at(range(0, 2 * half * cells, half))
    triples = np.stack([grid[::2], grid[1::2], np.roll(grid[::2], -1)])
    followed = np.argsort(-_bend(triples), kind="stable")[:_FOLLOWED]
    triples, starts, bends = triples[:, followed], 2 * half * followed, []
    for _ in range(halvings):
        bends.append(_bend(triples))
        quarters = values_at(np.concatenate([starts + half // 2, starts + 3 * half // 2]))
        left = np.stack([triples[0], quarters[:_FOLLOWED], triples[1]])
        right = np.stack([triples[1], quarters[_FOLLOWED:], triples[2]])
        is_right = _bend(right) > _bend(left)
        triples, starts, half = np.where(is_right, right, left), starts + half * is_right, half // 2
    # Over three halvings a jump keeps its size, while a kink loses 7/8 of it and a curve 63/64.
    last = _bend(triples)
    sizes = last[(last > noise) & (last > 0.4 * bends[-3])]
    with np.errstate(over="ignore"):
        total = sizes.sum()
        if 2 * len(sizes) > _FOLLOWED:  # There may be more than we followed.
            steps = np.nan_to_num(np.abs(grid - np.roll(grid, 1)))
            total = max(total, np.minimum(steps, sizes.max()).sum())
    return float(np.nan_to_num(total)), len(grid) + 2 * _FOLLOWED * halvings


def _on_curve(phases: Floats, radius: float, period: int, steps: range | Integers) -> Floats:
    angles = 2 * np.pi / period * np.asarray(steps)[:, None] + phases
    return np.asarray(0.5 + radius * np.cos(angles))


def _bend(triples: Floats) -> Floats:
    """The second difference, which is the size of a jump between the outer points."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.nan_to_num(np.abs((triples[0] - triples[1]) - (triples[1] - triples[2])))
