"""Telling a function that ends from one whose values have cancelled to 0.

In floating point, 1 − Φ(x) is exactly 0 beyond x = 8.3, although the true function goes on. With a
growing factor such as e³ˣ, the part that is lost can exceed the tolerance. A function that really
ends, such as max(1 − x, 0), is accurate up to its *edge*, the point from which it is 0. One that
cancels loses its digits one after another on the way there, so its relative noise grows.
"""

import math
from collections.abc import Callable

import numpy as np

from qmclib._support.checks import Floats

# The edge is located by so many rounds, each of which divides its interval into so many parts.
_ROUNDS, _PARTS = 4, 8
# The noise is measured at so many places, between the middle of the axis and the edge.
_PLACES = 48
# It is measured by a fourth difference with this relative step, in which even a very steep function
# leaves only its rounding errors. The step has no short binary form, like the one in `ends`.
_STEP = math.pi * 1e-6
_STENCIL = np.array([1, -4, 6, -4, 1])
# A value has lost digits if its relative noise exceeds the first number, and is also so many times
# that of the places near the middle. The second condition excuses a function in single precision.
_MIN_NOISE, _MIN_NOISE_GROWTH = 1e-10, 100
# A kink or a zero of f can spoil one place, but hardly this many.
_MIN_NOISY_PLACES = 3
# The rate of decay is measured against a value with so many times the mass at the edge. It then has
# enough digits left.
_COMPARED_MASS_RATIO = 16
# The rounded values before the edge are wrong by about as much as the zeros beyond it.
_SAFETY_FACTOR = 2

MAX_EVALUATIONS = _ROUNDS * (_PARTS + 1) + _PLACES * len(_STENCIL)


def cancelled_mass(
    size_at: Callable[[Floats], Floats], before: float, after: float, negligible: float
) -> float:
    """Estimate the integral that cancellation has removed, which is 0 if the function truly ends.

    `size_at` gives the absolute value of the integrand at distances from the end. It is positive at
    the distance `before`, and 0 at the distance `after`.
    """
    edge_mass = 0.0
    for _ in range(_ROUNDS):
        distances = np.geomspace(before, after, _PARTS + 1)
        sizes = size_at(distances)
        for last in np.flatnonzero(sizes[:-1] > 0)[-1:]:
            before, after = distances[last : last + 2].tolist()
            edge_mass = float(sizes[last]) * before
        if edge_mass <= negligible:
            return 0.0

    distances = np.geomspace(before, 1 / 2, _PLACES)
    stencils = np.outer(distances, 1 + _STEP * np.arange(len(_STENCIL)))
    sizes = size_at(stencils.ravel()).reshape(stencils.shape)
    with np.errstate(all="ignore"):
        noise = np.nan_to_num(np.abs(sizes @ _STENCIL) / sizes.max(axis=1))
    central_noise = np.median(noise[-_PLACES // 8 :])
    if np.sum(noise > max(_MIN_NOISE, _MIN_NOISE_GROWTH * central_noise)) < _MIN_NOISY_PLACES:
        return 0.0

    # The mass per unit of log(distance) is taken to go on falling at its present rate.
    masses = sizes[:, 0] * distances
    for k in np.flatnonzero(masses >= _COMPARED_MASS_RATIO * edge_mass)[:1]:
        rate = math.log(masses[k] / edge_mass) / math.log(distances[k] / before)
        return _SAFETY_FACTOR * edge_mass / rate
    return math.inf
