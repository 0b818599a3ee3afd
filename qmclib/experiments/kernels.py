"""Kernel values on the grids that figures draw."""

import math

import numpy as np

from qmclib._support.checks import Floats
from qmclib.spaces import Cosine, Korobov, KorobovCosine, Sobolev, Space

_DIGITS = 12  # of the largest value, that are right in a difference of two kernels


def four_spaces(alpha: float, weights: tuple[float, ...], *, matched: bool) -> dict[str, Space]:
    """The spaces by their names in links. Sobolev takes the nearest whole α.

    With `matched` it also takes π² times the weights, which by Lemma 1 gives the cosine's size.
    """
    scale = math.pi**2 if matched else 1.0
    return {
        "korobov": Korobov(alpha, weights),
        "cosine": Cosine(alpha, weights),
        "korobov-cosine": KorobovCosine(alpha, weights),
        "sobolev": Sobolev(math.floor(alpha + 0.5), [scale * weight for weight in weights]),
    }


def grid(steps: int) -> Floats:
    """0, 1/steps, ..., 1, each correctly rounded: near α = 1/2 a kernel feels the last bit."""
    return np.arange(steps + 1) / steps


def on_square(space: Space, steps: int) -> Floats:
    """K(x, y) of one coordinate; a row for each y."""
    x = grid(steps)[:, None]
    return space.kernel(x, x)


def section(space: Space, steps: int, y: float) -> tuple[Floats, Floats]:
    """x and K(x, y), on a grid that includes the peak at y."""
    x = np.union1d(grid(steps), [y])
    return x, space.kernel([[y]], x[:, None])[0]


def around(space: Space, steps: int, y: tuple[float, float]) -> Floats:
    """K((x₁, x₂), y) of two coordinates; a row for each x₂."""
    points = np.stack(np.meshgrid(grid(steps), grid(steps)), axis=-1)
    return space.kernel([y], points.reshape(-1, 2)).reshape(steps + 1, steps + 1)


def difference(first: Floats, second: Floats) -> Floats:
    """first - second, with what is only rounding set to zero."""
    gap = first - second
    return np.where(np.abs(gap) > 10.0**-_DIGITS * np.abs(first).max(), gap, 0.0)


def deviation(space: Space, x: Floats) -> Floats:
    """The standard deviation at x of a centred random function."""
    blocks = np.array_split(x[:, None], 1 + len(x) // 48)  # Only the diagonal is needed.
    return np.sqrt(np.concatenate([space.kernel(block, block).diagonal() for block in blocks]) - 1)
