"""Values of ω(t) = 2 Σ_{h≥1} cos(2πht)/h^(2α) at the coordinates of lattice points.

For a shift-averaged error, another `PeriodicKernel` takes the place of ω.

Because ω is even and has period 1, the points k and n − k give the same values. The sums therefore
visit only the points with k ≤ n/2, and count each with its `multiplicity`.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from qmclib._numerics.balls import Ball
from qmclib._numerics.periodic_kernel import PeriodicKernel
from qmclib._support.checks import Floats, Integers
from qmclib.lattice import Lattice

# A table of ω may take 128 MB. Beyond that, the values are computed each time they are needed.
_MAX_TABLE_FLOATS = 2**24
# A few tables of up to 16 MB each are cached, since the same α and n tend to be asked for again.
_MAX_CACHED_TABLE_FLOATS = 2**21
_CACHED_TABLES = 4
# Tables of up to 256 kB have a cache of their own. It holds all the levels of an error curve at two
# or three precisions, which the other curves and the CBC searches then share.
_MAX_SMALL_TABLE_FLOATS = 2**15
_CACHED_SMALL_TABLES = 48
# These rough operation counts enter the estimate of time: one look-up in the table, and the work
# that one value of ω needs apart from its polynomial or series.
_LOOK_UP_OPERATIONS = 12
_ARGUMENT_OPERATIONS = 20

_cached_omega_table = lru_cache(maxsize=_CACHED_TABLES)(PeriodicKernel.table)
_cached_small_table = lru_cache(maxsize=_CACHED_SMALL_TABLES)(PeriodicKernel.table)


def multiplicity(k: Integers, n: int) -> Floats:
    """Return 1 where k and n − k are the same lattice point, and 2 elsewhere."""
    return np.where((k == 0) | (2 * k == n), 1.0, 2.0)


def residues(k: Integers, g: int, n: int) -> Integers:
    """Return k g modulo n. The product must fit int64, as it does for k ≤ n/2 ≤ 2^31."""
    product = k * g
    return product - product // n * n  # NumPy's // is several times faster than its %.


def shared_table(kernel: PeriodicKernel, n: int, limbs: int) -> Ball:
    """Return the kernel's table, which must not be modified, since a small one is cached."""
    if _table_floats(n, limbs) <= _MAX_SMALL_TABLE_FLOATS:
        return _cached_small_table(kernel, n, limbs)
    return kernel.table(n, limbs)


def omega_reader(
    kernel: PeriodicKernel, lattice: Lattice, limbs: int
) -> Callable[[Integers], Iterator[Ball]]:
    """Return a function that takes indices k and yields ω(k g_j/n) for each coordinate j."""
    n = lattice.n
    table_floats = _table_floats(n, limbs)
    if _MAX_SMALL_TABLE_FLOATS < table_floats <= _MAX_CACHED_TABLE_FLOATS:
        table = _cached_omega_table(kernel, n, limbs)
    elif table_floats <= _MAX_TABLE_FLOATS:
        table = shared_table(kernel, n, limbs)
    else:
        table = None

    def read_omega(k: Integers) -> Iterator[Ball]:
        for g in lattice.vector:
            r = residues(k, g, n)
            yield table.take(np.minimum(r, n - r)) if table else kernel.at(r, n, limbs)

    return read_omega


def reader_operations(kernel: PeriodicKernel, lattice: Lattice, limbs: int) -> float:
    """Return the estimated number of ball operations that `omega_reader` spends on one point."""
    per_value = 2 * kernel.operations(limbs) + _ARGUMENT_OPERATIONS
    if _table_floats(lattice.n, limbs) > _MAX_TABLE_FLOATS:
        return per_value * lattice.dim
    return per_value + _LOOK_UP_OPERATIONS * lattice.dim


def _table_floats(n: int, limbs: int) -> int:
    return n // 2 * (limbs + 1)
