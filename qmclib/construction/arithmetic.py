"""The rows of the recurrence in two arithmetics: balls, which order sums, and residues, which
recognize equal ones. Each catches up with the recorded steps only when it is asked for q.
"""

import math
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from qmclib._compiled import multiword
from qmclib._compiled.construction import PRIME, TILE, advance_balls, advance_residues, residue_dot
from qmclib._numerics.balls import Ball
from qmclib._numerics.omega import omega_table
from qmclib._numerics.polynomials import bernoulli
from qmclib._support.checks import Floats, Integers
from qmclib._support.threads import in_shares
from qmclib.construction.correlation import norm
from qmclib.construction.layout import Layout
from qmclib.construction.recurrence import Combination, Step, Update

# The fixed points can outgrow all others without limit. Beyond this ratio their size no longer
# changes any choice, so they are held there.
_FIXED_CEILING = 2.0**200
# Any residue without a pattern can stand for the transcendental π^(2α).
_PI_STAND_IN = 0x9E3779B97F4B
# A real α has the ties that hold for every α, so any integer α far from the usual ones finds them.
_ALPHA_STAND_IN = 11


class Magnitudes(NamedTuple):
    """Of a row, apart from the fixed points."""

    largest: float  # about its largest magnitude
    norm: float  # a bound on its Euclidean norm, over both signs of every point
    radii: float  # their sum

    @classmethod
    def of(cls, row: Ball, layout: Layout) -> "Magnitudes":
        leading, radii = row.planes[0, layout.fixed :], row.radius[layout.fixed :]
        largest = float(max(leading.max(), -leading.min()) or radii.max())
        return cls(largest, norm(leading), float(radii.sum()))


class BallRows:
    """The rows in `limbs` float64 limbs, with a rigorous radius."""

    def __init__(self, layout: Layout, alpha: float, limbs: int) -> None:
        self._layout = layout
        table = omega_table(alpha, layout.n, limbs)
        self.omega = Ball.empty((layout.size,), limbs)
        multiword.gather(self.omega.storage, table.storage[:-1], layout.indices)
        self.omega.radius[:] = self.omega_error = float(table.radius.max())
        self.largest_omega = Magnitudes.of(self.omega, layout).largest
        self.clear()

    def clear(self) -> None:
        self.rows: list[Ball] = []
        self.sizes: dict[int, Magnitudes] = {}
        self._done = 0

    def omega_of(self, component: int) -> Ball:
        """ω(k·component/n)."""
        moved = Ball.empty(self.omega.shape, self.omega.limbs)
        for limb, out in zip(self.omega.planes[:-1], moved.planes, strict=False):
            self._layout.move(limb, component, out)
        moved.radius[:] = self.omega_error
        return moved

    def catch_up(self, steps: list[Step]) -> None:
        for step in steps[self._done :]:
            omega, movement = self.omega, self._layout.movement(step.component)
            if movement is None:
                omega, movement = self.omega_of(step.component), self._layout.movement(1)
            assert movement
            for update in step.updates:
                if update.target == len(self.rows):
                    self.rows.append(self._zeros())
                self.sizes[update.target] = self._advance(update, omega, movement)
        self._done = len(steps)

    def _advance(
        self, update: Update, omega: Ball, movement: tuple[Integers, Integers]
    ) -> Magnitudes:
        layout, target, source = self._layout, self.rows[update.target], self.rows[update.source]
        arrays = target.storage, source.storage, omega.storage, movement
        terms = Ball.of(update.terms, omega.limbs).storage
        work = partial(advance_balls, *arrays, terms, layout.fixed, omega.like)
        shares = in_shares(work, layout.size, layout.size, TILE)
        largest, squares, radii = zip(*shares, strict=True)
        fixed = target.storage[:, : layout.fixed]
        fixed[...] = np.maximum(np.minimum(fixed, _FIXED_CEILING), -_FIXED_CEILING)
        if not max(largest):
            return Magnitudes.of(target, layout)
        return Magnitudes(max(largest), math.sqrt(2 * sum(squares)), sum(radii))

    def combined(self, combination: Combination) -> Ball:
        """Σ shares[row]·rows[row]."""
        total = self._zeros()
        shapes = ((1, self._layout.size),) * 2 + ((1, 1), (1, self._layout.size))
        for row, share in combination.shares.items():
            factor = Ball.rounded([share], total.limbs).storage
            out = total.storage
            multiword.multiply_add(out, shapes, self.rows[row].storage, factor, out, total.like)
        return total

    def _zeros(self) -> Ball:
        return Ball.of(np.zeros(self._layout.size), self.omega.limbs)


def exact(scalar: Ball) -> tuple[Fraction, float]:
    """The centre and the radius of one ball."""
    *limbs, radius = scalar.planes.tolist()
    return sum(map(Fraction, limbs), Fraction(0)), radius


class ResidueRows:
    """The rows modulo a 48-bit prime.

    For integer α a sum is a polynomial in π^(2α) with rational coefficients, so equal sums are
    equal polynomials and have equal residues. Unequal ones agree with a chance of about dim/2^48.
    """

    def __init__(self, layout: Layout, alpha: float) -> None:
        self._layout = layout
        degree = 2 * (int(alpha) if alpha.is_integer() else _ALPHA_STAND_IN)
        indices = layout.indices.astype(np.float64)
        self._omega = np.zeros(layout.size)
        for power, coefficient in reversed(list(enumerate(bernoulli(degree)))):
            term = _residues(0, coefficient * _PI_STAND_IN / layout.n**power, 1, 0)
            advance_residues(self._omega, self._omega, indices, term)  # a step of Horner's rule
        self._rows: list[Floats] = []
        self._done = 0

    def catch_up(self, steps: list[Step]) -> None:
        for step in steps[self._done :]:
            omega = self._omega_of(step.component)
            for update in step.updates:
                if update.target == len(self._rows):
                    self._rows.append(np.zeros(self._layout.size))
                target, source = self._rows[update.target], self._rows[update.source]
                advance_residues(target, source, omega, _residues(*update.terms))
        self._done = len(steps)

    def combined(self, combination: Combination) -> Floats:
        """Σ shares[row]·rows[row], with each entry counted as often as it occurs."""
        total = np.zeros(self._layout.size)
        for row, share in combination.shares.items():
            terms = _residues(1, 0, share, 0)
            advance_residues(total, self._rows[row], self._layout.multiplicities, terms)
        return total

    def fingerprint(self, combined: Floats, candidate: int) -> int:
        """A number that is the same for candidates whose sums are."""
        return residue_dot(combined, self._omega_of(candidate))

    def _omega_of(self, component: int) -> Floats:
        moved = np.empty(self._layout.size)
        self._layout.move(self._omega, component, moved)
        return moved


def _residues(*numbers: float | Fraction) -> Floats:
    ratios = (number.as_integer_ratio() for number in numbers)
    return np.array([top * pow(bottom, -1, PRIME) % PRIME for top, bottom in ratios], dtype=float)
