"""The one-dimensional kernels in ball arithmetic, on rectangles of pairs.

Each is 1 + γ C, with C(x, y) = F(|x - y|) + G(x + y) + Σ_τ B_τ(x) B_τ(y)/τ!², where F and G are
sums of multiples of ω(t) and ω(t/2).
"""

import math
from collections.abc import Iterator

import numpy as np

from qmclib._numerics.balls import Ball
from qmclib._numerics.omega import omega_ball, omega_operations, omega_table
from qmclib._numerics.polynomials import bernoulli
from qmclib._support.checks import Integers
from qmclib.spaces import Sobolev
from qmclib.worst_case.korobov import fold_scale, inverse_powers
from qmclib.worst_case.nodes import ExactColumn, on_grid
from qmclib.worst_case.problem import Problem


class GridFactors:
    """For nodes that are multiples of 1/n, F and G are tables."""

    def __init__(self, problem: Problem, numerators: list[Integers], limbs: int) -> None:
        n, self._numerators = problem.lattice.n, numerators
        table, r = omega_table(problem.alpha, 2 * n, limbs), np.arange(2 * n + 1)
        whole = table.take(2 * np.minimum(r % n, -r % n))
        self._of_sum: Ball | None = None
        if problem.folded:
            share = Ball.rounded([fold_scale(problem.space, type(problem.rule)) / 2], limbs)
            self._of_difference = self._of_sum = whole * share
        else:
            periodic, half = _shares(problem, limbs)
            self._of_difference = whole * (periodic or 0.0)
            if half:
                self._of_sum = table.take(np.minimum(r, 2 * n - r)) * half
                self._of_difference += self._of_sum
        grid = on_grid(np.arange(n + 1.0), n, limbs).values
        self._features = [grid.polynomial(p) for p in _bernoulli(problem.bernoulli_orders, limbs)]

    def __call__(self, rows: slice, columns: slice) -> Iterator[Ball]:
        for numerators in self._numerators:
            x, y = numerators[rows, None], numerators[columns]
            factor = self._of_difference.take(np.abs(x - y))
            if self._of_sum:
                factor += self._of_sum.take(x + y)
            for feature in self._features:
                factor = feature.take(x).multiply_add(feature.take(y), factor)
            yield factor

    @staticmethod
    def operations(problem: Problem, limbs: int) -> float:
        """Ball operations for one pair of nodes."""
        return problem.dim * (14 + 2 * len(problem.bernoulli_orders))


class FreeFactors:
    """For any two sets of points. The space's own kernel is used, never the folded one."""

    def __init__(
        self, problem: Problem, x: list[ExactColumn], y: list[ExactColumn], limbs: int
    ) -> None:
        self._alpha, self._x, self._y = problem.alpha, x, y
        self._periodic, self._half = _shares(problem, limbs)
        self._bernoulli = _bernoulli(_all_orders(problem), limbs)

    def __call__(self, rows: slice, columns: slice) -> Iterator[Ball]:
        for first, second in zip(self._x, self._y, strict=True):
            x, y = first.values[rows, None], second.values[columns]
            distance = (x - y).scaled(np.sign(first.keys[rows, None] - second.keys[columns]))
            factor = Ball.of(0.0, x.limbs)
            if self._periodic:
                factor = omega_ball(self._alpha, distance) * self._periodic
            if self._half:
                near, far = (omega_ball(self._alpha, t, period=2) for t in (distance, x + y))
                factor = (near + far).multiply_add(self._half, factor)
            for polynomial in self._bernoulli:
                factor = x.polynomial(polynomial).multiply_add(y.polynomial(polynomial), factor)
            yield factor

    @staticmethod
    def operations(problem: Problem, limbs: int) -> float:
        """Ball operations for one pair of points."""
        periodic, half = problem.space._shares()
        omegas = (periodic > 0) + 2 * (half > 0)
        each = omegas * (omega_operations(problem.alpha, limbs) + 2) + len(_all_orders(problem))
        return problem.dim * 2 * (each + 3)


def _shares(problem: Problem, limbs: int) -> tuple[Ball | None, Ball | None]:
    """The multiples of ω(x - y) and of ω((x - y)/2) + ω((x + y)/2), where they are not zero."""
    if isinstance(problem.space, Sobolev):
        return Ball.rounded([math.prod(inverse_powers(problem.alpha))], limbs), None
    periodic, half = (Ball.of(share, limbs) if share else None for share in problem.space._shares())
    return periodic, half


def _all_orders(problem: Problem) -> range:
    return range(1, int(problem.alpha) + 1 if isinstance(problem.space, Sobolev) else 1)


def _bernoulli(orders: range, limbs: int) -> list[Ball]:
    return [Ball.rounded(bernoulli(order), limbs) for order in orders]
