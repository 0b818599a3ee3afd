"""The real FFT of each block, chosen by its shape."""

import math
from collections.abc import Sequence

import numpy as np

from qmclib._compiled import fourier
from qmclib._numerics.integers import is_power_of_two
from qmclib._support.checks import Complexes, Floats

# Space between the real and imaginary parts, so that they do not compete for the same cache sets.
_GAP = 136


class LineTransform:
    """For a block with one axis, zero-padded unless its length is a power of two."""

    def __init__(self, shape: tuple[int, ...], roots: Complexes) -> None:
        self._shape, self._roots = shape, roots
        self._length = math.prod(shape)
        self._cyclic = is_power_of_two(self._length)
        self._half = self.gain = padded_length(self._length) // 2
        self.size = spectrum_size(shape)
        self._work = _aligned(self._length if self._cyclic else 2 * self._half + _GAP)

    def forward(self, values: Floats, out: Complexes, *, periodic: bool) -> None:
        """Fill `out` with the spectrum. Where there is padding, `periodic` values come twice."""
        work, length, half = self._work, self._length, self._half
        work[:length] = values
        if self._cyclic:
            fourier.cyclic_forward(work, self._roots, out)
            return
        work[length:] = 0.0
        if periodic:
            work[length:half] = values[: half - length]
            work[-half:][: 2 * length - half] = values[half - length :]
        fourier.negacyclic_forward(work, half, self._roots, out)

    def inverse(self, spectrum: Complexes) -> Floats:
        """`gain` times the values on the block, in a buffer that the next call overwrites."""
        if self._cyclic:
            fourier.cyclic_inverse(spectrum, self._roots, self._work)
        else:
            fourier.negacyclic_inverse(spectrum, self._roots, self._work, self._half)
        return self._work[: self._length].reshape(self._shape)


class BoxTransform:
    """For a block with several axes."""

    gain = 1

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._shape = shape
        self._spectrum_shape = (*shape[:-1], shape[-1] // 2 + 1)
        self.size = spectrum_size(shape)

    def forward(self, values: Floats, out: Complexes, *, periodic: bool) -> None:
        from scipy import fft

        out[:] = fft.rfftn(values.reshape(self._shape)).ravel()

    def inverse(self, spectrum: Complexes) -> Floats:
        from scipy import fft

        return fft.irfftn(spectrum.reshape(self._spectrum_shape), self._shape)


Transform = LineTransform | BoxTransform


def transforms(shapes: Sequence[tuple[int, ...]]) -> list[Transform]:
    """A transform for each shape; products of its spectra are cyclic convolutions."""
    lines = {shape for shape in shapes if _is_line(shape)}
    longest = max((padded_length(max(shape)) for shape in lines), default=0)
    roots = fourier.heap_roots(longest // 2)
    return [LineTransform(s, roots) if s in lines else BoxTransform(s) for s in shapes]


def spectrum_size(shape: tuple[int, ...]) -> int:
    """How many complex numbers the spectrum of a block has."""
    if _is_line(shape):
        length = math.prod(shape)
        return padded_length(length) // 2 + is_power_of_two(length)
    return math.prod(shape[:-1]) * (shape[-1] // 2 + 1)


def _is_line(shape: tuple[int, ...]) -> bool:
    return max(shape, default=1) == math.prod(shape)


def _aligned(size: int) -> Floats:
    """An empty vector that starts on a cache line."""
    room = np.empty(size + 8)
    return room[-room.ctypes.data // 8 % 8 :][:size]


def padded_length(length: int) -> int:
    return length if is_power_of_two(length) else 2 << length.bit_length()
