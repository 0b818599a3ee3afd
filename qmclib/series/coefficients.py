"""Cosine and Fourier coefficients of a function of one or two variables."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qmclib import _checks
from qmclib._checks import Floats
from qmclib.series import sampling
from qmclib.series.decay import Decay, fit_decay
from qmclib.series.panels import Integers, Panels, resolve, truncation
from qmclib.series.sampling import Function
from qmclib.series.transform import Complexes, wave_integrals, wave_matrix

MAX_FREQUENCY = {1: 16384, 2: 1024}
"""The largest frequency on offer, by dimension."""

_PARTS = ("all", "constant", "even", "odd")


@dataclass(frozen=True, eq=False)
class _Series:
    values: NDArray[Any]
    noise_floor: float

    def __post_init__(self) -> None:
        self.values.setflags(write=False)

    @property
    def dim(self) -> int:
        return self.values.ndim

    @property
    def frequencies(self) -> Integers:
        """The frequency at each index, along any axis."""
        raise NotImplementedError

    def _basis(self, x: Floats, frequencies: Integers) -> NDArray[Any]:
        raise NotImplementedError

    def _in_part(self, name: str) -> NDArray[np.bool_]:
        k = self.frequencies
        masks = (np.ones_like(k, dtype=bool), k == 0, (k != 0) & (k % 2 == 0), k % 2 == 1)
        return np.asarray(masks[_PARTS.index(_checks.choice("part", name, _PARTS))])

    def part(self, *names: str) -> Self:
        """The terms with "constant", "even" (not 0), "odd" or "all" frequencies; a name an axis."""
        if len(names) != self.dim:
            raise ValueError(f"Got {len(names)} parts for {self.dim} axes. Name one for each axis.")
        masks = [self._in_part(name) for name in names]
        mask = masks[0] if self.dim == 1 else np.outer(*masks)
        return replace(self, values=np.where(mask, self.values, 0))

    def partial_sum(self, points: ArrayLike, max_frequency: int | None = None) -> Floats:
        """The sum of the terms up to `max_frequency` (default: all) at the (m, dim) points."""
        x = _checks.points("points", points, dim=self.dim)
        top = int(self.frequencies.max())
        if max_frequency is not None:
            top = _checks.integer("max_frequency", max_frequency, 0, top)
        kept = np.flatnonzero(np.abs(self.frequencies) <= top)
        values, k = self.values[np.ix_(*[kept] * self.dim)], self.frequencies[kept]
        sums = []
        for block in np.array_split(x, 1 + len(x) * len(kept) // 2**19):
            total = self._basis(block[:, 0], k) @ values
            if self.dim == 2:
                total = (total * self._basis(block[:, 1], k)).sum(axis=1)
            sums.append(total.real)
        return np.concatenate(sums)

    def magnitudes(self, part: str = "all") -> tuple[Integers, Floats]:
        """The positive frequencies of a part, and the sizes of their coefficients."""
        if self.dim != 1:
            raise ValueError(
                f"Decay is read along one axis, and this series has {self.dim}. "
                "Fix a variable of the function, and expand it in the other."
            )
        chosen = self._in_part(part) & (self.frequencies > 0)
        return self.frequencies[chosen], np.abs(self.values[chosen])

    def decay(self, part: str = "all") -> Decay:
        """The decay of "all", the "even" or the "odd" frequencies, fitted above the noise floor."""
        frequencies, sizes = self.magnitudes(part)
        return fit_decay(frequencies.astype(np.float64), sizes, self.noise_floor)


class CosineSeries(_Series):
    """`values[k]` or `values[k1, k2]` in the basis 1, √2 cos(πkx), each within `noise_floor`."""

    @property
    def frequencies(self) -> Integers:
        return np.arange(len(self.values))

    def _basis(self, x: Floats, frequencies: Integers) -> Floats:
        return _normalization(frequencies) * np.cos(np.pi * np.outer(x, frequencies))


class FourierSeries(_Series):
    """`values[h]` or `values[h1, h2]` in the basis exp(2πihx), each within `noise_floor`.

    A negative h is a negative index, as in NumPy's FFT.
    """

    @property
    def frequencies(self) -> Integers:
        top = len(self.values) // 2
        return np.concatenate([np.arange(top + 1), np.arange(-top, 0)])

    def _basis(self, x: Floats, frequencies: Integers) -> Complexes:
        return np.asarray(np.exp(2j * np.pi * np.outer(x, frequencies)))


def cosine_coefficients(
    function: Function, max_frequency: int = 1000, *, dim: int | None = None
) -> CosineSeries:
    """The half-period cosine coefficients for k = 0 … `max_frequency` along each axis.

    `dim` is 1 or 2; it defaults to `function.dim`, or else to 1.
    """
    dim, k = _checked(function, max_frequency, dim)
    if dim == 1:
        whole = sampling.resolved(function)
        values = _normalization(k) * wave_integrals(whole.panels, whole.series, k)[:, 0].real
        return CosineSeries(values, math.sqrt(2) * whole.error)
    axes, series, error = _resolve_square(function)
    first, second = (_normalization(k)[:, None] * wave_matrix(axis, k).real for axis in axes)
    return CosineSeries(first @ series @ second.T, 2 * error)


def fourier_coefficients(
    function: Function, max_frequency: int = 1000, *, dim: int | None = None
) -> FourierSeries:
    """The Fourier coefficients for |h| ≤ `max_frequency` along each axis, in 1 or 2 dimensions."""
    dim, h = _checked(function, max_frequency, dim)
    if dim == 1:
        whole = sampling.resolved(function)
        integrals = wave_integrals(whole.panels, whole.series, 2 * h)[:, 0]
        return FourierSeries(both_signs(integrals.conj()), whole.error)
    axes, series, error = _resolve_square(function)
    first, second = (both_signs(wave_matrix(axis, 2 * h).conj()) for axis in axes)
    return FourierSeries(first @ series @ second.T, error)


def both_signs(nonnegative: Complexes) -> Complexes:
    """Append the negative frequencies of a real function."""
    return np.concatenate([nonnegative, nonnegative[:0:-1].conj()])


def _normalization(frequencies: Integers) -> Floats:
    return np.where(frequencies == 0, 1, math.sqrt(2))


def _checked(function: Function, max_frequency: int, dim: int | None) -> tuple[int, Integers]:
    dim = sampling.dimension(function, dim)
    if dim not in MAX_FREQUENCY:
        raise ValueError(
            f"Coefficients are computed in one or two dimensions, not {dim}. "
            "Fix the other variables of the function."
        )
    top = _checks.integer("max_frequency", max_frequency, 0, MAX_FREQUENCY[dim])
    return dim, np.arange(top + 1)


def _resolve_square(function: Function) -> tuple[tuple[Panels, Panels], Floats, float]:
    """Panels for each axis, the matrix of tensor Legendre coefficients, and their L1 error."""
    # The lines that probe one axis must not share its nodes, or x1 = x2 would always be hit.
    lines = Panels.uniform(5).nodes()
    across = resolve(lambda x: sampling.on_grid(function, x, lines), Panels.uniform(8), budget=64)
    along = resolve(lambda y: sampling.on_grid(function, lines, y).T, Panels.uniform(8), budget=64)
    first, second = across.panels, along.panels
    values = sampling.on_grid(function, first.nodes(), second.nodes())
    rows = first.expand(values)
    # The probes can miss what the whole grid sees, so both have a say in the error.
    on_grid = (
        first.width @ truncation(rows) @ second.weights()
        + second.width @ truncation(second.expand(values.T)) @ first.weights()
    )
    error = max(across.error + along.error, 2 * float(on_grid))
    sampling.require_resolved(error, float(first.weights() @ np.abs(values) @ second.weights()))
    series = second.expand(rows.reshape(values.shape).T).reshape(values.shape[::-1]).T
    return (first, second), series, error
