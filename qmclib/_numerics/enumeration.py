"""Node sources, which produce the nodes of a rule for any range of indices.

A *node source* numbers the nodes of a rule, so that each range of indices can be generated without
the others. A large rule can then be summed block by block, and on several threads. A source lists
every distinct node once. Its weights must be divided by its `denominator`, which keeps the weights
of a lattice rule exact.

Two lattice points *coincide* if the tent transform (baker's transformation) maps them to the same
node. They then also have the same reflections in the symmetrized rule. This module works out which
points coincide, and the loops in `_compiled.nodes` generate the nodes.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from qmclib._compiled.nodes import (
    PLAIN,
    SYMMETRIZED,
    Numbering,
    count_coinciding_points,
    fill_columns,
    fill_nodes,
    scratch_for,
)
from qmclib._numerics.integers import divisors, factorize, totient
from qmclib._support.checks import Floats, Integers
from qmclib._support.threads import index_ranges

Order = Literal["C", "F"]  # the memory layout of an array of points, as in NumPy
_NO_ROWS = np.empty((0, 2), dtype=np.int64)
# Nodes that must be generated to be counted come in blocks of this many coordinates, or 8 MiB.
_COORDINATES_PER_BLOCK = 2**20


@dataclass(frozen=True, eq=False)
class StoredNodes:
    """A node source whose points and weights are held in arrays."""

    points: Floats
    weights: Floats
    denominator: int = 1

    @property
    def dim(self) -> int:
        return int(self.points.shape[1])

    @property
    def index_count(self) -> int:
        """The number of indices, each of which gives one node."""
        return len(self.points)

    def block(self, start: int, stop: int, order: Order = "C") -> tuple[Floats, Floats]:
        """Return copies of the points and weights with the indices from `start` to `stop`."""
        return self.points[start:stop].copy(order), self.weights[start:stop].copy()

    def odd_index_nodes(self) -> None:
        """Return None, since stored nodes do not record which lattice points they come from."""

    def count(self) -> int:
        return self.index_count


@dataclass(frozen=True, eq=False)
class LatticeNodes:
    """A node source that computes the nodes of a lattice rule when they are asked for."""

    numbering: Numbering

    @property
    def dim(self) -> int:
        return len(self.numbering.vector)

    @property
    def denominator(self) -> int:
        return self.numbering.n

    @property
    def index_count(self) -> int:
        """The number of indices. An index whose node belongs to another index gives no node."""
        numbering = self.numbering
        stop = numbering.n // 2 + 1 if numbering.paired else numbering.n
        return len(range(numbering.first, stop, numbering.step)) << numbering.reflection_bits

    def block(self, start: int, stop: int, order: Order = "C") -> tuple[Floats, Floats]:
        """Return the points and weights of the distinct nodes of the indices `start` to `stop`.

        With the order "F", each coordinate is contiguous in memory, which is faster to fill.
        """
        points = np.empty((stop - start, self.dim), order=order)
        weights, scratch = np.empty(stop - start), scratch_for(self.numbering)
        if order == "C":
            count = fill_nodes(self.numbering, start, stop, points, weights, scratch)
        else:
            count = fill_columns(self.numbering, start, stop, points.T, weights, scratch)
        return points[:count], weights[:count]

    def odd_index_nodes(self) -> "LatticeNodes | None":
        """Return the nodes of the lattice points with an odd k, for an even n.

        These are the nodes that the rule with n/2 points lacks. The result is None if a point with
        an odd k might coincide with a point with an even k.
        """
        if len(self.numbering.candidate_maps):
            return None
        return LatticeNodes(self.numbering._replace(first=1, step=2))

    def count(self) -> int:
        """Return the number of distinct nodes."""
        numbering = self.numbering
        n = numbering.n
        if not len(numbering.candidate_maps) and not numbering.reflection_bits:
            return self.index_count
        if len(numbering.shift):
            ranges = index_ranges(0, self.index_count, _COORDINATES_PER_BLOCK // self.dim)
            return sum(len(self.block(*indices)[1]) for indices in ranges)
        # Without a shift, gcd(k, n) alone decides how many points coincide with point k and how
        # many of its coordinates equal 1/2. So one k can stand for all φ(n/d) points with gcd d.
        vector = numbering.vector.astype(np.uint64)
        total = Fraction(0)
        for divisor in divisors(n):
            k = divisor % n
            if numbering.paired:
                other_count = 0 if 2 * k % n == 0 else 1
            else:
                other_count = count_coinciding_points(
                    k, n, numbering.candidate_maps, numbering.symmetries
                )
            reflections = 1
            if numbering.reflection_bits:
                centred_count = int(np.count_nonzero(2 * (vector * k % n) == n))
                reflections = 2 ** (numbering.reflection_bits - centred_count)
            total += Fraction(totient(n // divisor) * reflections, 1 + other_count)
        return int(total)


NodeSource = StoredNodes | LatticeNodes


def lattice_nodes(
    kind: int, vector: tuple[int, ...], n: int, shift: tuple[float, ...] | None
) -> LatticeNodes:
    """Return the node source of a lattice rule of the kind PLAIN, TENT or SYMMETRIZED.

    The lattice points must be distinct, that is, gcd(n, g_1, ..., g_s) must be 1.
    """
    if shift is not None and not any(shift):
        shift = None
    paired = False
    candidate_maps = symmetries = _NO_ROWS
    if kind != PLAIN:
        # Without a shift, a component that is coprime to n tells all points apart but k and n - k.
        paired = shift is None and any(math.gcd(g, n) == 1 for g in vector)
        if not paired:
            symmetries = _coordinate_symmetries(vector, n, shift or (0.0,) * len(vector))
            candidate_maps = _candidate_maps(n, symmetries)
    numbering = Numbering(
        kind=kind,
        n=n,
        vector=np.array(vector, dtype=np.int64),
        shift=np.array(shift or (), dtype=np.float64),
        first=0,
        step=1,
        reflection_bits=len(vector) if kind == SYMMETRIZED else 0,
        paired=paired,
        candidate_maps=candidate_maps,
        symmetries=symmetries,
    )
    return LatticeNodes(numbering)


def _coordinate_symmetries(vector: tuple[int, ...], n: int, shift: tuple[float, ...]) -> Integers:
    """Return the distinct rows (m, a) that say when two points agree in a transformed coordinate.

    The coordinate {k g/n + δ} has the period m = n/gcd(g, n) in k. The tent transform also gives
    the points k and k' the same value if (k + k') g/n + 2δ is an integer, which means k + k' ≡ a
    (mod m). That needs 2nδ to be a multiple of gcd(g, n). If it is not, the row has a = -1.
    """
    rows = set()
    for g, delta in zip(vector, shift, strict=True):
        divisor = math.gcd(g, n)
        period = n // divisor
        half_steps = round(2 * n * delta)  # the shift in units of 1/(2n)
        if half_steps / (2 * n) == delta and half_steps % divisor == 0:
            index_sum = -(half_steps // divisor) * pow(g // divisor, -1, period) % period
            rows.add((period, index_sum))
        else:
            rows.add((period, -1))
    return np.array(sorted(rows), dtype=np.int64)


def _candidate_maps(n: int, symmetries: Integers) -> Integers:
    """Return the maps k → u k + v (mod n), as rows (u, v), that may lead to a coinciding point.

    Each prime power q in the factorization of n divides the period of some coordinate. A point that
    coincides with k is therefore congruent to k or to a - k modulo q. The Chinese remainder theorem
    combines these choices into maps modulo n. The choice that keeps k modulo every q is left out.
    """
    candidate_maps = [(1, 0)]
    rows = symmetries.tolist()
    for prime, exponent in factorize(n).items():
        power = prime**exponent
        # Any one of these coordinates will do. The minimum prefers a = -1, which leaves no choice.
        index_sum = min(a for period, a in rows if period % power == 0)
        if index_sum >= 0:
            # This number is 1 modulo the prime power, and 0 modulo the rest of n.
            idempotent = n // power * pow(n // power, -1, power)
            candidate_maps += [
                ((u - 2 * idempotent) % n, (v + index_sum * idempotent) % n)
                for u, v in candidate_maps
            ]
    return np.array(candidate_maps[1:], dtype=np.int64).reshape(-1, 2)
