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
    dim = points.shape[1]
    reduces = any(isinstance(part, tree.Reduction) for part in tree.walk(node))
    size = max(16, _BLOCK_VALUES // dim) if reduces else _BLOCK_VALUES // 2
    with np.errstate(all="ignore"):
        return Mender(hazards or Hazards(node), dim).values(points, size, is_copied=reduces)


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
    """The mean rounding error of a value, estimated by nudging every step at seeded points.

    Unlike a multiple of the value itself, this sees cancellation, as in (1e8 + x) - 1e8.
    """
    generator = np.random.default_rng(0)
    columns = generator.random((dim, _SAMPLE_POINTS))
    index = np.arange(1.0, dim + 1)[:, None]

    def nudged(part: Node) -> Any:
        value = step(part, map(nudged, tree.children(part)), columns, index)
        shape = np.broadcast_shapes(np.shape(value), (_SAMPLE_POINTS,))
        moved = value + np.spacing(value) * generator.choice((-1.0, 1.0), shape)
        # Small whole numbers are exact, and a negative base needs its exponent to stay whole.
        return np.where((value == np.floor(value)) & (np.abs(value) < 2**20), value, moved)

    with np.errstate(all="ignore"):
        changes = np.abs(nudged(node) - plain_value(node, columns, index))
    finite = changes[np.isfinite(changes)]
    return float(finite.mean()) if finite.size else 0.0
