"""The rows of the recurrence in ball arithmetic, which serves to order the candidates' sums.

A *ball* is a midpoint with a radius that bounds its error. The midpoint is an unevaluated sum of
float64 numbers, its *limbs*, and more limbs give more precision. The module `recurrence` defines
rows and steps, and `ordering` defines the fixed points.
"""

import math
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from qmclib._compiled import multiword
from qmclib._compiled.construction import TILE, update_balls
from qmclib._numerics.balls import Ball
from qmclib._numerics.periodic_kernel import PeriodicKernel
from qmclib._support.checks import Integers
from qmclib._support.threads import split_among_threads
from qmclib.construction.correlation import norm_bound
from qmclib.construction.ordering import PointOrdering
from qmclib.construction.recurrence import RowCombination, RowUpdate, Step
from qmclib.worst_case.lattice_omega import shared_table

# A row's values at the fixed points can outgrow all its other values without limit. Beyond this
# ratio their size changes no choice, so they are clipped to it and cannot overflow.
_FIXED_POINT_LIMIT = 2.0**200


class RowMagnitudes(NamedTuple):
    """Measures of the size of one row, which leave out the fixed points."""

    largest: float  # the largest leading limb in magnitude, or the largest radius if all are zero
    norm: float  # a bound on the Euclidean norm over both signs of every index
    radius_sum: float

    @classmethod
    def of(cls, row: Ball, ordering: PointOrdering) -> "RowMagnitudes":
        leading = row.planes[0, ordering.fixed_count :]
        radii = row.radius[ordering.fixed_count :]
        largest = float(max(leading.max(), -leading.min()) or radii.max())
        return cls(largest, norm_bound(leading), float(radii.sum()))


class BallRows:
    """The rows and a table of ω, as balls with a given number of limbs."""

    def __init__(self, ordering: PointOrdering, kernel: PeriodicKernel, limbs: int) -> None:
        self._ordering = ordering
        table = shared_table(kernel, ordering.n, limbs)
        self.omega = Ball.empty((ordering.size,), limbs)
        multiword.gather(self.omega.storage, table.storage[:-1], ordering.indices)
        self.omega.radius[:] = self.omega_error = float(table.radius.max())
        self.largest_omega = RowMagnitudes.of(self.omega, ordering).largest
        self.clear()

    def clear(self) -> None:
        """Forget all steps, and keep the table of ω."""
        self.rows: list[Ball] = []
        self.magnitudes: dict[int, RowMagnitudes] = {}
        self._replayed_steps = 0

    def omega_of(self, component: int) -> Ball:
        """Return ω(k·component/n) for every entry k."""
        values = Ball.empty(self.omega.shape, self.omega.limbs)
        for limb, out in zip(self.omega.planes[:-1], values.planes, strict=False):
            self._ordering.gather_multiples(limb, component, out)
        values.radius[:] = self.omega_error
        return values

    def replay(self, steps: list[Step]) -> None:
        """Apply the steps that were recorded since the last call."""
        for step in steps[self._replayed_steps :]:
            omega = self.omega
            shift = self._ordering.cyclic_shift(step.component)
            if shift is None:
                # A given component need not be a unit. Its ω is gathered first, and not shifted.
                omega = self.omega_of(step.component)
                shift = self._ordering.cyclic_shift(1)
            assert shift
            for update in step.updates:
                if update.target == len(self.rows):
                    self.rows.append(self._zeros())
                self.magnitudes[update.target] = self._apply(update, omega, shift)
        self._replayed_steps = len(steps)

    def _apply(
        self, update: RowUpdate, omega: Ball, shift: tuple[Integers, Integers]
    ) -> RowMagnitudes:
        """Update one row in place, and return its new magnitudes."""
        ordering = self._ordering
        target = self.rows[update.target]
        source = self.rows[update.source]
        arrays = target.storage, source.storage, omega.storage, shift
        coefficients = Ball.from_floats(update.coefficients, omega.limbs).storage
        work = partial(update_balls, *arrays, coefficients, ordering.fixed_count, omega.limb_tag)
        thread_results = split_among_threads(work, ordering.size, ordering.size, TILE)
        maxima, square_sums, radius_sums = zip(*thread_results, strict=True)
        fixed = target.storage[:, : ordering.fixed_count]
        fixed[...] = np.maximum(np.minimum(fixed, _FIXED_POINT_LIMIT), -_FIXED_POINT_LIMIT)
        if not max(maxima):
            return RowMagnitudes.of(target, ordering)
        return RowMagnitudes(max(maxima), math.sqrt(2 * sum(square_sums)), sum(radius_sums))

    def combine(self, combination: RowCombination) -> Ball:
        """Return Σ coefficients[row]·rows[row], which is q without its constant and its scale."""
        total = self._zeros()
        row_shape = (1, self._ordering.size)
        shapes = row_shape, row_shape, (1, 1), row_shape
        for row, coefficient in combination.coefficients.items():
            factor = Ball.enclosing([coefficient], total.limbs).storage
            out = total.storage
            multiword.multiply_add(out, shapes, self.rows[row].storage, factor, out, total.limb_tag)
        return total

    def _zeros(self) -> Ball:
        return Ball.from_floats(np.zeros(self._ordering.size), self.omega.limbs)


def midpoint_and_radius(scalar: Ball) -> tuple[Fraction, float]:
    *limbs, radius = scalar.planes.tolist()
    return sum(map(Fraction, limbs), Fraction(0)), radius
