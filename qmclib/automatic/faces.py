"""What the walks say about each pair of opposite faces: poles, layers, and periodicity."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qmclib._support.checks import Floats
from qmclib.automatic.cube import CubeIntegrand
from qmclib.automatic.ends import ROUNDING, Walk

#: Near an end, f changes like distance^exponent. This is 1 where f is smooth, 2 where its slope is
#: zero too, 0 at a logarithm, and negative at a pole.
SMOOTH, FLAT = 1.0, 2.0

# The exponent is read at the distance 6e-11, or the last usable one, and at these fractions of its
# depth. Values nearer to the end would drown in rounding, and farther ones in curvature.
_READING_DEPTH, _DEPTH_FRACTIONS = 17, np.array([0.4, 0.7, 1.0])
# A slope counts as zero, and two slopes as equal, within this fraction of the variation of f.
_SLOPE_TOLERANCE = 0.01
# Two values count as equal if a slope of this many times the variation of f would explain the gap.
_MAX_RELATIVE_SLOPE = 1000
# With a smaller exponent than that of √x, the last value is too far from the limit to compare it.
_MIN_COMPARABLE_EXPONENT = 0.5


@dataclass(frozen=True, eq=False)
class Faces:
    """One entry for each axis. An axis that was not walked looks smooth, and not periodic."""

    is_walked: np.ndarray
    #: The smaller of the exponents at the two ends.
    exponents: Floats
    #: The distance from the face of the deepest boundary layer, or NaN if there is none.
    layers: Floats
    values_agree: np.ndarray
    slopes_agree: np.ndarray

    def holds_on_all_walked(self, condition: np.ndarray) -> bool:
        return bool(self.is_walked.any() and condition[self.is_walked].all())


def classify_faces(walks: Mapping[tuple[int, bool], Walk], cube: CubeIntegrand) -> Faces:
    dim = cube.dim
    is_walked, values_agree, slopes_agree = np.zeros((3, dim), bool)
    exponents, layers = np.full(dim, SMOOTH), np.full(dim, np.nan)
    centre = float(cube.components.combine(cube.components.centres[:, None])[0])
    for j in range(dim):
        pair = [walks.get((j, is_upper)) for is_upper in (False, True)]
        both = [walk for walk in pair if walk and len(walk.depths) >= len(_DEPTH_FRACTIONS)]
        if len(both) < 2:
            continue
        is_walked[j] = True
        distances, values = np.array([_three_depths(walk) for walk in both]).swapaxes(0, 1)
        variation = abs(values[0, 0] - values[1, 0]) + np.abs(values[:, 0] - centre).max()
        # Both slopes point outwards, so a periodic function has opposite ones.
        slopes = (values[:, 1] - values[:, 0]) / distances[:, 0]
        is_flat = np.abs(slopes) <= _SLOPE_TOLERANCE * variation
        exponents[j] = min(
            SMOOTH if walk.layer else _exponent(distances[k], values[k], is_flat[k], centre)
            for k, walk in enumerate(both)
        )
        layers[j] = min((walk.layer for walk in both if walk.layer), default=np.nan)
        gap = abs(values[0, 2] - values[1, 2])
        values_agree[j] = exponents[j] > _MIN_COMPARABLE_EXPONENT and gap <= (
            _MAX_RELATIVE_SLOPE * variation * distances[:, 2].max()
        )
        slopes_agree[j] = abs(slopes.sum()) <= _SLOPE_TOLERANCE * (np.abs(slopes).max() + variation)
    return Faces(is_walked, exponents, layers, values_agree, slopes_agree)


def _three_depths(walk: Walk) -> tuple[Floats, Floats]:
    """Return the distances and the values at the three depths from which the exponent is read."""
    wanted = min(_READING_DEPTH, walk.depths[-1]) * _DEPTH_FRACTIONS
    chosen = np.abs(walk.depths[:, None] - wanted).argmin(axis=0)
    if len(set(chosen)) < len(chosen):
        chosen = np.arange(-len(chosen), 0)
    return walk.distances[chosen], walk.values[chosen]


def _exponent(distances: Floats, values: Floats, is_flat: bool, centre: float) -> float:
    first_change, second_change = np.diff(values)
    if not first_change or abs(second_change) <= ROUNDING * max(np.abs(values).max(), 1):
        return FLAT if is_flat else SMOOTH
    log_step = math.log(distances[2] / distances[1])
    from_changes = math.log(abs(second_change / first_change)) / log_step
    if from_changes >= 0:
        return from_changes
    if first_change * second_change < 0 or centre in values[1:]:
        return 0.0  # The function oscillates, and need not grow.
    # Changes can also grow by chance, so a pole must show in the values too.
    from_values = math.log(abs((values[2] - centre) / (values[1] - centre))) / log_step
    return min(max(from_values, from_changes), 0.0)
