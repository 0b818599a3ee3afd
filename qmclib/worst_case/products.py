"""From the one-dimensional factors C_j to K - 1, for product and POD weights.

Carrying K - 1 rather than K keeps the rounding in proportion to the weights, however small.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise

import numpy as np

from qmclib._compiled.error_sums import raise_orders, sum_orders
from qmclib._compiled.lanes import LANES
from qmclib._numerics.balls import Ball
from qmclib.worst_case.problem import Problem


class Products:
    """Combines arrays of C_j, all of one shape, under a problem's weights."""

    def __init__(self, problem: Problem, limbs: int) -> None:
        weights = problem.exact_weights(limbs)
        self._weights = [weights[j] for j in range(problem.dim)]
        self._orders = _order_scales(problem.order, limbs) if problem.order else None

    def excesses(self, factors: Iterable[Ball], prefixes: bool) -> Iterator[Ball]:
        """K - 1 after each coordinate if `prefixes`, else after the last."""
        terms = (factor * weight for factor, weight in zip(factors, self._weights, strict=True))
        if self._orders:
            yield from self._by_order(terms, prefixes, *self._orders)
            return
        excess = None
        for dim, term in enumerate(terms, 1):
            excess = term if excess is None else excess.compound(term)
            if prefixes or dim == len(self._weights):
                yield excess

    def excess(self, factors: Iterable[Ball]) -> Ball:
        return next(self.excesses(factors, prefixes=False))

    def _by_order(
        self, terms: Iterable[Ball], prefixes: bool, steps: Ball, multipliers: Ball
    ) -> Iterator[Ball]:
        """Row k of the table is about Γ_k times the sum of all products of k terms."""
        for dim, term in enumerate(terms, 1):
            if dim == 1:
                width = LANES * math.ceil(math.prod(term.shape) / LANES)
                table = Ball.of(np.zeros((steps.shape[0] + 1, width)), term.limbs)
                table.planes[0, 0] = 1.0
            top = min(dim, steps.shape[0])
            raise_orders(table.storage, top, width, term.storage, steps.storage, term.like)
            if prefixes or dim == len(self._weights):
                out = Ball.empty(term.shape, term.limbs)
                sum_orders(out.storage, table.storage, top, width, multipliers.storage, term.like)
                yield out


def product_operations(problem: Problem) -> float:
    """Ball operations in `Products` for one point."""
    return problem.dim * (3 + 2 * len(problem.order or ()))


def _order_scales(order: tuple[float, ...], limbs: int) -> tuple[Ball, Ball]:
    """Write Γ_k = multiplier_k Π_{i≤k} step_i with exact steps, since Γ_k itself may overflow."""
    exponents, multipliers = [0], []
    for value in map(Fraction, order):
        size = value.numerator.bit_length() - value.denominator.bit_length()
        exponents.append(size if value else exponents[-1])
        multipliers.append(value / Fraction(2) ** exponents[-1])
    steps = [Fraction(2) ** (high - low) for low, high in pairwise(exponents)]
    return Ball.rounded(steps, limbs), Ball.rounded(multipliers, limbs)
