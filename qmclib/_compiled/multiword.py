"""Error-free transformations of floats, and loops over arrays of multiword balls.

An *error-free transformation* returns the rounded result of an operation together with its exact
rounding error [1]_. The two here are inlined into compiled loops, and vectorize there.

The array loops are the arithmetic behind `Ball`. They work on *planes* with any number of limbs,
which `lanes` defines. A matrix of balls is stored in row-major order along the columns of its
planes. The loops take LANES balls at a time and may therefore run past the last ball, for which
`Ball` provides spare columns.

References
----------
.. [1] T. Ogita, S. M. Rump and S. Oishi, Accurate sum and dot product, SIAM Journal on Scientific
   Computing (2005).
.. [2] D. E. Knuth, The Art of Computer Programming, Volume 2: Seminumerical Algorithms.
.. [3] T. J. Dekker, A floating-point technique for extending the available precision, Numerische
   Mathematik (1971).
"""

import numpy as np

from qmclib._compiled import lanes
from qmclib._compiled.jit import (
    Floats,
    Integers,
    compiled,
    compiled_without_allocation,
    fma,
    inlined,
)
from qmclib._compiled.lanes import LANES
from qmclib._compiled.primitives import zeros

Planes = Floats  # one column for each ball; one row for each limb, and a last row of radii
LimbTag = tuple[float, ...]  # Its length is the number of limbs, and its values are ignored.


@inlined
def two_sum(a: float, b: float) -> tuple[float, float]:
    """Return the rounded sum a + b and its exact rounding error, by Knuth's TwoSum [2]_."""
    total = a + b
    b_rounded = total - a
    return total, (a - (total - b_rounded)) + (b - b_rounded)


@inlined
def two_product(a: float, b: float) -> tuple[float, float]:
    """Return the rounded product a · b and its rounding error, which is exact unless it underflows.

    This is Dekker's TwoProduct [3]_, with a fused multiply-add in place of his splitting.
    """
    product = a * b
    return product, fma(a, b, -product)


@inlined
def _load_operand(
    planes: Planes, shape: tuple[int, int], row: int, column: int, limb_tag: LimbTag
) -> Planes:
    """Load LANES balls from one row of a matrix. An axis of length 1 is broadcast, as in NumPy."""
    start = row * shape[1] if shape[0] > 1 else 0
    if shape[1] == 1:
        return lanes.broadcast(planes, start, limb_tag)
    return lanes.load(planes, start + column, limb_tag)


@compiled_without_allocation
def add(
    out: Planes, shapes: tuple[tuple[int, int], ...], a: Planes, b: Planes, limb_tag: LimbTag
) -> None:
    """Write a + b to `out`. `shapes` holds the shapes of the matrices out, a and b."""
    rows, columns = shapes[0]
    for row in range(rows):
        for column in range(0, columns, LANES):
            x = _load_operand(a, shapes[1], row, column, limb_tag)
            y = _load_operand(b, shapes[2], row, column, limb_tag)
            lanes.store(out, row * columns + column, lanes.add(x, y))


@compiled_without_allocation
def multiply_add(
    out: Planes,
    shapes: tuple[tuple[int, int], ...],
    a: Planes,
    b: Planes,
    c: Planes,
    limb_tag: LimbTag,
) -> None:
    """Write a · b + c to `out`, entry by entry. `shapes` holds the shapes of out, a, b and c."""
    rows, columns = shapes[0]
    for row in range(rows):
        for column in range(0, columns, LANES):
            x = _load_operand(a, shapes[1], row, column, limb_tag)
            y = _load_operand(b, shapes[2], row, column, limb_tag)
            z = _load_operand(c, shapes[3], row, column, limb_tag)
            lanes.store(out, row * columns + column, lanes.multiply_add(x, y, z))


@compiled_without_allocation
def polynomial(
    out: Planes, size: int, coefficients: Planes, degree: int, x: Planes, limb_tag: LimbTag
) -> None:
    """Write Σ coefficients[i] x^i to `out` for the `size` balls in x, by Horner's rule."""
    for column in range(0, size, LANES):
        argument = lanes.load(x, column, limb_tag)
        value = lanes.broadcast(coefficients, degree, limb_tag)
        for i in range(degree - 1, -1, -1):
            value = lanes.multiply_add(value, argument, lanes.broadcast(coefficients, i, limb_tag))
        lanes.store(out, column, value)


@compiled
def inner_products(
    out: Planes, a: Planes, a_rows: int, b: Planes, b_rows: int, columns: int, limb_tag: LimbTag
) -> None:
    """Write the matrix product a bᵀ to `out`. `columns` must be a multiple of LANES."""
    scratch = zeros((len(limb_tag) + 1, 2 * LANES))
    for i in range(a_rows):
        for j in range(b_rows):
            total = lanes.zero(limb_tag)
            for column in range(0, columns, LANES):
                x = lanes.load(a, i * columns + column, limb_tag)
                total = lanes.multiply_add(x, lanes.load(b, j * columns + column, limb_tag), total)
            _sum_lanes(out, i * b_rows + j, total, scratch, limb_tag)


@inlined
def _sum_lanes(out: Planes, column: int, balls: Planes, scratch: Planes, limb_tag: LimbTag) -> None:
    """Add up the lanes of `balls` pairwise, and write the sum to one column of `out`.

    `scratch` must have 2·LANES columns, because each round loads a full vector from an offset.
    """
    lanes.store(scratch, 0, balls)
    half = LANES // 2
    while half:
        total = lanes.add(lanes.load(scratch, 0, limb_tag), lanes.load(scratch, half, limb_tag))
        lanes.store(scratch, 0, total)
        half //= 2
    for row in range(len(limb_tag) + 1):
        out[row, column] = scratch[row, 0]


@compiled_without_allocation
def gather(out: Planes, planes: Planes, indices: Integers) -> None:
    """Set out[:, i] = planes[:, indices[i]], for indices that are not negative."""
    for row in range(planes.shape[0]):
        source, target = planes[row], out[row]
        for i in range(indices.size):
            target[i] = source[np.uint64(indices[i])]
