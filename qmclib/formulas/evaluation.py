"""A parsed formula in float64, on whole arrays.

Values broadcast over (coordinate, point), so the body of a sum over 20,000 coordinates is walked
once, and a sum inside a sum costs no more than the two side by side.
"""

from typing import Any

import numpy as np

from qmclib._support.checks import Floats
from qmclib.formulas import tree
from qmclib.formulas.hazards import Hazards
from qmclib.formulas.singularities import Mender
from qmclib.formulas.steps import plain_value, step
from qmclib.formulas.tree import Node

_BLOCK_VALUES = 2**15  # temporaries of this size stay in the cache
_SAMPLE_POINTS = 64
_VARYING = (tree.Variable, tree.Coordinate, tree.Index, tree.Reduction)


def at_points(node: Node, points: Floats, hazards: Hazards | None = None) -> Floats:
    """The values at (m, dim) points; NaN or infinity where there is no finite value or limit.

    Whoever calls often keeps the `hazards` of the node.
    """
    dim, hazards = points.shape[1], hazards or Hazards(node)
    size = max(16, _BLOCK_VALUES // dim) if hazards.reduces else _BLOCK_VALUES // 2
    with np.errstate(all="ignore"):
        return Mender(hazards, dim).values(points, size)


def at_indices(node: Node, count: int) -> Floats:
    """The values of a formula in the index alone, at 1, ..., count."""
    with np.errstate(all="ignore"):
        return np.full(count, plain_value(node, None, np.arange(1.0, count + 1)))


def constant_value(node: Node) -> float | None:
    """The value of a node in which nothing varies, and otherwise None."""
    if any(isinstance(part, _VARYING) for part in tree.walk(node)):
        return None
    return float(at_indices(node, 1)[0])


def operations(node: Node, dim: int, *, repeats: int = 1) -> int:
    """The number of arithmetic operations and function calls for one point."""
    if isinstance(node, tree.Reduction):
        return dim - 1 + operations(node.body, dim, repeats=dim)
    operands = tree.children(node)
    own = max(1, len(operands) - 1) * repeats if operands else 0
    return own + sum(operations(operand, dim, repeats=repeats) for operand in operands)


def rounding(node: Node, dim: int) -> float:
    """The mean rounding error of a value on the cube, estimated at seeded points."""
    generator = np.random.default_rng(0)
    changes = nudged_changes(node, generator.random((dim, _SAMPLE_POINTS)), generator)
    finite = changes[np.isfinite(changes)]
    return float(finite.mean()) if finite.size else 0.0


def nudged_changes(node: Node, columns: Floats, generator: np.random.Generator) -> Floats:
    """How far each value moves if every step is off by a last bit.

    Unlike a multiple of the value itself, this sees cancellation, as in (1e8 + x) - 1e8.
    """
    index = np.arange(1.0, len(columns) + 1)[:, None]

    def nudged(part: Node) -> Any:
        value = step(part, map(nudged, tree.children(part)), columns, index)
        shape = np.broadcast_shapes(np.shape(value), columns.shape[1:])
        moved = value + np.spacing(value) * generator.choice((-1.0, 1.0), shape)
        # Small whole numbers are exact, and a negative base needs its exponent to stay whole.
        return np.where((value == np.floor(value)) & (np.abs(value) < 2**20), value, moved)

    with np.errstate(all="ignore"):
        return np.asarray(np.abs(nudged(node) - plain_value(node, columns, index)))
