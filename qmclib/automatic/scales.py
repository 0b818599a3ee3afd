"""Finding where on an infinite axis the function lives, and how far its tails reach."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from qmclib._support.checks import Floats
from qmclib.automatic.domains import Axis, Domain
from qmclib.automatic.shapes import HalfLine, WholeLine

_STEPS = 2.0 ** np.arange(-14, 31, 1.5)
_ROUNDS, _REFINED = 5, 16
MOST_PER_AXIS = 2 * len(_STEPS) + 1 + _ROUNDS * _REFINED
_LIGHT_KAPPA = 4


def fitted(domain: Domain, sizes_at: Callable[[Floats], Floats]) -> Domain:
    """Each infinite axis in turn gets the quartiles of |f| along a line through the middle."""
    axes = list(domain.axes)
    for j, axis in enumerate(axes):
        if isinstance(axis.shape, WholeLine):
            # Off the very centre, where an odd factor would vanish.
            anchor = replace(domain, axes=tuple(axes)).placed(
                np.full((1, len(axes)), 0.58), frozenset()
            )[0]

            def along(t: Floats, j: int = j, anchor: Floats = anchor) -> Floats:
                x = np.repeat(anchor, len(t), axis=0)
                x[:, j] = axes[j].offset + axes[j].scale * t
                return np.nan_to_num(sizes_at(x), nan=0, posinf=0)

            axes[j] = _fitted(axis, along)
    return replace(domain, axes=tuple(axes))


def _fitted(axis: Axis, along: Callable[[Floats], Floats]) -> Axis:
    is_half = isinstance(axis.shape, HalfLine)
    t = _STEPS if is_half else np.concatenate([-_STEPS[::-1], [0], _STEPS])
    sizes = along(t)
    if not sizes.any():
        return axis
    for turn in range(_ROUNDS + 1):
        heights = sizes / sizes.max()
        cells = np.diff(t) * (heights[1:] + heights[:-1]) / 2
        shares = np.append(0, np.cumsum(cells)) / cells.sum()
        if cells.max() < 0.2 * cells.sum() or turn == _ROUNDS:
            break
        more = np.interp((np.arange(_REFINED) + 0.5) / _REFINED, shares, t)
        t, first = np.unique(np.append(t, more), return_index=True)
        sizes = np.append(sizes, along(more))[first]
    low, middle, high = np.interp([0.25, 0.5, 0.75], shares, t)
    centre, width = (0.0, middle) if is_half else (middle, (high - low) / 2)
    distances = np.abs(t - centre)
    is_far = distances > 64 * width
    if not is_far.any():  # It does not decay, so there is nothing to fit.
        return axis
    is_light = (heights * distances)[is_far].max() < 1e-14 * cells.sum()
    shape = type(axis.shape)(_LIGHT_KAPPA if is_light else 1)  # type: ignore[call-arg]
    unit = float(shape.at(np.array([0.5 if is_half else 0.75]))[0])
    return Axis(shape, float(axis.offset + centre), float(axis.scale * width / unit))
