"""The sums Σ_k q(k) ω(kz/n) for all candidates z at once, to any precision.

One float64 FFT resolves about 50 bits. For more, q and ω are cut into `depth` small integer
digits and a real remainder. Correlations of digits are integers far below 2^53, so rounding the
FFT's result makes them exact, and only the last term carries any noise.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from qmclib._compiled.construction import multiply_digit_spectra, take_digit
from qmclib._support.checks import Complexes, Floats
from qmclib.construction.layout import Layout


@dataclass(frozen=True)
class Sums:
    """Each candidate's sum as `least + excess`, so that small differences keep their digits."""

    least: Fraction
    excess: Floats


def digit_bits(n: int) -> int:
    """The digit width at which a sum of n products stays well inside float64's integers."""
    return (48 - (n - 1).bit_length()) // 2


class Correlator:
    """Holds the spectra of ω, given in the order of `layout` as limbs within `error` of it."""

    def __init__(self, layout: Layout, omega: Floats, error: float, depth: int) -> None:
        self.depth = depth
        self._layout = layout
        self._bits = digit_bits(layout.n)
        self._omega_error = error
        self._omega_norm = self._norm(omega)
        self._omega, self._omega_exponent = self._spectra(omega, periodic=True)
        for block, transform, spectrum in zip(
            layout.blocks, layout.transforms, self._omega, strict=True
        ):
            spectrum *= block.multiplicity / transform.gain

    def sums(self, values: Floats, levels: Sequence[int]) -> tuple[list[Sums], float]:
        """The sums over the sublattices of `levels` points, and a bound on their error.

        The fixed points are left out. Each `excess` has the shape of its level's block, and may
        be overwritten by the next correlation on this layout.
        """
        spectra, exponent = self._spectra(values, periodic=False)
        for spectrum, omega in zip(spectra, self._omega, strict=True):
            multiply_digit_spectra(spectrum, omega, 2.0**-self._bits)
        exponent += self._omega_exponent
        sums: list[Sums] = []
        for place in range(self.depth + 1):
            terms = self._diagonal(spectra, place, levels)
            unit = math.ldexp(1.0, exponent - place * self._bits)
            for level, term in enumerate(terms):
                if place < self.depth:
                    np.rint(term, out=term)
                if self.depth:
                    term = term * unit
                if place:
                    term += sums[level].excess
                # With the least taken out, the candidates that can still win stay exact.
                least = float(term.min())
                term -= least
                if place:
                    sums[level] = Sums(sums[level].least + Fraction(least), term)
                else:
                    sums.append(Sums(Fraction(least), term))
        n, norm = self._layout.n, self._norm(values)
        norms = norm * self._omega_norm
        if self.depth:
            norms = (self.depth + 1) * n * 4.0 ** (self._bits - 1) * unit
        return sums, 4 * math.log2(n) * 2.0**-53 * norms + self._omega_error * math.sqrt(n) * norm

    def _norm(self, limbs: Floats) -> float:
        """A bound on the Euclidean norm over all points but the fixed ones."""
        leading = limbs[0, self._layout.fixed :]
        return math.sqrt(2 * np.einsum("i,i", leading, leading))

    def _spectra(self, limbs: Floats, *, periodic: bool) -> tuple[list[Complexes], int]:
        """For each block the spectra of all digits, and the exponent of the first digit's unit."""
        exponent = 0
        if self.depth:
            largest = np.abs(limbs[0, self._layout.fixed :]).max()
            exponent = math.frexp(largest)[1] + 1 - self._bits
        spectra = []
        for block, transform in zip(self._layout.blocks, self._layout.transforms, strict=True):
            spectrum = np.empty((self.depth + 1, transform.size), dtype=np.complex128)
            last = limbs[0, block.span]
            if self.depth:
                rest = limbs[:, block.span] * math.ldexp(1.0, -exponent)
                digit = np.empty(len(last))
                for place in range(self.depth):
                    take_digit(rest, 2.0**self._bits, digit)
                    transform.forward(digit, spectrum[place], periodic=periodic)
                last = rest[::-1].sum(axis=0)
            transform.forward(last, spectrum[-1], periodic=periodic)
            spectra.append(spectrum)
        return spectra, exponent

    def _diagonal(
        self, spectra: list[Complexes], place: int, levels: Sequence[int]
    ) -> list[Floats]:
        """One digit place of the sums, each block added to the block that it tiles."""
        waiting: dict[int, list[Floats]] = {}
        found = {}
        blocks = zip(self._layout.blocks, self._layout.transforms, spectra, strict=True)
        for block, transform, spectrum in blocks:
            term = transform.inverse(spectrum[place])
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
