"""Arrays of high-precision numbers that carry a rigorous bound on their own rounding error."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qmclib._compiled import multiword
from qmclib._compiled.lanes import LANES
from qmclib._numerics.precise import fraction_of, precise_context
from qmclib._support.checks import Floats, Integers

LIMB_BITS = 53


@dataclass(frozen=True, slots=True, eq=False)
class Ball:
    """A scalar, vector or matrix of numbers, each a sum of float64 limbs give or take a radius.

    `+`, `-` and `*` broadcast as in NumPy, and take floats as exact. The true result always lies
    within the radius, unless a limb has overflowed.
    """

    storage: Floats  # a row a limb, then the radii; LANES spare columns let the loops overrun
    shape: tuple[int, ...]

    @classmethod
    def empty(cls, shape: tuple[int, ...], limbs: int) -> Ball:
        """Room for a loop to fill."""
        size = math.prod(shape)
        storage = np.empty((limbs + 1, size + LANES))
        storage[:, size:] = 0.0
        return cls(storage, shape)

    @classmethod
    def from_planes(cls, planes: Floats) -> Ball:
        """From limbs and then radii, stacked along the first axis."""
        ball = cls.empty(planes.shape[1:], len(planes) - 1)
        ball.planes[...] = planes
        return ball

    @classmethod
    def of(cls, values: ArrayLike, limbs: int) -> Ball:
        """Floats, taken as exact."""
        floats = np.asarray(values, dtype=np.float64)
        storage = np.zeros((limbs + 1, floats.size + LANES))
        storage[0, : floats.size] = floats.ravel()
        return cls(storage, floats.shape)

    @classmethod
    def rounded(cls, numbers: Iterable[Any], limbs: int) -> Ball:
        """A vector of exact rationals, or of numbers from `high_precision(limbs)`."""
        columns = [_split(number, limbs) for number in numbers]
        return cls.from_planes(np.array(columns).reshape(-1, limbs + 1).T)

    @classmethod
    def join(cls, balls: Sequence[Ball]) -> Ball:
        """Concatenate along the first axis; scalars count as vectors of one."""
        parts = [ball.planes if ball.shape else ball.planes[:, None] for ball in balls]
        return cls.from_planes(np.concatenate(parts, axis=1))

    @property
    def limbs(self) -> int:
        return len(self.storage) - 1

    @property
    def like(self) -> tuple[float, ...]:
        """The argument that tells compiled loops the number of limbs."""
        return (0.0,) * self.limbs

    @property
    def planes(self) -> Floats:
        """A view of the limbs and then the radii, stacked along a new first axis."""
        return self.storage[:, :-LANES].reshape(len(self.storage), *self.shape)

    @property
    def radius(self) -> Floats:
        return self.planes[-1, ...]

    def finite(self) -> Ball:
        """The ball itself, unless it has overflowed."""
        if not np.isfinite(self.planes).all():
            raise OverflowError("a limb overflowed")
        return self

    def floats(self) -> tuple[Floats, Floats]:
        """The values in float64, and bounds on their distance from the truth."""
        columns = self.finite().storage[:-1, :-LANES].T
        values = np.array([math.fsum(limbs) for limbs in columns.tolist()]).reshape(self.shape)
        return values, (self.radius + np.abs(values) * 2.0**-53) * (1 + 2.0**-50)

    def reshape(self, *shape: int) -> Ball:
        return Ball(self.storage, self.radius.reshape(shape).shape)

    def __getitem__(self, index: Any) -> Ball:
        return Ball.from_planes(self.planes[(slice(None), *np.index_exp[index])])

    def take(self, indices: Integers) -> Ball:
        """A fast look-up in a vector. The indices must be in range."""
        out = Ball.empty(indices.shape, self.limbs)
        multiword.gather(out.storage, self.storage, indices.ravel())
        return out

    def widened(self, radius: ArrayLike) -> Ball:
        """The same values with more doubt."""
        out = Ball(self.storage.copy(), self.shape)
        out.planes[-1] = (self.radius + np.asarray(radius)) * (1 + 2.0**-50)
        return out

    def scaled(self, factors: ArrayLike) -> Ball:
        """Times factors that round nothing, such as signs. Exact zeros stay exact."""
        out = Ball.empty(self.shape, self.limbs)
        np.multiply(self.planes, factors, out=out.planes)
        np.abs(out.storage[-1], out=out.storage[-1])
        return out

    def __add__(self, other: Ball | ArrayLike) -> Ball:
        return self._elementwise(multiword.add, other)

    def __sub__(self, other: Ball | float) -> Ball:
        return self + (other.scaled(-1.0) if isinstance(other, Ball) else -other)

    def __mul__(self, other: Ball | ArrayLike) -> Ball:
        return self.multiply_add(other, 0.0)

    def multiply_add(self, factor: Ball | ArrayLike, term: Ball | ArrayLike) -> Ball:
        """self * factor + term, in one pass."""
        return self._elementwise(multiword.multiply_add, factor, term)

    def compound(self, other: Ball) -> Ball:
        """(1 + self)(1 + other) - 1, which stays accurate when both are tiny."""
        return self.multiply_add(other, self + other)

    def polynomial(self, coefficients: Ball) -> Ball:
        """Σ coefficients[i] self^i."""
        out = Ball.empty(self.shape, self.limbs)
        size, degree = math.prod(self.shape), coefficients.shape[0] - 1
        multiword.polynomial(
            out.storage, size, coefficients.storage, degree, self.storage, self.like
        )
        return out

    def dot(self, other: Ball) -> Ball:
        """Inner products along the last axis of both, as `numpy.inner`."""
        out = Ball.empty(self.shape[:-1] + other.shape[:-1], self.limbs)
        a, b = self._padded(), other._padded()
        rows = math.prod(a.shape[:-1]), math.prod(b.shape[:-1])
        multiword.inner_products(
            out.storage, a.storage, rows[0], b.storage, rows[1], a.shape[-1], self.like
        )
        return out

    def sum(self) -> Ball:
        """Sums along the last axis."""
        return self.dot(Ball.of(np.ones(self.shape[-1]), self.limbs))

    def _padded(self) -> Ball:
        *rows, columns = self.shape
        if columns % LANES == 0:
            return self
        out = Ball.of(np.zeros((*rows, columns + -columns % LANES)), self.limbs)
        out.planes[..., :columns] = self.planes
        return out

    def _elementwise(self, loop: Callable[..., None], *others: Ball | ArrayLike) -> Ball:
        balls = [self, *(x if isinstance(x, Ball) else Ball.of(x, self.limbs) for x in others)]
        shapes = [(1, 1, *ball.shape)[-2:] for ball in balls]
        full = np.broadcast_shapes(*set(shapes)) if len(set(shapes)) > 1 else shapes[0]
        rank = max(len(ball.shape) for ball in balls)
        if rank > 2 or any(ball.limbs != self.limbs for ball in balls):
            raise TypeError("operands need equal limb counts and at most two axes")
        out = Ball.empty(full[2 - rank :], self.limbs)
        loop(out.storage, (full, *shapes), *(ball.storage for ball in balls), self.like)
        return out


def high_precision(limbs: int, *, spare_bits: int = 0) -> Any:
    """A private mpmath context whose results are good enough for `Ball.rounded`."""
    return precise_context(LIMB_BITS * limbs + 64 + spare_bits)


def _split(number: Any, limbs: int) -> list[float]:
    """The limbs of a number, then a radius."""
    doubt = 0.0
    if isinstance(number, int | Fraction):
        rest = Fraction(number)
    else:
        rest = fraction_of(number)
        doubt = abs(float(rest)) * 2.0 ** (-LIMB_BITS * limbs - 8)
    parts = []
    for _ in range(limbs):
        parts.append(float(rest))
        rest -= Fraction(parts[-1])
    if rest:
        doubt += math.nextafter(abs(float(rest)), math.inf)
    return [*parts, doubt * (1 + 2.0**-50)]
