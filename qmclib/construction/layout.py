"""The order of the points in which multiplying by a candidate is a cyclic shift.

Every index k is (n/d)·u for one divisor d of n and one unit u modulo d. The units modulo d form a
product of cyclic groups, so as an array with one axis per generator, multiplication by a unit
shifts every axis. Since ω is even, one of u and -u is left out wherever the group allows it.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qmclib._compiled.construction import shift_blocks
from qmclib._numerics.integers import divisors, factorize, totient
from qmclib._support.checks import Floats, Integers
from qmclib.construction.transform import transforms


@dataclass(frozen=True)
class Block:
    """The indices k with gcd(k, n) = n / divisor."""

    divisor: int
    shape: tuple[int, ...]
    span: slice
    multiplicity: int  # how many indices each entry stands for
    parent: int  # a multiple of the divisor, whose block this one tiles


@dataclass(frozen=True)
class _Axis:
    """A cyclic factor of the units modulo n, which acts on one prime power."""

    prime: int
    generator: int
    order: int


class Layout:
    """The indices 0, ..., n - 1, up to sign, as one flat array of blocks.

    The first `fixed` entries are the points whose ω is the same for every candidate. `blocks`
    holds the others by rising divisor, and the last block lists the candidates. Needs φ(n) > 2.
    """

    def __init__(self, n: int) -> None:
        self.n = n
        factors = factorize(n)
        axes = _axes(n, factors)
        shapes = block_shapes(n)
        totients = {d: totient(d) for d in shapes}
        blocks, indices, start = [], [], 0
        for divisor in sorted(totients, key=lambda d: (totients[d] > 2, d)):
            shape = shapes[divisor]
            size = math.prod(shape)
            parent = divisor * min((p for p in factors if n // divisor % p == 0), default=1)
            span = slice(start, start + size)
            blocks.append(Block(divisor, shape, span, totients[divisor] // size, parent))
            indices.append(_units(axes, shape, divisor) * (n // divisor))
            start += size
        signed = np.concatenate(indices)
        self.indices = np.minimum(signed, n - signed)
        self.size = start
        self.blocks = [block for block in blocks if totients[block.divisor] > 2]
        self.fixed = self.blocks[0].span.start
        self.candidates = self.indices[self.blocks[-1].span]
        self.multiplicities = np.repeat(
            [float(block.multiplicity) for block in blocks], [len(k) for k in indices]
        )
        self.transforms = transforms([block.shape for block in self.blocks])
        self._shapes = np.array([block.shape for block in blocks], dtype=np.int64)

    def move(self, values: Floats, component: int, out: Floats) -> None:
        """Give each entry k of `out` the value that the entry ±k·component has in `values`."""
        if movement := self.movement(component):
            shift_blocks(values, *movement, 0, out)
        else:
            products = self.indices * component % self.n
            out[:] = values[self._position_of[np.minimum(products, self.n - products)]]

    def movement(self, component: int) -> tuple[Integers, Integers] | None:
        """The shapes of the blocks and their cyclic shift, if the component is a unit."""
        if math.gcd(component, self.n) > 1:
            return None
        top = self.blocks[-1]
        place = self._position_of[min(component, self.n - component)] - top.span.start
        return self._shapes, np.array(np.unravel_index(place, top.shape), dtype=np.int64)

    @cached_property
    def _position_of(self) -> Integers:
        position = np.empty(self.n // 2 + 1, dtype=np.int64)
        position[self.indices] = np.arange(self.size)
        return position


def block_shapes(n: int) -> dict[int, tuple[int, ...]]:
    """The shape of each divisor's block."""
    axes = _axes(n, factorize(n))
    return {
        divisor: tuple(math.gcd(a.order, _totient_part(divisor, a.prime)) for a in axes)
        for divisor in divisors(n)
    }


def _primitive_root(power: int) -> int:
    """The smallest generator of the units modulo a power of an odd prime."""
    order = totient(power)
    cofactors = [order // prime for prime in factorize(order)]
    units = (g for g in range(2, power) if math.gcd(g, power) == 1)
    return next(g for g in units if all(pow(g, cofactor, power) != 1 for cofactor in cofactors))


def _totient_part(divisor: int, prime: int) -> int:
    """The order of the cyclic group that `prime` gives the units modulo `divisor`."""
    power = math.gcd(divisor, prime ** divisor.bit_length())
    return max(1, power // 4 if prime == 2 else power // prime * (prime - 1))


def _axes(n: int, factors: dict[int, int]) -> list[_Axis]:
    """Independent generators of the units modulo n, without the sign where that is possible."""
    # With 4 | n, the units that are 1 modulo 4 leave out the sign. With one odd prime, -1 is the
    # middle power of the generator. For other n both signs stay, at twice the cost.
    halved = n % 4 != 0 and len(factors.keys() - {2}) == 1
    axes = []
    for prime, exponent in factors.items():
        power = prime**exponent
        order = _totient_part(n, prime) // (2 if halved else 1)
        if order > 1:
            root = 5 if prime == 2 else _primitive_root(power)
            rest = n // power
            # Chinese remainders: the root modulo this prime power, and 1 modulo the rest.
            generator = (1 + (root - 1) * rest * pow(rest, -1, power)) % n
            axes.append(_Axis(prime, generator, order))
    return sorted(axes, key=lambda axis: axis.order)


def _units(axes: list[_Axis], shape: tuple[int, ...], modulus: int) -> Integers:
    """The products of powers of the generators, in row-major order."""
    units = np.ones(1, dtype=np.int64) % modulus
    for axis, length in zip(axes, shape, strict=True):
        powers = np.ones(1, dtype=np.int64)
        while len(powers) < length:
            powers = np.append(powers, powers * pow(axis.generator, len(powers), modulus) % modulus)
        units = (units[:, None] * powers[:length] % modulus).ravel()
    return units
