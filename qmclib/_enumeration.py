"""Numbering the distinct nodes of a lattice rule, so that any index range can be made alone."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from qmclib._checks import Floats
from qmclib._compiled.nodes import PLAIN, SYMMETRIZED, Layout, fill_nodes, folded_with
from qmclib._integers import divisors, factorize, totient
from qmclib._threads import index_ranges
from qmclib.lattice import Lattice, without_repeats

_NO_ROWS = np.empty((0, 2), dtype=np.int64)


class NodeSource(Protocol):
    """Nodes by index range. Their weights are to be divided by `denominator`."""

    @property
    def dim(self) -> int: ...
    @property
    def span(self) -> int: ...
    @property
    def denominator(self) -> int: ...
    def block(self, start: int, stop: int) -> tuple[Floats, Floats]: ...


@dataclass(frozen=True, eq=False)
class StoredNodes:
    points: Floats
    weights: Floats
    denominator: int = 1

    @property
    def dim(self) -> int:
        return int(self.points.shape[1])

    @property
    def span(self) -> int:
        return len(self.points)

    def block(self, start: int, stop: int) -> tuple[Floats, Floats]:
        return self.points[start:stop].copy(), self.weights[start:stop].copy()


@dataclass(frozen=True, eq=False)
class LatticeNodes:
    layout: Layout

    @property
    def dim(self) -> int:
        return len(self.layout.vector)

    @property
    def denominator(self) -> int:
        return self.layout.n

    @property
    def span(self) -> int:
        """The number of indices; those that repeat a node yield nothing."""
        layout = self.layout
        stop = layout.n // 2 + 1 if layout.paired else layout.n
        return len(range(layout.first, stop, layout.step)) << layout.bits

    def block(self, start: int, stop: int) -> tuple[Floats, Floats]:
        points, weights = np.empty((stop - start, self.dim)), np.empty(stop - start)
        count = fill_nodes(self.layout, start, stop, points, weights)
        return points[:count], weights[:count]

    def odd_points(self) -> "LatticeNodes | None":
        """The nodes that the rule with n/2 points lacks, or None if they mix with the others."""
        if len(self.layout.maps):
            return None
        return LatticeNodes(self.layout._replace(first=1, step=2))

    def count(self) -> int:
        """The number of distinct nodes."""
        layout, n = self.layout, self.layout.n
        if not len(layout.maps) and not layout.bits:
            return self.span
        if len(layout.shift):
            ranges = index_ranges(0, self.span, 2**20 // self.dim)
            return sum(len(self.block(*indices)[1]) for indices in ranges)
        # Without a shift, how point k folds and reflects depends on gcd(k, n) alone.
        found = np.empty(len(layout.maps), dtype=np.int64)
        vector, total = layout.vector.astype(np.uint64), Fraction(0)
        for divisor in divisors(n):
            k = divisor % n
            if layout.paired:
                others = int(2 * k % n != 0)
            else:
                others = folded_with(k, n, layout.maps, layout.mirrors, found)
            centred = int(np.count_nonzero(2 * (vector * k % n) == n)) if layout.bits else 0
            total += Fraction(totient(n // divisor) << (layout.bits - centred), 1 + others)
        return int(total)


def lattice_nodes(kind: int, lattice: Lattice, shift: tuple[float, ...] | None) -> LatticeNodes:
    lattice = without_repeats(lattice)
    if shift is not None and not any(shift):
        shift = None
    paired, maps, mirrors = False, _NO_ROWS, _NO_ROWS
    if kind != PLAIN:
        paired = shift is None and any(math.gcd(g, lattice.n) == 1 for g in lattice.vector)
        if not paired:
            mirrors = _mirrors(lattice, shift or (0.0,) * lattice.dim)
            maps = _candidate_maps(lattice.n, mirrors)
    vector = np.array(lattice.vector, dtype=np.int64)
    shifts = np.array(shift or (), dtype=np.float64)
    bits = lattice.dim if kind == SYMMETRIZED else 0
    return LatticeNodes(Layout(kind, lattice.n, vector, shifts, 0, 1, bits, paired, maps, mirrors))


def _mirrors(lattice: Lattice, shift: tuple[float, ...]) -> NDArray[np.int64]:
    """Rows (m, a): a coordinate has period m, and the tent folds k onto a − k (a = −1: never)."""
    n, rows = lattice.n, set()
    for g, delta in zip(lattice.vector, shift, strict=True):
        divisor = math.gcd(g, n)
        period, half_steps = n // divisor, round(2 * n * delta)
        if half_steps / (2 * n) == delta and half_steps % divisor == 0:
            rows.add((period, -(half_steps // divisor) * pow(g // divisor, -1, period) % period))
        else:
            rows.add((period, -1))
    return np.array(sorted(rows), dtype=np.int64)


def _candidate_maps(n: int, mirrors: NDArray[np.int64]) -> NDArray[np.int64]:
    """Modulo each prime power of n a point stays or is mirrored; combine the choices."""
    maps, rows = [(1, 0)], mirrors.tolist()
    for prime, exponent in factorize(n).items():
        power = prime**exponent
        mirror = min(a for period, a in rows if period % power == 0)
        if mirror >= 0:
            unit = n // power * pow(n // power, -1, power)
            maps += [((u - 2 * unit) % n, (v + mirror * unit) % n) for u, v in maps]
    return np.array(maps[1:], dtype=np.int64).reshape(-1, 2)
