"""ω at the coordinates of lattice points. As ω is even, only the points k ≤ n/2 are visited."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from qmclib._numerics.balls import Ball
from qmclib._numerics.omega import omega_at, omega_operations, omega_table
from qmclib._support.checks import Floats, Integers
from qmclib.lattice import Lattice

_MAX_TABLE_NUMBERS = 2**24  # 128 MB
_MAX_KEPT_NUMBERS = 2**21  # 16 MB each
_LOOK_UP_OPERATIONS = 12

_kept_table = lru_cache(maxsize=4)(omega_table)


def multiplicity(k: Integers, n: int) -> Floats:
    """How many of the points k and n - k there are."""
    return np.where((k == 0) | (2 * k == n), 1.0, 2.0)


def residues(k: Integers, g: int, n: int) -> Integers:
    """k g modulo n, for k ≤ n/2 ≤ 2^31."""
    product = k * g
    return product - product // n * n  # NumPy's // is several times faster than its %


def omega_reader(
    alpha: float, lattice: Lattice, limbs: int
) -> Callable[[Integers], Iterator[Ball]]:
    """A function from point indices to their values of ω, one coordinate after another."""
    n, numbers = lattice.n, _table_numbers(lattice, limbs)
    table = None
    if numbers <= _MAX_TABLE_NUMBERS:
        table = (_kept_table if numbers <= _MAX_KEPT_NUMBERS else omega_table)(alpha, n, limbs)

    def read(k: Integers) -> Iterator[Ball]:
        for g in lattice.vector:
            r = residues(k, g, n)
            yield table.take(np.minimum(r, n - r)) if table else omega_at(alpha, r, n, limbs)

    return read


def reader_operations(alpha: float, lattice: Lattice, limbs: int) -> float:
    """Ball operations in `omega_reader` for one point."""
    value = 2 * omega_operations(alpha, limbs) + 20
    if _table_numbers(lattice, limbs) > _MAX_TABLE_NUMBERS:
        return value * lattice.dim
    return value + _LOOK_UP_OPERATIONS * lattice.dim


def _table_numbers(lattice: Lattice, limbs: int) -> int:
    return lattice.n // 2 * (limbs + 1)
