"""The recursion of a `SetTree` of weights in ball arithmetic, for many points at once.

`table` has one row of `width` balls for each row of the tree, and one column for each point.
"""

from qmclib._compiled import lanes
from qmclib._compiled.jit import Integers, compiled_without_allocation
from qmclib._compiled.lanes import LANES
from qmclib._compiled.multiword import LimbTag, Planes


@compiled_without_allocation
def add_coordinate(
    table: Planes,
    width: int,
    rows: Integers,
    parents: Integers,
    terms: Planes,
    scales: Planes,
    limb_tag: LimbTag,
) -> None:
    """Add scales[r - 1] × terms × row parents[r] to each row r of `rows`."""
    # Children come first, since they need the value that their parent had before this coordinate.
    for index in range(len(rows) - 1, -1, -1):
        row = rows[index]
        target, source = row * width, parents[row] * width
        scale = lanes.broadcast(scales, row - 1, limb_tag)
        for i in range(0, width, LANES):
            term = lanes.multiply_add(lanes.load(terms, i, limb_tag), scale, lanes.zero(limb_tag))
            parent = lanes.load(table, source + i, limb_tag)
            old = lanes.load(table, target + i, limb_tag)
            lanes.store(table, target + i, lanes.multiply_add(parent, term, old))


@compiled_without_allocation
def sum_rows(
    out: Planes, table: Planes, width: int, last_row: int, multipliers: Planes, limb_tag: LimbTag
) -> None:
    """Set `out` to the sum of multipliers[r - 1] × row r over 1 ≤ r ≤ last_row."""
    for i in range(0, width, LANES):
        total = lanes.zero(limb_tag)
        for row in range(1, last_row + 1):
            value = lanes.load(table, row * width + i, limb_tag)
            total = lanes.multiply_add(
                value, lanes.broadcast(multipliers, row - 1, limb_tag), total
            )
        lanes.store(out, i, total)
