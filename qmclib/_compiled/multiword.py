"""Numbers as sums of float64 limbs: error-free scalars, and array loops for any limb count.

The scalar functions inline into compiled loops and vectorize there. The array loops take *planes*
(see `lanes`), whose rows they process LANES columns at a time; `Ball` pads for them.
"""

import numpy as np

from qmclib._compiled import lanes
from qmclib._compiled.jit import Floats, Integers, compiled, fma, inlined
from qmclib._compiled.lanes import LANES

Planes = Floats
Like = tuple[float, ...]


@inlined
def two_sum(a: float, b: float) -> tuple[float, float]:
    """a + b exactly, as the rounded sum and its error."""
    total = a + b
    share = total - a
    return total, (a - (total - share)) + (b - share)


@inlined
def two_product(a: float, b: float) -> tuple[float, float]:
    """a * b exactly, as the rounded product and its error."""
    product = a * b
    return product, fma(a, b, -product)


@inlined
def _operand(planes: Planes, shape: tuple[int, int], row: int, column: int, like: Like) -> Planes:
    """Part of a matrix stored row by row; a single row or column is broadcast."""
    start = row * shape[1] if shape[0] > 1 else 0
    if shape[1] == 1:
        return lanes.repeat(planes, start, like)
    return lanes.load(planes, start + column, like)


@compiled
def add(out: Planes, shapes: tuple[tuple[int, int], ...], a: Planes, b: Planes, like: Like) -> None:
    """out = a + b, for matrices whose shapes are given in that order."""
    rows, columns = shapes[0]
    for row in range(rows):
        for column in range(0, columns, LANES):
            x = _operand(a, shapes[1], row, column, like)
            y = _operand(b, shapes[2], row, column, like)
            lanes.store(out, row * columns + column, lanes.add(x, y))


@compiled
def multiply_add(
    out: Planes, shapes: tuple[tuple[int, int], ...], a: Planes, b: Planes, c: Planes, like: Like
) -> None:
    """out = a * b + c, for matrices whose shapes are given in that order."""
    rows, columns = shapes[0]
    for row in range(rows):
        for column in range(0, columns, LANES):
            x = _operand(a, shapes[1], row, column, like)
            y = _operand(b, shapes[2], row, column, like)
            z = _operand(c, shapes[3], row, column, like)
            lanes.store(out, row * columns + column, lanes.multiply_add(x, y, z))


@compiled
def polynomial(
    out: Planes, size: int, coefficients: Planes, degree: int, x: Planes, like: Like
) -> None:
    """out = Σ coefficients[i] x^i, by Horner's rule."""
    for column in range(0, size, LANES):
        argument = lanes.load(x, column, like)
        value = lanes.repeat(coefficients, degree, like)
        for i in range(degree - 1, -1, -1):
            value = lanes.multiply_add(value, argument, lanes.repeat(coefficients, i, like))
        lanes.store(out, column, value)


@compiled
def inner_products(
    out: Planes, a: Planes, a_rows: int, b: Planes, b_rows: int, columns: int, like: Like
) -> None:
    """out = a bᵀ, for matrices whose rows are a multiple of LANES long."""
    spare = np.zeros((len(like) + 1, 2 * LANES))
    for i in range(a_rows):
        for j in range(b_rows):
            total = lanes.zero(like)
            for column in range(0, columns, LANES):
                x = lanes.load(a, i * columns + column, like)
                total = lanes.multiply_add(x, lanes.load(b, j * columns + column, like), total)
            sum_lanes(out, i * b_rows + j, total, spare, like)


@inlined
def sum_lanes(out: Planes, column: int, balls: Planes, spare: Planes, like: Like) -> None:
    """Write the sum of the lanes to one column of out; spare is 2 LANES wide."""
    lanes.store(spare, 0, balls)
    half = LANES // 2
    while half:
        total = lanes.add(lanes.load(spare, 0, like), lanes.load(spare, half, like))
        lanes.store(spare, 0, total)
        half //= 2
    for row in range(len(like) + 1):
        out[row, column] = spare[row, 0]


@compiled
def gather(out: Planes, planes: Planes, indices: Integers) -> None:
    """out[:, i] = planes[:, indices[i]]."""
    for row in range(planes.shape[0]):
        source, target = planes[row], out[row]
        for i in range(indices.size):
            target[i] = source[np.uint64(indices[i])]
