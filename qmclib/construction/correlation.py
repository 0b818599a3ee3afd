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
from numpy.typing import NDArray

from qmclib._checks import Floats
from qmclib._compiled.construction import multiply_digit_spectra, take_digit
from qmclib.construction.layout import Block, Layout

Spectra = list[NDArray[np.complex128]]


@dataclass(frozen=True)
class Sums:
    """Each candidate's sum as `least + excess`, so that small differences keep their digits."""

    least: Fraction
    excess: Floats


def digit_bits(n: int) -> int:
    """The digit width at which a sum of n products stays well inside float64's integers."""
    return (48 - (n - 1).bit_length()) // 2


class Correlator:
    """Holds the spectra of ω, given as limbs in the order of `layout`."""

    def __init__(self, layout: Layout, omega: Floats, depth: int) -> None:
        self.depth = depth
        self._layout = layout
        self._bits = digit_bits(layout.n)
        self._lengths = [_fft_lengths(block) for block in layout.blocks]
        self._omega_norm = self._norm(omega)
        self._omega, self._omega_exponent = self._spectra(omega, periodic=True)
        for block, spectrum in zip(layout.blocks, self._omega, strict=True):
            spectrum *= block.multiplicity

    def sums(self, values: Floats, levels: Sequence[int]) -> tuple[list[Sums], float]:
        """The sums over the sublattices of `levels` points, and a bound on their rounding.

        The fixed points are left out. Each `excess` has the shape of its level's block.
        """
        spectra, exponent = self._spectra(values, periodic=False)
        for spectrum, omega in zip(spectra, self._omega, strict=True):
            rows = (self.depth + 1, -1)
            multiply_digit_spectra(spectrum.reshape(rows), omega.reshape(rows), 2.0**-self._bits)
        exponent += self._omega_exponent
        sums: list[Sums] = []
        for place in range(self.depth + 1):
            terms = self._diagonal(spectra, place, levels)
            unit = math.ldexp(1.0, exponent - place * self._bits)
            for level, term in enumerate(terms):
                if place < self.depth:
                    np.rint(term, out=term)
                if self.depth:
                    term *= unit
                if place:
                    term += sums[level].excess
                # With the least taken out, the candidates that can still win stay exact.
                least = float(term.min())
                term -= least
                if place:
                    sums[level] = Sums(sums[level].least + Fraction(least), term)
                else:
                    sums.append(Sums(Fraction(least), term))
        if self.depth:
            norms = (self.depth + 1) * self._layout.n * 4.0 ** (self._bits - 1) * unit
        else:
            norms = self._norm(values) * self._omega_norm
        return sums, 4 * math.log2(self._layout.n) * 2.0**-53 * norms

    def _norm(self, limbs: Floats) -> float:
        """A bound on the Euclidean norm over all points but the fixed ones."""
        leading = limbs[0, self._layout.fixed :]
        return math.sqrt(2 * np.einsum("i,i", leading, leading))

    def _spectra(self, limbs: Floats, *, periodic: bool) -> tuple[Spectra, int]:
        """For each block the spectra of all digits, and the exponent of the first digit's unit."""
        exponent = 0
        if self.depth:
            largest = np.abs(limbs[0, self._layout.fixed :]).max()
            exponent = math.frexp(largest)[1] + 1 - self._bits
        spectra = []
        for block, lengths in zip(self._layout.blocks, self._lengths, strict=True):
            if not self.depth:
                spectra.append(_transform(limbs[0, block.span], block, lengths, periodic)[None])
                continue
            rest = np.ldexp(limbs[:, block.span], -exponent)
            digit = np.empty(rest.shape[1])
            spectrum = np.empty((self.depth + 1, *lengths[:-1], lengths[-1] // 2 + 1), complex)
            for place in range(self.depth):
                take_digit(rest, 2.0**self._bits, digit)
                spectrum[place] = _transform(digit, block, lengths, periodic)
            spectrum[-1] = _transform(rest[::-1].sum(axis=0), block, lengths, periodic)
            spectra.append(spectrum)
        return spectra, exponent

    def _diagonal(self, spectra: Spectra, place: int, levels: Sequence[int]) -> list[Floats]:
        """One digit place of the sums, each block added to the block that it tiles."""
        from scipy import fft

        waiting: dict[int, list[Floats]] = {}
        found = {}
        for block, lengths, spectrum in zip(
            self._layout.blocks, self._lengths, spectra, strict=True
        ):
            padded = fft.irfftn(spectrum[place], lengths, overwrite_x=True)
            term = np.ascontiguousarray(padded[tuple(map(slice, block.shape))])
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


def _fft_lengths(block: Block) -> tuple[int, ...]:
    from scipy import fft

    return tuple(
        fft.next_fast_len(2 * length - 1, real=True) if padded else length
        for length, padded in zip(block.shape, block.padded, strict=True)
    )


def _transform(
    values: Floats, block: Block, lengths: tuple[int, ...], periodic: bool
) -> NDArray[np.complex128]:
    """The spectrum of one block. On a padded axis ω repeats and q is followed by zeros."""
    from scipy import fft

    values = values.reshape(block.shape)
    if periodic and any(block.padded):
        extra = [(0, (m - 1) * pad) for m, pad in zip(block.shape, block.padded, strict=True)]
        values = np.pad(values, extra, mode="wrap")
    spectrum: NDArray[np.complex128] = fft.rfftn(values, lengths)
    return spectrum
