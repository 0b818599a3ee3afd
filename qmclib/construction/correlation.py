"""The sums Σ_k q(k) ω(kz/n) for all candidates z at once, to any precision.

One float64 FFT resolves about 50 bits. For more, q and ω are cut into `depth` small integer
digits and a real remainder. Correlations of digits are integers far below 2^53, so rounding the
FFT's result makes them exact, and only the last term carries any noise.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from qmclib._compiled.construction import take_digit
from qmclib._support.checks import Floats, Integers
from qmclib._support.threads import LEAST_SHARED_NUMBERS, Result, side_by_side
from qmclib.construction.layout import Layout


@dataclass(frozen=True)
class Sums:
    """Each candidate's sum as `least + excess`, so that small differences keep their digits."""

    least: Fraction
    terms: Floats  # the excess, plus `floor`
    floor: float

    @cached_property
    def excess(self) -> Floats:
        return self.terms - self.floor

    def within(self, margin: float) -> Integers:
        """The flat places where the excess may be at most this."""
        return np.flatnonzero(self.terms <= math.nextafter(self.floor + margin, math.inf))


def digit_bits(n: int) -> int:
    """The digit width at which a sum of n products stays well inside float64's integers."""
    return (48 - (n - 1).bit_length()) // 2


def norm(entries: Floats) -> float:
    """A bound on the Euclidean norm over the points that these entries of a layout stand for."""
    return math.sqrt(2 * np.einsum("i,i", entries, entries))


class Correlator:
    """Holds the spectra of ω, given in the order of `layout` as limbs within `error` of it."""

    def __init__(self, layout: Layout, omega: Floats, error: float, depth: int) -> None:
        self.depth = depth
        self._layout = layout
        self._bits = digit_bits(layout.n)
        self._omega_error = error
        self._omega_norm = norm(omega[0, layout.fixed :])
        self._omega_exponent = self._exponent(omega)
        self._omega = [transform.room(depth + 1) for transform in layout.transforms]
        self._spectra = [transform.room(depth + 1) for transform in layout.transforms]

        def prepare(index: int) -> None:
            transform, spectra = layout.transforms[index], self._omega[index]
            spectra.fill(0.0)  # The gaps are scaled too.
            self._split(index, omega, self._omega_exponent, spectra, periodic=True)
            transform.finish(spectra)
            spectra *= layout.blocks[index].multiplicity / transform.gain

        self._on_blocks(prepare)

    def sums(self, values: Floats, size: float, levels: Sequence[int]) -> tuple[list[Sums], float]:
        """The sums over the sublattices of `levels` points, and a bound on their error.

        The fixed points are left out, and `size` is the `norm` of the others. Each `Sums` has the
        shape of its level's block, and may be overwritten by the next correlation on this layout.
        """
        exponent = self._exponent(values)

        def correlate(index: int) -> Floats:
            transform, spectra = self._layout.transforms[index], self._spectra[index]
            self._split(index, values, exponent, spectra, periodic=False)
            transform.correlate(spectra, self._omega[index], 2.0**-self._bits)
            return transform.join(spectra[0])

        joined = self._on_blocks(correlate)
        sums: list[Sums] = []
        for place in range(self.depth + 1):
            terms = self._diagonal(self._joined(place) if place else joined, levels)
            unit = math.ldexp(1.0, exponent + self._omega_exponent - place * self._bits)
            for level, term in enumerate(terms):
                if place < self.depth:
                    np.rint(term, out=term)
                if self.depth:
                    term = term * unit
                if place:
                    term += np.subtract(sums[level].terms, sums[level].floor, out=sums[level].terms)
                # With the least taken out, the candidates that can still win stay exact.
                least = float(term.min())
                if place:
                    sums[level] = Sums(sums[level].least + Fraction(least), term, least)
                else:
                    sums.append(Sums(Fraction(least), term, least))
        n, norms = self._layout.n, size * self._omega_norm
        if self.depth:
            norms = (self.depth + 1) * n * 4.0 ** (self._bits - 1) * unit
        return sums, 4 * math.log2(n) * 2.0**-53 * norms + self._omega_error * math.sqrt(n) * size

    def _exponent(self, limbs: Floats) -> int:
        """That of the first digit's unit."""
        if not self.depth:
            return 0
        leading = limbs[0, self._layout.fixed :]
        return math.frexp(max(leading.max(), -leading.min()))[1] + 1 - self._bits

    def _split(
        self, index: int, limbs: Floats, exponent: int, spectra: Floats, *, periodic: bool
    ) -> None:
        """Start the spectra of all digits on one block."""
        span, transform = self._layout.blocks[index].span, self._layout.transforms[index]
        last = limbs[0, span]
        if self.depth:
            rest, digit = limbs[:, span] * math.ldexp(1.0, -exponent), np.empty(len(last))
            for place in range(self.depth):
                take_digit(rest, 2.0**self._bits, digit)
                transform.split(digit, spectra[place], periodic=periodic)
            last = rest[::-1].sum(axis=0, out=digit)
        transform.split(last, spectra[-1], periodic=periodic)

    def _joined(self, place: int) -> list[Floats]:
        return self._on_blocks(lambda k: self._layout.transforms[k].join(self._spectra[k][place]))

    def _on_blocks(self, work: Callable[[int], Result]) -> list[Result]:
        """The last block runs beside all others, if they are about as large together."""
        *lower, top = range(len(self._layout.blocks))
        below = self._layout.blocks[top].span.start
        if 2 * below < LEAST_SHARED_NUMBERS or 3 * below < self._layout.size:
            return [*map(work, [*lower, top])]
        first, second = side_by_side(lambda some: [*map(work, some)], (lower, [top]))
        return first + second

    def _diagonal(self, terms: list[Floats], levels: Sequence[int]) -> list[Floats]:
        """One digit place of the sums, each block added to the block that it tiles."""
        waiting: dict[int, list[Floats]] = {}
        found = {}
        for block, term in zip(self._layout.blocks, terms, strict=True):
            for child in waiting.pop(block.divisor, ()):
                tiled(term, child.shape)[...] += tiled(child, child.shape)
            waiting.setdefault(block.parent, []).append(term)
            if block.divisor in levels:
                found[block.divisor] = term
        return [found[level] for level in levels]


def tiled(array: Floats, tile: tuple[int, ...]) -> Floats:
    """A view of `array` with each axis split into (repeats, length of the tile)."""
    pairs = zip(array.shape, tile, strict=True)
    return array.reshape([part for whole, length in pairs for part in (whole // length, length)])
