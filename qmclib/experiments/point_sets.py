"""The geometry of point sets: samples to draw, the stages of the tent fold, the dual lattice."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qmclib._support.checks import Floats, Integers
from qmclib.lattice import Lattice
from qmclib.rules import PlainRule, Rule, TentRule

# By dimension, the widest box that is searched for a short dual vector. In the plane it is enough.
_WIDEST_BOX = {2: 2**17, 3: 2**8}


@dataclass(frozen=True)
class Sample:
    """Some or all of the `total` nodes of a rule."""

    points: Floats
    weights: Floats
    total: int


def sample(rule: Rule, limit: int) -> Sample:
    """All nodes, or about `limit` of them at random: a regular stride would invent patterns."""
    if rule.size <= limit:
        return Sample(*rule.nodes(), rule.size)
    source = rule._source
    draws = min(limit * source.span // rule.size, 8 * limit)
    if source.span > 2**62:
        raise ValueError("This rule has too many nodes to sample: project its lattice first.")
    indices = np.sort(np.random.default_rng(0).choice(source.span, draws, replace=False))
    points, weights = zip(*(source.block(i, i + 1) for i in indices.tolist()), strict=True)
    return Sample(np.vstack(points), np.concatenate(weights) / source.denominator, rule.size)


def images(
    lattice: Lattice, k: Sequence[int], shift: Sequence[float] = (0, 0)
) -> dict[str, Floats]:
    """By rule, the nodes that the points k of a plane lattice become, as (image, k, coordinate).

    The symmetrized rule takes no shift.
    """
    n = lattice.n
    steps = np.outer(np.array(k, np.uint64), np.array(lattice.vector, np.uint64)) % np.uint64(n)
    plain = (steps / n + shift) % 1
    mirrors = np.array(list(itertools.product([False, True], repeat=2)))[:, None]
    return {
        "plain": plain[None],
        "tent": 2 * np.minimum(plain, 1 - plain)[None],
        "symmetrized": np.where(mirrors, np.uint64(n) - steps, steps) / n,
    }


def lemma_2_count(lattice: Lattice) -> int:
    """The size of the symmetrized rule, if every component is coprime to n."""
    half = 2 ** (lattice.dim - 1)
    return int(half * (lattice.n + 1) if lattice.n % 2 else half * lattice.n + 1)


def shared_factors(lattice: Lattice) -> list[int]:
    """The coordinates, counted from 1, whose component shares a factor with n."""
    return [j for j, g in enumerate(lattice.vector, 1) if math.gcd(g, lattice.n) > 1]


def fold_stages(lattice: Lattice, limit: int) -> list[Sample]:
    """The tent map in the plane, as paper is folded: the lattice, across, down, then stretched.

    Each stage moves the same points; its `total` counts the distinct nodes of the whole lattice.
    """
    nodes = sample(PlainRule(lattice), limit)
    points, size = nodes.points, nodes.total
    if len(points) < size:  # A sample needs its opposite points, or none would be seen to meet.
        steps = np.rint(points[::2] * lattice.n)
        points = np.unique(np.vstack([steps, -steps % lattice.n]), axis=0) / lattice.n
    weights = np.full(len(points), 1 / size)
    totals = size, _size_folded_across(lattice), *[TentRule(lattice).size] * 2
    return [Sample(folded(points, stage), weights, total) for stage, total in enumerate(totals)]


def folded(points: Floats, progress: float) -> Floats:
    """Points of a sheet, seen from above, at a `progress` from 0 to 3 through the fold's stages."""
    across, down, stretch = (1 - np.cos(np.pi * np.clip(progress - np.arange(3), 0, 1))) / 2
    overhang = np.maximum(2 * points - 1, 0)
    return np.asarray((points - overhang * [across, down]) * (1 + stretch))


def _size_folded_across(lattice: Lattice) -> int:
    """A point meets its image (−x₁, x₂) if (2x₁, 0) is a lattice point other than the origin."""
    across, up = (lattice.n // math.gcd(g, lattice.n) for g in lattice.vector)
    size = math.lcm(across, up)
    meeting = size // across * (math.gcd(2 * size // up, across) - math.gcd(2, across))
    return size - meeting // 2


def shortest_dual_vector(lattice: Lattice) -> Integers | None:
    """The normal of the lines or planes with the widest gaps, unless it is too long to find."""
    radius = 16
    while radius <= _WIDEST_BOX[lattice.dim]:
        dual = lattice.dual(radius)[::-1]
        squares = (dual**2).sum(axis=1)
        inside = np.flatnonzero((squares > 0) & (squares <= radius**2))
        if len(inside):
            return np.asarray(dual[inside[squares[inside].argmin()]])
        radius *= 2
    return None


def seen_from(points: Floats, turn: float, tilt: float) -> Floats:
    """Across, up and depth in a cube that is turned about its upright axis, then tilted forward.

    The angles are in degrees, and the centre of the cube is at 0.
    """
    (cos_turn, cos_tilt), (sin_turn, sin_tilt) = (
        wave(np.radians([turn, tilt])) for wave in (np.cos, np.sin)
    )
    x, y, z = (points - 0.5).T
    across, away = x * cos_turn - y * sin_turn, x * sin_turn + y * cos_turn
    return np.column_stack([across, z * cos_tilt + away * sin_tilt, away * cos_tilt - z * sin_tilt])


def edge_on_views(normal: Integers, count: int = 120) -> Floats:
    """Rows (turn, tilt) for `seen_from`, at which planes with this normal show as lines."""
    within = np.linalg.svd(normal[None].astype(float))[2][1:]
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    x, y, z = (np.column_stack([np.cos(angles), np.sin(angles)]) @ within).T
    return np.degrees(np.column_stack([np.arctan2(x, y), np.arctan2(-z, np.hypot(x, y))]))


def empty_cells(points: Floats, side: int) -> int:
    """Of the unit square, cut into `side` × `side` cells."""
    cells = np.minimum(np.floor(points * side), side - 1)
    return side**2 - len(np.unique(cells @ [1, side]))


def harmful_dual_vector(dual: Integers) -> tuple[Integers, int] | None:
    """The nonzero dual vector with the least Π max(1, |h_j|), and that product."""
    nonzero = dual[dual.any(axis=1)][::-1]
    if len(nonzero) == 0:
        return None
    products = np.maximum(np.abs(nonzero), 1).prod(axis=1)
    best = np.lexsort(((nonzero**2).sum(axis=1), products))[0]
    return nonzero[best], int(products[best])


def wave_crests(h: Integers) -> Floats:
    """The segments in the unit square on which h·x is an integer, as (segment, end, coordinate)."""
    along = int(abs(h[0]) > abs(h[1]))
    slope, divisor = int(h[along]), int(h[1 - along])
    levels = np.arange(np.minimum(h, 0).sum(), np.maximum(h, 0).sum() + 1)[:, None]
    ends = np.tile([0.0, 1.0], (len(levels), 1))
    if slope:
        ends = np.clip((levels - [0, divisor]) / slope, 0, 1)
    other = (levels - slope * ends) / divisor
    return np.stack([other, ends] if along else [ends, other], axis=-1)
