"""Tables of ω_α(k/n), to any precision and with a rigorous error bound.

ω is even with period 1, so a table holds k = 0 … n // 2 and ω(k/n) is entry min(k, n - k).
Only IEEE arithmetic and mpmath are used, so a table is the same on every machine.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from qmclib._balls import Ball
from qmclib._omega_balls import omega
from qmclib._threads import ordered_map

_BLOCK = 2**13


@dataclass(frozen=True)
class OmegaGrid:
    """`limbs[:, k].sum()`, taken exactly, is within `error` of ω(k/n), for k = 0 … n // 2."""

    limbs: NDArray[np.float64]
    error: float


def omega_grid(alpha: float, n: int, *, limbs: int = 1) -> OmegaGrid:
    """The table in float64 (one limb, rounded from two), double-double (two limbs) or more."""
    table = np.empty((limbs, n // 2 + 1))
    error = 0.0
    for start, block in _blocks(alpha, n, max(limbs, 2)):
        table[:, start : start + _BLOCK] = block.planes[:limbs]
        error = max(error, float(np.abs(block.planes[limbs:]).sum(axis=0).max()))
    return OmegaGrid(table, error * (1 + 2.0**-50))


def omega_balls(alpha: float, n: int, limbs: int) -> Ball:
    """The table with a radius for each entry."""
    table = Ball.empty((n // 2 + 1,), limbs)
    for start, block in _blocks(alpha, n, limbs):
        table.planes[:, start : start + _BLOCK] = block.planes
    return table


def omega_at(alpha: float, k: NDArray[np.int64], n: int, limbs: int) -> Ball:
    """ω(k/n) for a vector or matrix of k in 0 … n, without a table."""
    k = np.minimum(k, n - k)
    t = Ball.of(k, limbs) * Ball.rounded([Fraction(1, n)], limbs)
    return omega(alpha, t.scaled(k > 0))  # zero must be exact: ω may have a cusp there


def _blocks(alpha: float, n: int, limbs: int) -> Iterator[tuple[int, Ball]]:
    def block(start: int) -> tuple[int, Ball]:
        return start, omega_at(alpha, np.arange(start, min(start + _BLOCK, n // 2 + 1)), n, limbs)

    yield block(0)  # alone, so that the threads find the coefficients ready
    yield from ordered_map(block, range(_BLOCK, n // 2 + 1, _BLOCK))
