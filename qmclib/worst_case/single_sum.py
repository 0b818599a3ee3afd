"""The error of the plain rule in the Korobov space, as a single sum over the lattice.

The kernel depends only on x − y, and the lattice is a group. Hence e² is the mean of K(x_k, 0) − 1
over the points, which costs O(s n) for product weights. The functions `applies`, `operations` and
`evaluate` form the interface that all exact sums share.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache

import numpy as np

from qmclib._compiled.error_sums import korobov_sums
from qmclib._compiled.lanes import LANES
from qmclib._numerics.balls import Ball
from qmclib._numerics.omega import omega_polynomial
from qmclib._support.checks import Floats, Integers
from qmclib._support.costs import ball_arithmetic_seconds
from qmclib._support.progress import Progress
from qmclib.worst_case.kernel_products import KernelProducts, product_operations
from qmclib.worst_case.lattice_omega import multiplicity, omega_reader, reader_operations
from qmclib.worst_case.precision import sum_of_tasks
from qmclib.worst_case.problem import CACHED_WEIGHT_ARRAYS, Problem, weight_balls

NAME = "single sum"

# A task sums one block of points. The following sizes are heuristics. A task of this duration
# outweighs the cost of scheduling it, and still lets all threads share a short sum.
_TASK_SECONDS = 0.002
# Block lengths are multiples of this, so that a block starts at an even k and fills all SIMD lanes.
_BLOCK_MULTIPLE = 256
# Without the compiled loop, a task makes a few Python calls for each coordinate. Its block is
# longer by this factor to make up for them.
_ARRAY_BLOCK_FACTOR = 16
# This cap limits the memory of the temporary arrays.
_MAX_ARRAY_BLOCK = 2**15
# For a small lattice, preparing the constants takes longer than the sum. Those that depend on n but
# not on the weights are small, and are kept for all the levels of several curves.
_CACHED_SIZES = 256


def applies(problem: Problem) -> bool:
    return problem.is_single_sum


def operations(problem: Problem, limbs: int) -> float:
    return (problem.lattice.n // 2 + 1) * _operations_per_point(problem, limbs)


def evaluate(problem: Problem, limbs: int, all_prefixes: bool, progress: Progress | None) -> Ball:
    return lattice_means(problem, limbs, all_prefixes, progress, with_even_points=False).reshape(-1)


def lattice_means(
    problem: Problem,
    limbs: int,
    all_prefixes: bool,
    progress: Progress | None,
    *,
    with_even_points: bool,
) -> Ball:
    """Return the means of K(x_k, 0) − 1, with a row for each prefix that is asked for.

    The first column is the mean over all points. If `with_even_points` is set, which requires an
    even n, a second column holds the mean over the points with even k.
    """
    n = problem.lattice.n
    columns = 2 if with_even_points else 1
    seconds_per_point = ball_arithmetic_seconds(_operations_per_point(problem, limbs), limbs)
    multiples = int(_TASK_SECONDS / seconds_per_point) // _BLOCK_MULTIPLE
    block_length = max(1, multiples) * _BLOCK_MULTIPLE
    if _has_compiled_loop(problem):
        task = _compiled_task(problem, limbs, all_prefixes, columns)
    else:
        task = _array_task(problem, limbs, all_prefixes, columns)
        block_length = min(_ARRAY_BLOCK_FACTOR * block_length, _MAX_ARRAY_BLOCK)
    indices = range(n // 2 + 1)
    starts = indices[::block_length]
    total = sum_of_tasks(
        lambda start: task(indices[start : start + block_length]), starts, len(starts), progress
    )
    return total * _reciprocal(n, limbs)


@lru_cache(maxsize=_CACHED_SIZES)
def _reciprocal(n: int, limbs: int) -> Ball:
    return Ball.enclosing([Fraction(1, n)], limbs)


def _column_weights(k: Integers, columns: int) -> Floats:
    """Return n times the weight of each point k, with one row for each column of the means."""
    all_points = np.ones(len(k))
    even_points = np.where(k % 2 == 0, 2.0, 0.0)
    return np.array([all_points, even_points])[:columns]


def _has_compiled_loop(problem: Problem) -> bool:
    """Return whether the kernel is a product of polynomials, as the compiled loop requires."""
    is_omega = problem.periodic_kernel.polynomial is None
    return is_omega and problem.alpha.is_integer() and problem.weights.is_product


def _operations_per_point(problem: Problem, limbs: int) -> float:
    if _has_compiled_loop(problem):
        return problem.dim * (problem.alpha + 2)
    return reader_operations(problem.periodic_kernel, problem.lattice, limbs) + product_operations(
        problem
    )


def _compiled_task(
    problem: Problem, limbs: int, all_prefixes: bool, columns: int
) -> Callable[[range], Ball]:
    """Return a task that sums a block of points in one compiled loop.

    For integer α, ω(r/n) is a polynomial in the integer r (n − r). The loop therefore needs neither
    a table of ω nor the rounded quotient r/n.
    """
    n = problem.lattice.n
    degree = int(problem.alpha)
    coefficients = _weighted_polynomials(
        problem.weights.product, problem.weight_scale, degree, n, limbs
    )
    vector = np.array(problem.lattice.vector, dtype=np.uint64)
    arguments = all_prefixes, coefficients.storage, degree, float(_argument_scale(n)), vector, n
    lane_weights = _lane_weights(columns, limbs)

    def task(indices: range) -> Ball:
        lane_sums = Ball.from_floats(np.zeros((problem.dim if all_prefixes else 1, LANES)), limbs)
        korobov_sums(lane_sums.storage, *arguments, indices.start, indices.stop, lane_sums.limb_tag)
        return lane_sums.dot(lane_weights)

    return task


def _argument_scale(n: int) -> Fraction:
    """Return a power of two, which brings r (n − r) below 1 without rounding it."""
    return Fraction(1, 4 ** n.bit_length())


@lru_cache(maxsize=_CACHED_SIZES)
def _scaled_polynomial(degree: int, n: int, limbs: int) -> Ball:
    """Return the coefficients of ω(r/n) as a polynomial in r (n − r) times `_argument_scale`."""
    powers = [(_argument_scale(n) * n * n) ** -i for i in range(degree + 1)]
    return omega_polynomial(degree, limbs) * Ball.enclosing(powers, limbs)


@lru_cache(maxsize=CACHED_WEIGHT_ARRAYS)
def _weighted_polynomials(
    weights: tuple[float, ...], weight_scale: Fraction, degree: int, n: int, limbs: int
) -> Ball:
    """Return one row for each coordinate, with its weight times the `_scaled_polynomial`."""
    column = weight_balls(weights, weight_scale, limbs).reshape(-1, 1)
    return column * _scaled_polynomial(degree, n, limbs)


@cache
def _lane_weights(columns: int, limbs: int) -> Ball:
    # The loop keeps one sum for each SIMD lane. Blocks start at even k, so even lanes hold even k.
    return Ball.from_floats(_column_weights(np.arange(LANES), columns), limbs)


def _array_task(
    problem: Problem, limbs: int, all_prefixes: bool, columns: int
) -> Callable[[range], Ball]:
    """Return a task that sums a block of points by array operations, for any α and weights."""
    read_omega = omega_reader(problem.periodic_kernel, problem.lattice, limbs)
    products = KernelProducts(problem, limbs)

    def task(indices: range) -> Ball:
        k = np.arange(indices.start, indices.stop)
        weights = Ball.from_floats(
            multiplicity(k, problem.lattice.n) * _column_weights(k, columns), limbs
        )
        kernels = products.prefix_kernels_minus_one(read_omega(k), all_prefixes)
        return Ball.join([kernel.dot(weights) for kernel in kernels]).reshape(-1, columns)

    return task
