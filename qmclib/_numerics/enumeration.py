"""Numbering the distinct nodes of a lattice rule, so that any index range can be made alone."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from qmclib._compiled.nodes import (
    PLAIN,
    SYMMETRIZED,
    Numbering,
    fill_columns,
    fill_nodes,
    folded_with,
)
from qmclib._numerics.integers import divisors, factorize, totient
from qmclib._support.checks import Floats, Integers
from qmclib._support.threads import index_ranges

Order = Literal["C", "F"]
_NO_ROWS = np.empty((0, 2), dtype=np.int64)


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

    def block(self, start: int, stop: int, order: Order = "C") -> tuple[Floats, Floats]:
        return self.points[start:stop].copy(order), self.weights[start:stop].copy()


@dataclass(frozen=True, eq=False)
class LatticeNodes:
    numbering: Numbering

    @property
    def dim(self) -> int:
        return len(self.numbering.vector)

    @property
    def denominator(self) -> int:
        return self.numbering.n

    @property
    def span(self) -> int:
        """The number of indices; those that repeat a node yield nothing."""
        numbering = self.numbering
        stop = numbering.n // 2 + 1 if numbering.paired else numbering.n
        return len(range(numbering.first, stop, numbering.step)) << numbering.bits

    def block(self, start: int, stop: int, order: Order = "C") -> tuple[Floats, Floats]:
        """In the `order` "F" each coordinate is contiguous, which is faster to fill."""
        points, weights = np.empty((stop - start, self.dim), order=order), np.empty(stop - start)
        fill, target = (fill_nodes, points) if order == "C" else (fill_columns, points.T)
        count = fill(self.numbering, start, stop, target, weights)
        return points[:count], weights[:count]

    def odd_points(self) -> "LatticeNodes | None":
        """The nodes that the rule with n/2 points lacks, or None if they mix with the others."""
        if len(self.numbering.maps):
            return None
        return LatticeNodes(self.numbering._replace(first=1, step=2))

    def count(self) -> int:
        """The number of distinct nodes."""
        numbering, n = self.numbering, self.numbering.n
        if not len(numbering.maps) and not numbering.bits:
            return self.span
        if len(numbering.shift):
            ranges = index_ranges(0, self.span, 2**20 // self.dim)
            return sum(len(self.block(*indices)[1]) for indices in ranges)
        # Without a shift, how point k folds and reflects depends on gcd(k, n) alone.
        found = np.empty(len(numbering.maps), dtype=np.int64)
        vector, total = numbering.vector.astype(np.uint64), Fraction(0)
        for divisor in divisors(n):
            k = divisor % n
            if numbering.paired:
                others = int(2 * k % n != 0)
            else:
                others = folded_with(k, n, numbering.maps, numbering.mirrors, found)
            centred = int(np.count_nonzero(2 * (vector * k % n) == n)) if numbering.bits else 0
            total += Fraction(totient(n // divisor) << (numbering.bits - centred), 1 + others)
        return int(total)


# Nodes by index range. Their weights are to be divided by `denominator`.
NodeSource = StoredNodes | LatticeNodes


def lattice_nodes(
    kind: int, vector: tuple[int, ...], n: int, shift: tuple[float, ...] | None
) -> LatticeNodes:
    """The nodes of a lattice in which n shares no factor with the whole vector."""
    if shift is not None and not any(shift):
        shift = None
    paired, maps, mirrors = False, _NO_ROWS, _NO_ROWS
    if kind != PLAIN:
        paired = shift is None and any(math.gcd(g, n) == 1 for g in vector)
        if not paired:
            mirrors = _mirrors(vector, n, shift or (0.0,) * len(vector))
            maps = _candidate_maps(n, mirrors)
    steps = np.array(vector, dtype=np.int64)
    shifts = np.array(shift or (), dtype=np.float64)
    bits = len(vector) if kind == SYMMETRIZED else 0
    return LatticeNodes(Numbering(kind, n, steps, shifts, 0, 1, bits, paired, maps, mirrors))


def _mirrors(vector: tuple[int, ...], n: int, shift: tuple[float, ...]) -> Integers:
    """Rows (m, a): a coordinate has period m, and the tent folds k onto a − k (a = −1: never)."""
    rows = set()
    for g, delta in zip(vector, shift, strict=True):
        divisor = math.gcd(g, n)
        period, half_steps = n // divisor, round(2 * n * delta)
        if half_steps / (2 * n) == delta and half_steps % divisor == 0:
            rows.add((period, -(half_steps // divisor) * pow(g // divisor, -1, period) % period))
        else:
            rows.add((period, -1))
    return np.array(sorted(rows), dtype=np.int64)


def _candidate_maps(n: int, mirrors: Integers) -> Integers:
    """Modulo each prime power of n a point stays or is mirrored; combine the choices."""
    maps, rows = [(1, 0)], mirrors.tolist()
    for prime, exponent in factorize(n).items():
        power = prime**exponent
        mirror = min(a for period, a in rows if period % power == 0)
        if mirror >= 0:
            unit = n // power * pow(n // power, -1, power)
            maps += [((u - 2 * unit) % n, (v + mirror * unit) % n) for u, v in maps]
    return np.array(maps[1:], dtype=np.int64).reshape(-1, 2)
