"""The parts of a squared error with POD weights, by the size of the sets and by coordinate.

At one lattice point let t_j = γ_j ψ(x_j), and let p_k be the sum of Π_{j∈u} t_j over the sets u of
k coordinates. The recursion p_k += t_j p_(k−1) gives all p_k. Running it backwards (reverse-mode
differentiation) gives, for each j, the part of Σ_k Γ_k p_k that comes from the sets containing j.

The means over the lattice cancel almost completely, so all numbers are in double-double arithmetic:
each is an array of shape (2, TILE), which holds the high and the low parts for TILE points.
"""

from qmclib._compiled.jit import Floats, Integers, compiled, fma, inlined
from qmclib._compiled.multiword import two_product, two_sum
from qmclib._compiled.primitives import minimum, zeros

# So many points are handled at once. That fills the SIMD registers many times over, and for 100
# coordinates the stored recursion still fits in the cache.
TILE = 64


@inlined
def _multiply_add(out: Floats, addend: Floats, a: Floats, b: Floats, power_of_two: float) -> None:
    """Set `out` to addend + power_of_two × a × b."""
    for i in range(TILE):
        product, error = two_product(a[0, i], b[0, i])
        error = fma(a[0, i], b[1, i], fma(a[1, i], b[0, i], error))
        high, low = two_sum(addend[0, i], power_of_two * product)
        out[1, i] = low + fma(power_of_two, error, addend[1, i])
        out[0, i] = high


@compiled
def order_sums(
    psi: Floats,
    vector: Integers,
    n: int,
    weights: Floats,
    ratios: Floats,
    factors: Floats,
    start: int,
    stop: int,
) -> tuple[Floats, Floats]:
    """Sum over the points `start` ≤ k < `stop` ≤ n/2 + 1, and over their mirror images n − k.

    `psi` has the high and low parts of ψ(k/n) for k ≤ n/2. To stay in range, row k holds p_k times
    the product of `ratios[1 : k + 1]`, which are powers of two. The first result has the sums of
    those rows. If `factors` is not empty, the second has the part of Σ factors[k] × row k for each
    coordinate. The last two axes of both results remain to be summed.
    """
    dim, top = len(vector), len(ratios) - 1
    by_order = zeros((top + 1, 2, TILE))
    by_coordinate = zeros((dim, 2, TILE))
    terms = zeros((dim, 2, TILE))
    # rows[j] is the state of the recursion before coordinate j. Without `factors`, two suffice.
    kept = dim + 1 if len(factors) else 2
    rows = zeros((kept, top + 1, 2, TILE))
    adjoint = zeros((top + 1, 2, TILE))
    one, part = zeros((2, TILE)), zeros((2, TILE))
    one[0] = 1.0
    for first in range(start, stop, TILE):
        rows[0] = 0.0
        if kept == 2:
            rows[1] = 0.0
        for i in range(TILE):
            k = first + i
            # Row 0 holds the number of points that this one stands for.
            rows[:, 0, 0, i] = 0.0 if k >= stop else 1.0 if k == 0 or 2 * k == n else 2.0
        for j in range(dim):
            residue = first * vector[j] % n
            for i in range(TILE):
                index = minimum(residue, n - residue)
                high, low = two_product(psi[0, index], weights[j])
                terms[j, 0, i] = high
                terms[j, 1, i] = fma(psi[1, index], weights[j], low)
                residue += vector[j]
                if residue >= n:
                    residue -= n
            before, after = rows[j % kept], rows[(j + 1) % kept]
            for k in range(1, minimum(j + 1, top) + 1):
                _multiply_add(after[k], before[k], before[k - 1], terms[j], ratios[k])
        for k in range(1, top + 1):
            _multiply_add(by_order[k], by_order[k], rows[dim % kept, k], one, 1.0)
        if not len(factors):
            continue
        for k in range(top + 1):
            adjoint[k, 0] = factors[k]
            adjoint[k, 1] = 0.0
        for j in range(dim - 1, -1, -1):
            part[:] = 0.0
            for k in range(1, minimum(j + 1, top) + 1):
                _multiply_add(part, part, adjoint[k], rows[j, k - 1], ratios[k])
                _multiply_add(adjoint[k - 1], adjoint[k - 1], adjoint[k], terms[j], ratios[k])
            _multiply_add(by_coordinate[j], by_coordinate[j], part, terms[j], 1.0)
    return by_order, by_coordinate
