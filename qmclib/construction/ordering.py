"""The order of the point indices in which multiplication by a candidate is a cyclic shift.

A *unit* modulo d is a residue that is coprime to d. Every index k = 0, ..., n - 1 equals (n/d)·u
for exactly one divisor d of n and one unit u modulo d, and the indices with the same d form a
*block*. The units modulo d are a product of cyclic groups. A block is therefore stored as an array
with one axis for each generator, and multiplication by a unit shifts every axis cyclically. Since ω
is even, only one of u and -u is stored wherever the structure of the group makes that simple.

The *fixed points* are the indices whose divisor has φ(d) ≤ 2. The only units modulo such a d are
±1, so ω(kz/n) is the same at these indices for every candidate z.

References
----------
.. [1] D. Nuyens and R. Cools, Fast algorithms for component-by-component construction of rank-1
   lattice rules in shift-invariant reproducing kernel Hilbert spaces, Mathematics of Computation
   75 (2006).
.. [2] D. Nuyens and R. Cools, Fast component-by-component construction of rank-1 lattice rules with
   a non-prime number of points, Journal of Complexity 22 (2006).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qmclib._compiled.construction import shift_blocks
from qmclib._numerics.integers import divisors, factorize, totient
from qmclib._support.checks import Floats, Integers
from qmclib.construction.block_fft import ffts_for_shapes


@dataclass(frozen=True)
class Block:
    """The indices k with gcd(k, n) = n / divisor."""

    divisor: int
    shape: tuple[int, ...]
    span: slice  # the block's positions in the flat array
    multiplicity: int  # how many indices each entry stands for: 2 if the sign is left out, else 1
    parent: int  # the divisor of a larger block, to whose sums this block's sums are added


@dataclass(frozen=True)
class _CyclicFactor:
    """The cyclic factor that one prime power of n contributes to the units modulo n."""

    prime: int
    generator: int
    order: int


class PointOrdering:
    """The indices 0, ..., n - 1, up to sign, as one flat array of blocks. It needs φ(n) > 2.

    Attributes
    ----------
    indices : ndarray of int
        For each entry of the flat array, the smaller of its index k and n - k.
    multiplicities : ndarray
        How many indices each entry stands for.
    size, fixed_count : int
        The number of all entries, and the number of fixed points, which come first.
    blocks : list of Block
        The blocks after the fixed points, by rising divisor.
    ffts : list of BlockFFT
        The FFT for each of those blocks.
    candidates : ndarray of int
        The indices of the last block. A candidate occurs twice if both signs are stored.
    """

    def __init__(self, n: int) -> None:
        self.n = n
        exponents = factorize(n)
        cyclic_factors = _cyclic_factors(n, exponents)
        shapes = block_shapes(n)
        totients = {divisor: totient(divisor) for divisor in shapes}
        blocks = []
        indices = []
        start = 0
        for divisor in sorted(totients, key=lambda d: (totients[d] > 2, d)):
            shape = shapes[divisor]
            size = math.prod(shape)
            parent = divisor * min((p for p in exponents if n // divisor % p == 0), default=1)
            span = slice(start, start + size)
            blocks.append(Block(divisor, shape, span, totients[divisor] // size, parent))
            indices.append(_ordered_units(cyclic_factors, shape, divisor) * (n // divisor))
            start += size
        signed_indices = np.concatenate(indices)
        self.indices = np.minimum(signed_indices, n - signed_indices)
        self.size = start
        self.blocks = [block for block in blocks if totients[block.divisor] > 2]
        self.fixed_count = self.blocks[0].span.start
        self.candidates = self.indices[self.blocks[-1].span]
        self.multiplicities = np.repeat(
            [float(block.multiplicity) for block in blocks], [len(k) for k in indices]
        )
        self.ffts = ffts_for_shapes([block.shape for block in self.blocks])
        self._shapes = np.array([block.shape for block in blocks], dtype=np.int64)

    def gather_multiples(self, values: Floats, component: int, out: Floats) -> None:
        """Give each entry k of `out` the value that the entry ±k·component has in `values`."""
        if shift := self.cyclic_shift(component):
            shift_blocks(np.ascontiguousarray(values), *shift, 0, out)
        else:
            products = self.indices * component % self.n
            out[:] = values[self._position_of[np.minimum(products, self.n - products)]]

    def cyclic_shift(self, component: int) -> tuple[Integers, Integers] | None:
        """Return the shapes of all blocks, and how far a component shifts each axis.

        The result is None if the component is not a unit, since it then acts as no shift.
        """
        if math.gcd(component, self.n) > 1:
            return None
        last_block = self.blocks[-1]
        position = self._position_of[min(component, self.n - component)] - last_block.span.start
        return self._shapes, np.array(np.unravel_index(position, last_block.shape), dtype=np.int64)

    @cached_property
    def _position_of(self) -> Integers:
        """A position in the flat array for each index from 0 to n/2."""
        position = np.empty(self.n // 2 + 1, dtype=np.int64)
        position[self.indices] = np.arange(self.size)
        return position


def block_shapes(n: int) -> dict[int, tuple[int, ...]]:
    """Return the shape of the block of each divisor of n."""
    factors = _cyclic_factors(n, factorize(n))
    return {
        divisor: tuple(math.gcd(f.order, _cyclic_order(divisor, f.prime)) for f in factors)
        for divisor in divisors(n)
    }


def _primitive_root(power: int) -> int:
    """Return the smallest generator of the units modulo a power of an odd prime."""
    order = totient(power)
    cofactors = [order // prime for prime in factorize(order)]
    units = (g for g in range(2, power) if math.gcd(g, power) == 1)
    return next(g for g in units if all(pow(g, cofactor, power) != 1 for cofactor in cofactors))


def _cyclic_order(divisor: int, prime: int) -> int:
    """Return the order of the cyclic factor that a prime gives the units modulo `divisor`.

    For the prime 2 this is the group that 5 generates, which leaves out the sign.
    """
    power = math.gcd(divisor, prime ** divisor.bit_length())
    order = power // 4 if prime == 2 else power // prime * (prime - 1)
    return max(1, order)


def _cyclic_factors(n: int, exponents: dict[int, int]) -> list[_CyclicFactor]:
    """Return independent generators of the units modulo n, whose factorization is `exponents`."""
    # If 4 divides n, the units that are 1 modulo 4 contain one of u and -u. Otherwise, if n has one
    # odd prime, -1 is the middle power of the generator, so the first half of the powers suffices.
    # For all other n both signs are stored, at twice the cost.
    half_of_powers_suffices = n % 4 != 0 and len(exponents.keys() - {2}) == 1
    factors = []
    for prime, exponent in exponents.items():
        power = prime**exponent
        order = _cyclic_order(n, prime)
        if half_of_powers_suffices:
            order //= 2
        if order > 1:
            root = 5 if prime == 2 else _primitive_root(power)
            cofactor = n // power
            # By the Chinese remainder theorem, this is `root` modulo the prime power and 1 modulo
            # the cofactor.
            generator = (1 + (root - 1) * cofactor * pow(cofactor, -1, power)) % n
            factors.append(_CyclicFactor(prime, generator, order))
    return sorted(factors, key=lambda factor: factor.order)


def _ordered_units(factors: list[_CyclicFactor], shape: tuple[int, ...], modulus: int) -> Integers:
    """Return the products of powers of the generators, in row-major order of the exponents."""
    units = np.ones(1, dtype=np.int64) % modulus
    for factor, length in zip(factors, shape, strict=True):
        powers = np.ones(1, dtype=np.int64)
        while len(powers) < length:
            next_power = pow(factor.generator, len(powers), modulus)
            powers = np.append(powers, powers * next_power % modulus)
        units = (units[:, None] * powers[:length] % modulus).ravel()
    return units
