"""Any rule in any space, in O(s N²): Σ Σ w_k w_l (K(x_k, x_l) - 1), one square tile at a time."""

import math
from itertools import combinations_with_replacement

from qmclib._compiled.lanes import LANES
from qmclib._numerics.balls import Ball
from qmclib._support.costs import ball_seconds
from qmclib._support.threads import Progress
from qmclib.worst_case.factors import FreeFactors, GridFactors
from qmclib.worst_case.nodes import exact_nodes, grid_nodes, is_on_grid, node_count
from qmclib.worst_case.precision import summed
from qmclib.worst_case.problem import Problem
from qmclib.worst_case.products import Products, product_operations

NAME = "double sum"

_TASK_SECONDS = 0.025
_EDGES = 48, 192


def applies(problem: Problem) -> bool:
    return True


def operations(problem: Problem, limbs: int) -> float:
    nodes = node_count(problem)
    return nodes * (nodes + _EDGES[1]) / 2 * pair_operations(problem, limbs, is_on_grid(problem))


def evaluate(problem: Problem, limbs: int, prefixes: bool, progress: Progress | None) -> Ball:
    factors: GridFactors | FreeFactors
    if is_on_grid(problem):
        numerators, weights = grid_nodes(problem, limbs)
        factors = GridFactors(problem, numerators, limbs)
    else:
        coordinates, weights = exact_nodes(problem, limbs)
        factors = FreeFactors(problem, coordinates, coordinates, limbs)
    products = Products(problem, limbs)

    def task(tile: tuple[slice, slice]) -> Ball:
        rows, columns = tile
        left, right = weights[rows] * (1.0 if rows == columns else 2.0), weights[columns]
        excesses = products.excesses(factors(rows, columns), prefixes)
        return Ball.join([excess.dot(right).dot(left) for excess in excesses])

    sides = strips(node_count(problem), pair_operations(problem, limbs, is_on_grid(problem)), limbs)
    tiles = combinations_with_replacement(sides, 2)
    return summed(task, tiles, math.comb(len(sides) + 1, 2), progress)


def pair_operations(problem: Problem, limbs: int, on_grid: bool) -> float:
    """Ball operations for one value of the kernel."""
    factors = (GridFactors if on_grid else FreeFactors).operations(problem, limbs)
    return factors + 2 * product_operations(problem)


def strips(count: int, per_pair: float, limbs: int) -> list[slice]:
    """Cut `count` points so that a square tile makes a task of a good length."""
    edge = int(math.sqrt(_TASK_SECONDS / ball_seconds(per_pair, limbs))) // LANES * LANES
    edge = min(max(edge, _EDGES[0]), _EDGES[1])
    return [slice(start, start + edge) for start in range(0, count, edge)]
