"""Cyclic correlations of real arrays by FFT, with one algorithm for each shape of block.

One operand of a correlation, the *filter*, is transformed once and used many times. In a search it
is ω. A transform is cut into stages: `start_forward` runs its first passes, after which the data
consist of independent *pieces*. The remaining forward passes, the product with the filter and the
first inverse passes then run together in `correlate`, while the data are in the cache.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from qmclib._compiled import fourier
from qmclib._numerics.integers import is_power_of_two
from qmclib._support.checks import Complexes, Floats, Integers
from qmclib._support.threads import split_among_threads

_FLOATS_PER_CACHE_LINE = 8
# Unused floats lie between the real and the imaginary parts, so that the two do not compete for the
# same cache sets. The size is a heuristic: an odd number of cache lines.
_GAP = 17 * _FLOATS_PER_CACHE_LINE
# A padded spectrum is cut into four pieces, and this keeps four complex numbers in each.
_MIN_PADDED_SIZE = 16


class BlockFFT(ABC):
    """The stages of a cyclic correlation on one block.

    The filter goes through `start_forward` and `finish_forward`. The other operand goes through
    `start_forward`, `correlate` and `finish_inverse`. The inverse is not normalized: its result is
    `scale` times the correlation. A spectrum is a row of real parts followed by imaginary parts.
    """

    def __init__(
        self, shape: tuple[int, ...], pieces: Integers, roots: Complexes, scale: int
    ) -> None:
        self.shape = shape
        self.scale = scale
        self.size = spectrum_size(shape)
        self._pieces = pieces
        self._roots = roots

    def empty_spectra(self, count: int) -> Floats:
        """Allocate an array with one row for each of `count` spectra."""
        padding = -self.size % _FLOATS_PER_CACHE_LINE
        gap = _GAP if self.size > _GAP else 0
        width = 2 * (self.size + padding + gap)
        return _aligned_empty(count * width).reshape(count, width)

    @abstractmethod
    def start_forward(self, values: Floats, spectrum: Floats, *, is_filter: bool) -> None:
        """Run the first passes of the transform of `values`, and write to `spectrum`."""

    def finish_forward(self, spectra: Floats) -> None:
        """Complete the transforms of the filter, in place."""
        self._run_on_pieces(
            lambda part: fourier.complete_spectra(spectra, self._pieces[part], self._roots)
        )

    def correlate(self, spectra: Floats, filter_spectra: Floats, digit_ratio: float) -> None:
        """Complete the transforms, multiply by the filter and start the inverses, in place.

        The rows of both arrays are digits, each worth `digit_ratio` times the one before.
        """

        def work(part: slice) -> None:
            scratch = np.empty((2, 2 * fourier.CHUNK))
            pieces = self._pieces[part]
            fourier.correlate(spectra, filter_spectra, pieces, self._roots, digit_ratio, scratch)

        self._run_on_pieces(work)

    @abstractmethod
    def finish_inverse(self, spectrum: Floats) -> Floats:
        """Return `scale` times the correlation, in a buffer that the next call may overwrite."""

    def _run_on_pieces(self, work: Callable[[slice], None]) -> None:
        work(slice(None))


class PowerOfTwoFFT(BlockFFT):
    """The FFT for a single axis whose length is a power of two."""

    def __init__(self, shape: tuple[int, ...], roots: Complexes) -> None:
        half = math.prod(shape) // 2
        # The pieces belong to the factors x - 1, x^(2·2^k) + 1 and x + 1 of x^length - 1.
        factors = [(2**k, 2**k, 1) for k in range(half.bit_length() - 1)]
        super().__init__(shape, np.array([(0, 1, 0), *factors, (half, 1, 0)]), roots, half)
        self._values = _aligned_empty(2 * half)

    def start_forward(self, values: Floats, spectrum: Floats, *, is_filter: bool) -> None:
        self._values[:] = values
        fourier.cyclic_split(self._values, spectrum)

    def finish_inverse(self, spectrum: Floats) -> Floats:
        fourier.cyclic_join(self._values, spectrum)
        return self._values.reshape(self.shape)


class PaddedFFT(BlockFFT):
    """The FFT for a single axis of any other length, which is padded to a power of two."""

    def __init__(self, shape: tuple[int, ...], roots: Complexes) -> None:
        self._piece_size = size = spectrum_size(shape) // 4
        pieces = [(k * size, size, 4 + k) for k in range(4)]
        super().__init__(shape, np.array(pieces), roots, 4 * size)

    def start_forward(self, values: Floats, spectrum: Floats, *, is_filter: bool) -> None:
        if is_filter:
            # Two periods of the filter make the padded correlation equal the cyclic one.
            values = np.tile(values, 2)
        self._run_on_columns(fourier.padded_split, np.ascontiguousarray(values), spectrum)

    def finish_inverse(self, spectrum: Floats) -> Floats:
        self._run_on_columns(fourier.padded_join, spectrum)
        return spectrum[: math.prod(self.shape)].reshape(self.shape)

    def _run_on_pieces(self, work: Callable[[slice], None]) -> None:
        split_among_threads(
            lambda start, stop: work(slice(start, stop)), len(self._pieces), self.size
        )

    def _run_on_columns(self, loop: Callable[..., None], *arrays: Floats) -> None:
        work = partial(loop, *arrays, self._piece_size, self._roots)
        split_among_threads(work, self._piece_size, self.size, fourier.CHUNK)


class MultidimensionalFFT(BlockFFT):
    """The FFT for several axes. SciPy runs all passes, so the pieces need no further ones."""

    def __init__(self, shape: tuple[int, ...], roots: Complexes) -> None:
        super().__init__(shape, np.array([(0, spectrum_size(shape), 0)]), roots, 1)

    def start_forward(self, values: Floats, spectrum: Floats, *, is_filter: bool) -> None:
        from scipy import fft

        coefficients = fft.rfftn(values.reshape(self.shape)).ravel()
        real, imag = spectrum.reshape(2, -1)[:, : self.size]
        real[:] = coefficients.real
        imag[:] = coefficients.imag

    def finish_inverse(self, spectrum: Floats) -> Floats:
        from scipy import fft

        coefficients = np.empty(self.size, dtype=np.complex128)
        coefficients.real, coefficients.imag = spectrum.reshape(2, -1)[:, : self.size]
        return fft.irfftn(coefficients.reshape(*self.shape[:-1], -1), self.shape, overwrite_x=True)


def ffts_for_shapes(shapes: Sequence[tuple[int, ...]]) -> list[BlockFFT]:
    """Return an FFT for each shape. They share one table of roots of unity."""
    sizes = [spectrum_size(shape) for shape in shapes if _has_one_axis(shape)]
    roots = fourier.root_table(max(sizes, default=0))

    def fft_for(shape: tuple[int, ...]) -> BlockFFT:
        if not _has_one_axis(shape):
            return MultidimensionalFFT(shape, roots)
        if is_power_of_two(max(shape)):
            return PowerOfTwoFFT(shape, roots)
        return PaddedFFT(shape, roots)

    return [fft_for(shape) for shape in shapes]


def spectrum_size(shape: tuple[int, ...]) -> int:
    """Return how many complex numbers the spectrum of a block has."""
    length = math.prod(shape)
    if not _has_one_axis(shape):
        return length // shape[-1] * (shape[-1] // 2 + 1)
    if is_power_of_two(length):
        return length // 2 + 1
    return max(1 << length.bit_length(), _MIN_PADDED_SIZE)


def _has_one_axis(shape: tuple[int, ...]) -> bool:
    """Return whether at most one axis is longer than 1."""
    return max(shape, default=1) == math.prod(shape)


def _aligned_empty(size: int) -> Floats:
    """Allocate a vector that starts on a cache line."""
    buffer = np.empty(size + _FLOATS_PER_CACHE_LINE)
    start = -buffer.ctypes.data // buffer.itemsize % _FLOATS_PER_CACHE_LINE
    return buffer[start : start + size]
